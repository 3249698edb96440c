// A battery together with the time, since charging takes time and a wait may have been spent charging.
// It keeps all that the clock does, and also overtime and a price on the starts of services. See readiness.hpp.
#pragma once

#include <cstdint>
#include <memory>

#include "../resource.hpp"

namespace mipvrp::resources {

// Times count from the earliest departure. No limit has been widened: each may be passed by its slack.
struct BatteryData {
    struct Rules {
        double capacity, charge_time, partial;
        double latest_start, longest, last_opening, last_release;
        double per_duration;  // The arcs' costs pay this for all but waiting and charging.
        double regular_hours, per_overtime;
        double charging_cost;       // For a unit of time at a station, beyond the time cost.
        double start_cost, origin;  // A service that starts at t costs start_cost × (origin + t).
        double slack, energy_slack;
        double sum, sum_horizon;  // The sum that keeps the time without charging, or -1.
    };
    // A drive, and then a stay that starts inside a window.
    struct Call {
        double travel, energy;
        Window window;
        double service, reloads, charges;
    };
    // An arc leads from the start of the service at its tail, by way of some calls, to that at its head.
    struct Way {
        double travel, energy;  // Of the last leg.
        Window window;
        double first_call, end_call;
    };
    struct Site {
        Window window;  // No service starts outside it.
        double service, release;
    };

    Rules rules;
    std::vector<Site> sites;  // By vertex.
    std::vector<Way> ways;    // By arc.
    std::vector<Call> calls;
};

class Battery {
public:
    using Data = BatteryData;
    using Step = Leg;
    // What a path knows about the price on its starts. In state.hpp.
    struct Trail;
    struct State {
        std::array<std::array<double, 4>, 4> terms;  // Forward a `Readiness`, and backward two `Demand`s.
        double used = 0;                             // Between the vertex and the path's nearest station or end.
        double driven = 0;                           // The energy of the whole path.
        double paid = 0;                             // For the duration, by the arcs' costs and by charges.
        double release = 0;                          // Backward, the last one on the trip.
        bool has_station = false;
        std::shared_ptr<const Trail> trail;  // Null unless the starts have a price.
    };

    static bool can_hold(const Data&) { return true; }

    Battery(const Data& data, bool backward);

    State start() const;
    Step step(const Leg& leg) const { return leg; }

    bool extend(State& state, const Step& step, auto& judge) const {
        const double charge = backward_ ? step_back(state, step) : step_forward(state, step);
        if (charge < infinity) judge.charge(charge);
        return judge.holds(charge < infinity);
    }

    double handicap(const State& a, const State& b) const;
    double join(const State& front, const State& back, int vertex, double limit = infinity) const;

    void raise(const State& state, std::span<double> sums, int) const;
    double gauge_limit() const { return rules_.capacity + rules_.energy_slack; }
    double gauge(const State& state, int) const { return state.used; }
    static int64_t work(const State& state) { return state.trail ? 200 : 20; }
    static size_t heap_bytes(const State& state) { return state.trail ? 112 : 0; }

private:
    std::span<const Data::Call> calls_of(const Data::Way& way) const {
        return {data_.calls.data() + size_t(way.first_call), data_.calls.data() + size_t(way.end_call)};
    }
    double wages(double duration) const {
        return rules_.per_duration * duration + rules_.per_overtime * std::max(0.0, duration - rules_.regular_hours);
    }

    // In steps.cpp. They return what the step costs, which is infinite if a limit is passed.
    double step_forward(State& state, const Leg& leg) const;
    double step_back(State& state, const Leg& leg) const;
    double use(State& state, double energy, bool backward) const;
    double pay_for(State& state, double busy_time, double duration) const;

    // In comparisons.cpp. By how much the first path's route may last longer; infinite if it may not fit.
    double forward_lead(const State& a, const State& b) const;
    double backward_lead(const State& a, const State& b) const;

    // In starts.cpp.
    double note_start(State& state, const Leg& leg) const;
    double note_start_behind(State& state, const Leg& leg) const;
    double starts_handicap(const State& a, const State& b) const;
    double joined_starts(const State& front, const State& back, double limit) const;
    double least_starts(std::span<const Leg> route) const;

    const Data& data_;
    Data::Rules rules_;
    bool backward_, minds_duration_;
    double full_charge_;  // The time that an empty battery takes to fill.
    double energy_cost_;  // Of a unit that a station adds, beyond the time cost.
    double most_delay_;   // By which a release or the limit on the duration can hold a path back.
};

static_assert(Resource<Battery>);

}  // namespace mipvrp::resources
