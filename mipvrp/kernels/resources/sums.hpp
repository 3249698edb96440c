// Sums along a path, each with a window at every vertex: load without pickups, plain time, distance, stops.
#pragma once

#include "resource.hpp"

namespace mipvrp::resources {

// One step of one sum.
bool extend_sum(double& level, double use, const Window& window, auto& judge) {
    level = std::max(level + use, window.low);
    return judge.within(level, window.high);
}

// Every sum starts at 0 at vertex 0, whose window ends at the sum's horizon.
struct SumsData {
    int count;
    std::vector<double> use;      // By arc and sum. None is negative.
    std::vector<Window> windows;  // By vertex and sum.
};

// Room for N sums. A backward path is a forward path under mirrored windows.
template <int N>
class Sums {
public:
    using Data = SumsData;
    using State = std::array<double, N>;
    using Windows = std::array<Window, N>;
    struct Step {
        std::array<double, N> use;
        const Windows* windows;
    };

    static bool can_hold(const Data& data) { return data.count <= N; }

    // Only the first `enforced` sums bind: fewer than all give a relaxation.
    Sums(const Data& data, bool backward, int enforced = N)
        : data_(data), backward_(backward), count_(data.count), enforced_(std::min(enforced, data.count)) {
        windows_.resize(data.windows.size() / data.count);
        for (int sum = 0; sum < data.count; ++sum) {
            horizons_[sum] = data.windows[sum].high;
            for (size_t vertex = 0; vertex < windows_.size(); ++vertex) {
                const Window& window = data.windows[vertex * data.count + sum];
                windows_[vertex][sum] = backward ? window.mirrored(horizons_[sum]) : window;
            }
        }
    }

    bool binds(int sum) const { return sum == 0 || (sum < N && sum < enforced_); }
    double horizon(int sum) const { return horizons_[sum]; }

    State start() const { return {}; }

    Step step(const Leg& leg) const {
        Step step{{}, &windows_[backward_ ? leg.tail : leg.head]};
        const double* use = &data_.use[static_cast<size_t>(leg.arc) * data_.count];
        for (int sum = 0; sum < N && (sum == 0 || sum < count_); ++sum) step.use[sum] = use[sum];
        return step;
    }

    bool extend(State& levels, const Step& step, auto& judge) const {
        for (int sum = 0; has(sum); ++sum)
            if (!extend_sum(levels[sum], step.use[sum], (*step.windows)[sum], judge) && binds(sum)) return false;
        return true;
    }

    double handicap(const State& a, const State& b) const {
        for (int sum = 0; has(sum); ++sum)
            if (is_above(a[sum], b[sum]) && binds(sum)) return infinity;
        return 0;
    }

    double join(const State& front, const State& back, int) const {
        for (int sum = 0; has(sum); ++sum)
            if (front[sum] + back[sum] > horizons_[sum] && binds(sum)) return infinity;
        return 0;
    }

private:
    // A sum that the data lack stays 0. Among one or two, going through it is faster than asking.
    bool has(int sum) const { return sum < N && (N <= 2 || sum < count_); }

    const Data& data_;
    bool backward_;
    int count_, enforced_;
    State horizons_{};
    std::vector<Windows> windows_;
};

static_assert(Resource<Sums<1>>);

}  // namespace mipvrp::resources
