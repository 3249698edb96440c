// Time, where speeds change with the time of day. It keeps all that the clock does, and overtime and prices on starts.
//
// A state has the soonest start of its last service. If more matters, it also has profiles, after Dabia et al. (2013)
// and Lera-Romero, Miranda Bront and Soulignac (2020). A backward path is a forward path with the signs of all times
// turned.
#pragma once

#include <cstdint>
#include <memory>

#include "terms.hpp"

namespace mipvrp::resources {

// No limit has been widened: one that can't be kept is passed by as little as it takes, up to `slack`.
struct TrafficData {
    struct Site {
        Window window;  // No service starts outside it. That of vertex 0 holds the whole route, and opens at 0.
        double release;
    };
    struct Rules {
        double latest_start, slack;
        int sum;  // The sum that bounds the same time from below, or -1,
        double sum_horizon;
    };

    // Each arc has some `calls`, which begin at its entry of `calls_of`. They lead from the start of the service at its
    // tail to that at its head.
    TrafficData(Rules rules, traffic::Tariff tariff, std::vector<Road> roads, std::vector<Site> sites,
                std::vector<traffic::Call> calls, std::vector<int> calls_of, std::span<const int> tails);

    std::span<const traffic::Call> calls_on(int arc) const {
        return {calls.data() + calls_of[arc], calls.data() + calls_of[arc + 1]};
    }

    Rules rules;
    traffic::Tariff tariff;
    traffic::Roads roads;
    std::vector<Site> sites;
    std::vector<traffic::Call> calls;
    std::vector<int> calls_of;
    std::vector<double> releases;  // In order and without repeats, from 0.
    // By arc: the least that its times cost on any route, which its own cost must hold, and the most that its calls do.
    std::vector<double> least, most;
};

class Traffic {
public:
    using Data = TrafficData;
    using Step = Leg;
    struct Times;
    struct State {
        std::shared_ptr<const Times> times;  // Null if `soonest` says all.
        double soonest = 0;                  // Releases may make it later.
        double rush = -infinity;             // Being ready at time t takes at least t + rush since the departure.
        double paid = 0;  // For the times, by the arcs' costs and by charges. No schedule costs less.
    };

    static bool can_hold(const Data&) { return true; }

    Traffic(const Data& data, bool backward);

    State start() const { return start_; }
    Step step(const Leg& leg) const { return leg; }

    bool extend(State& state, const Step& step, auto& judge) const {
        double charge = 0;
        const bool is_in_time = advance(state, step, charge);
        judge.charge(charge);
        return judge.holds(is_in_time);
    }
    bool preview(const State& state, const Step& step, std::span<double> sums, double& cost) const;
    void raise(const State& state, std::span<double> sums, int) const { raise_to(state.soonest, sums); }

    double handicap(const State& a, const State& b, double limit = infinity) const {
        if (is_above(a.soonest, b.soonest)) return infinity;
        return a.times ? most_above(a, b, limit) : 0;
    }
    double join(const State& front, const State& back, int vertex, double limit = infinity) const;

    static int64_t work(const State& state);
    static size_t heap_bytes(const State& state);

private:
    struct Timing;

    void raise_to(double soonest, std::span<double> sums) const {
        const Data::Rules& rules = data_.rules;
        if (rules.sum >= 0) sums[rules.sum] = std::max(sums[rules.sum], soonest + (backward_ ? rules.sum_horizon : 0));
    }
    bool reach(double& time, const traffic::Call& call) const;
    bool reach(double& time, const Step& step) const;
    bool make(Timing& timing, const traffic::Call& call, double opening) const;
    void begin_trip(std::vector<Timing>& timings) const;
    void step_forward(std::vector<Timing>& timings, const Step& step) const;
    void step_back(std::vector<Timing>& timings, const Step& step) const;
    bool advance(State& state, const Step& step, double& charge) const;
    double least_cost(const Timing& timing) const;
    double most_above(const Timing& a, const Timing& b, double limit) const;
    double most_above(const State& a, const State& b, double limit) const;
    std::vector<traffic::Call> calls_along(const Times& front, const Times& back) const;

    const Data& data_;
    const traffic::Tariff& tariff_;
    bool backward_, has_durations_, has_costs_;
    State start_;
};

static_assert(Resource<Traffic>);

}  // namespace mipvrp::resources
