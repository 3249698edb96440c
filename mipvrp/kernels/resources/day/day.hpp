// Time in full: what the clock keeps, and also overtime, prices on the starts of services, and breaks.
//
// Once it is known which pauses lie on which legs, the ways to time a path are a zone. A state has a zone for each such
// choice that no other beats. A backward path is a forward path with the signs of all times turned.
#pragma once

#include <memory>

#include "zone.hpp"

namespace mipvrp::resources {

// No limit has been widened: one that can't be kept is passed by as little as it takes, up to `slack`.
struct DayData {
    // A drive, and then a start inside a window.
    struct Call {
        double travel;
        Window window;
    };
    // A call between two vertices. A trip begins when its service ends, unless `begins_trip` is 0, as for loading.
    struct Stopover {
        Call call;
        double service;
        double begins_trip = 1;
    };
    // The price of each unit by which a service starts before `soft.low`, after `soft.high`, and after its window
    // opens.
    struct Prices {
        Window soft;
        double early, late, delay;
    };
    // An arc leads from the start of the service at its tail to that at its head.
    struct Way {
        Call call;
        Prices prices;
    };
    struct Site {
        Window window;  // No service starts outside it. That of vertex 0 holds the whole route.
        double service, release;
    };
    struct Break {
        double duration;
        Window window;
    };
    struct DrivingLimit {
        double driving, pause;
    };
    struct Rules {
        double latest_start, longest;
        double per_duration;  // The arcs' costs pay this for all but waiting and pauses.
        double regular_hours, per_overtime, slack;
    };

    Rules rules;
    std::vector<Break> breaks;
    std::vector<DrivingLimit> driving_limits;
    std::vector<Site> sites;  // By vertex.
    // These may be empty for a user who makes the steps on the spot.
    std::vector<Way> ways{};            // By arc.
    std::vector<Stopover> stopovers{};  // Those of each arc in turn,
    std::vector<int> stopovers_of{};    // and where they begin, with one entry for the end.
};

class Day {
public:
    using Data = DayData;
    // One choice of pauses.
    struct Timing {
        Zone zone;
        int breaks_taken;
        double shortfall = 0;  // By how much it has passed limits on its last step.
    };
    using Timings = std::vector<Timing>;
    struct State {
        std::shared_ptr<Timings> timings;  // Only `shed` changes them.
        double earliest = 0;               // Of the last service, by any timing.
        double paid = 0;                   // For the times, by the arcs' costs and by charges. No timing costs less.
        double release = 0;                // Backward, the last one on the trip.
    };
    struct Step {
        const Data::Way& way;
        std::span<const Data::Stopover> stopovers;
        const Data::Site &tail, &head;

        double busy_time() const {
            double time = tail.service + way.call.travel;
            for (const Data::Stopover& stopover : stopovers) time += stopover.call.travel + stopover.service;
            return time;
        }
    };

    static bool can_hold(const Data&) { return true; }

    Day(const Data& data, bool backward);

    void be_rough(int most_timings = 3) { most_timings_ = most_timings; }

    State start() const { return start_; }

    Step step(const Leg& leg) const {
        std::span<const Data::Stopover> stopovers;
        if (!data_.stopovers.empty())
            stopovers = {&data_.stopovers[0] + data_.stopovers_of[leg.arc],
                         &data_.stopovers[0] + data_.stopovers_of[leg.arc + 1]};
        return {data_.ways[leg.arc], stopovers, data_.sites[leg.tail], data_.sites[leg.head]};
    }

    bool extend(State& state, const Step& step, auto& judge) const {
        auto [charge, shortfall] = advance(state, step);
        judge.charge(charge);
        return judge.within(shortfall, rules_.slack);
    }

    double least_charge(const State& state, const Step& step) const;

    double handicap(const State& a, const State& b, double limit = infinity) const {
        return is_above(a.earliest, b.earliest) || a.release > b.release ? infinity : most_above(a, b, limit);
    }
    bool shed(const State& a, State& b, double limit) const;
    double join(const State& front, const State& back, int vertex, double limit = infinity) const;

    static int64_t work(const State& state) {
        return 50 * std::ssize(*state.timings) * (5 + std::ssize(*state.timings));
    }
    static size_t heap_bytes(const State& state);

private:
    // The zones' outer unknowns. Each is only a bound on what it stands for, in the direction that the rest of the
    // route likes: the departure, the trip's departure and `room` may fall, and the others may rise.
    static constexpr int now = 1, departure = 2, first_driven = 3;  // Then for each limit, the driving since its pause.
    int trip_leaves_ = 0;                                           // If there are releases. Only forward paths use it.
    int room_ = 0;  // The driving that is left of a leg after its last pause, if pauses of both kinds have an order.
    int outer_;

    // Some breaks in a row, or none, in one pause.
    struct Pause {
        double length;
        int breaks;
        double starts_by, ends_from;
    };
    struct Outcome {
        double charge, shortfall;
    };

    Window seen(const Window& real) const { return backward_ ? real.mirrored(0) : real; }
    void list_pauses();
    void find_last_opening();
    State first_state() const;

    Outcome advance(State& state, const Step& step) const;
    void step_forward(Timings& timings, const Step& step) const;
    void step_back(Timings& timings, double& release, const Step& step) const;
    void drive(Timings& timings, double travel, double deadline) const;
    bool is_worth_trying(const Timing& timing, const Pause& pause, double travel, double deadline) const;
    void take(Timing& timing, const Pause& pause, double travel) const;
    bool may_pass_a_limit(const Timing& timing) const;
    void rest(Timing& timing, const Pause& pause) const;
    void end_leg(Timing& timing) const;
    void call(Timings& timings, const Window& window, const Data::Prices& prices = {}) const;
    void finish(Timing& timing) const;
    void keep_the_valid(Timings& timings) const;
    void keep_the_best(Timings& timings) const;
    void keep_a_few(Timings& timings) const;

    double shortest_duration(const Zone& zone) const { return minds_duration_ ? -zone.most(departure, now) : 0; }
    double wages(double duration) const {
        return rules_.per_duration * duration + rules_.per_overtime * std::max(0.0, duration - rules_.regular_hours);
    }
    double most_above(const State& a, const State& b, double limit) const;
    double most_above(const Timing& a, const Timing& b, double last_opening, double limit) const;
    double joined_cost(const Timing& front, const Timing& back, double release, double limit) const;

    const Data& data_;
    Data::Rules rules_;
    bool backward_, minds_duration_;
    int most_timings_ = std::numeric_limits<int>::max();
    Window day_;
    std::vector<Data::Break> breaks_;         // As this direction sees them, with windows that allow for each other.
    std::vector<std::vector<Pause>> pauses_;  // By the number of breaks taken: the pauses that may come next.
    double last_opening_;                     // No path gains anything by being later than this.
    State start_;
};

static_assert(Resource<Day>);

}  // namespace mipvrp::resources
