// How a path's resources extend, dominate and join. A backward path is a forward path under mirrored windows.
#pragma once

#include <algorithm>
#include <type_traits>

#include "../graph.hpp"

namespace mipvrp {

template <int N>
struct PlainState {
    std::array<double, N> used{};
};

template <int N>
struct RichState : PlainState<N> {
    double peak = 0;      // The greatest load so far, counting only this path's customers.
    double duration = 0;  // The shortest duration over all departures,
    double rush = 0;      // and minus the latest departure: arriving at time t takes max(duration, t + rush).
};

// N windowed resources; if Rich, also peak load, minimum load and duration with waiting.
template <int N, bool Rich>
class Resources {
public:
    static constexpr int count = N;
    using State = std::conditional_t<Rich, RichState<N>, PlainState<N>>;
    using Use = std::array<double, N>;
    // Sums that differ only by the order of their terms count as equal. The limits' slack allows for this.
    static constexpr double noise = 2e-11;

    // Only the first `enforced` resources bind: fewer than all give a relaxation.
    Resources(const Graph& graph, bool backward, int enforced)
        : graph_(graph), backward_(backward), enforced_(Rich ? N : enforced), horizon_(narrow(graph.high[0])) {
        for (int vertex = 0; vertex < graph.vertices(); ++vertex) {
            Window window{narrow(graph.low[vertex]), narrow(graph.high[vertex])};
            for (int r = 0; backward && r < N; ++r) {
                window.low[r] = horizon_[r] - graph.high[vertex][r];
                window.high[r] = horizon_[r] - graph.low[vertex][r];
            }
            windows_.push_back(window);
        }
        if (const DurationRules& rules = graph.duration; rules.time >= 0) {
            last_opening_ = backward ? horizon_[rules.time] - rules.latest_start : 0;
            for (const Window& window : windows_) last_opening_ = std::max(last_opening_, window.low[rules.time]);
            last_opening_ += rules.slack;
        }
    }

    static Use narrow(const Amounts& amounts) {
        Use use;
        std::copy_n(amounts.begin(), N, use.begin());
        return use;
    }

    static Use use_of(const Graph& graph, int arc) { return narrow(graph.arcs[arc].use); }

    bool binds(int resource) const { return resource == 0 || resource < enforced_; }
    // Whether less of the main resource is all that dominance asks of the resources.
    bool is_ordered_by_main() const { return !Rich && (N == 1 || enforced_ <= 1); }
    double horizon(int resource) const { return horizon_[resource]; }
    // The sum that the dominance filter looks at, and its limit.
    double second(const State& state) const { return N > 1 && binds(1) ? state.used[N > 1] : 0; }
    double second_limit() const { return N > 1 && binds(1) ? horizon_[N > 1] : infinity; }
    // Labels with different tags neither dominate nor complete each other.
    static uint32_t tag(const State&) { return 0; }

    State start() const {
        State state;
        if constexpr (Rich) {
            if (const DurationRules& rules = graph_.duration; rules.time >= 0)
                state.rush = backward_ ? -horizon_[rules.time] : -rules.latest_start;
        }
        return state;
    }

    // Moves to `vertex`, adding to `cost` what arcs' costs cannot hold. False if a limit is passed.
    bool extend(State& state, const Use& use, int vertex, double& cost) const {
        const Window& window = windows_[vertex];
        for (int r = 0; r < N; ++r) {
            state.used[r] = std::max(state.used[r] + use[r], window.low[r]);
            if (state.used[r] > window.high[r] && binds(r)) return false;
        }
        if constexpr (Rich) return extend_peak(state, vertex) && extend_duration(state, use, window, cost);
        return true;
    }

    // The most that a completion can cost `a` more than `b`; infinite if one may fit `b` alone.
    double handicap(const State& a, const State& b) const {
        for (int r = 0; r < N; ++r)
            if (a.used[r] > b.used[r] + noise && binds(r)) return infinity;
        double extra = 0;
        if constexpr (Rich) {
            if (a.peak > b.peak + noise) return infinity;
            // Below the minimum load, less is not better.
            const LoadRules& loads = graph_.loads;
            if (loads.minimum > 0 && a.used[loads.delivery] < std::min(b.used[loads.delivery] - noise, loads.minimum))
                extra = loads.underload_cost;
            const double wait_a = longest_wait(a), wait_b = longest_wait(b);
            if (graph_.duration.limit < infinity &&
                (a.duration > b.duration || a.duration + wait_a > b.duration + wait_b))
                return infinity;
            extra += graph_.duration.cost * std::max(0.0, wait_a - wait_b);
        }
        return extra;
    }

    // What it costs, beyond their own costs, to join paths from both directions that end at `vertex`.
    double join(const State& own, const State& other, int vertex) const {
        for (int r = 0; r < N; ++r)
            if (own.used[r] + other.used[r] > horizon_[r] && binds(r)) return infinity;
        if constexpr (Rich)
            return join_loads(backward_ ? other : own, backward_ ? own : other, vertex) + join_durations(own, other);
        return 0;
    }

private:
    struct Window {
        Use low, high;
    };

    // The most that any completion makes a path wait. A path that can end after the last window opens never does.
    double longest_wait(const State& state) const { return std::max(0.0, last_opening_ + state.rush - state.duration); }

    bool extend_peak(State& state, int vertex) const {
        const LoadRules& loads = graph_.loads;
        if (loads.pickup < 0) return true;
        // Driven backwards, deliveries are collected and pickups are dropped.
        const double dropped = (backward_ ? loads.pickups : loads.deliveries)[vertex];
        const double collected = (backward_ ? loads.deliveries : loads.pickups)[vertex];
        state.peak =
            std::max(state.peak + dropped, state.used[backward_ ? loads.delivery : loads.pickup] + collected / 2);
        return state.peak <= loads.capacity;
    }

    bool extend_duration(State& state, const Use& use, const Window& window, double& cost) const {
        const DurationRules& rules = graph_.duration;
        if (rules.time < 0) return true;
        const double opens = window.low[rules.time] + (backward_ ? rules.slack : 0);
        const double closes = window.high[rules.time] - (backward_ ? 0 : rules.slack);
        const double unhindered = state.duration + use[rules.time];
        const double duration = std::max(unhindered, state.rush + opens);
        cost += rules.cost * (duration - state.duration);
        state.duration = duration;
        state.rush = std::max(unhindered - closes, state.rush);
        return duration <= rules.limit;
    }

    double join_loads(const State& front, const State& back, int vertex) const {
        const LoadRules& loads = graph_.loads;
        if (loads.pickup >= 0) {
            const double later_deliveries = back.used[loads.delivery] - loads.deliveries[vertex] / 2;
            const double earlier_pickups = front.used[loads.pickup] - loads.pickups[vertex] / 2;
            if (std::max(front.peak + later_deliveries, back.peak + earlier_pickups) > loads.capacity) return infinity;
        }
        const bool light = loads.minimum > 0 && front.used[loads.delivery] + back.used[loads.delivery] < loads.minimum;
        return light ? loads.underload_cost : 0;
    }

    double join_durations(const State& a, const State& b) const {
        const DurationRules& rules = graph_.duration;
        if (rules.time < 0) return 0;
        const double wait = std::max(0.0, a.rush + b.rush + horizon_[rules.time] - a.duration - b.duration);
        return a.duration + b.duration + wait > rules.limit ? infinity : rules.cost * wait;
    }

    const Graph& graph_;
    bool backward_;
    int enforced_;
    Use horizon_;
    double last_opening_ = 0;
    std::vector<Window> windows_;
};

}  // namespace mipvrp
