// Time, where a sum cannot say it: a duration with waiting and a free departure, several windows, releases, and calls.
// Times count from the earliest departure, and every limit on them has been widened by `slack`.
#pragma once

#include <ranges>

#include "resource.hpp"

namespace mipvrp::resources {

struct ClockData {
    // An arc leads from the start of the service at its tail to that at its head, inside one of the head's windows.
    struct Way {
        double time;
        double service;  // The part of its time that it spends at its tail.
        Window window;
    };
    // A stop on the way.
    struct Call {
        double arrival;  // Since the end of the service at the tail, without waiting.
        Window window;
        double service;
        double reloads;  // Unless this is 0, a trip ends here, and the next one's releases hold after the service.
    };
    struct Span {
        int first, end;
    };
    struct Site {
        Window window;  // From the first opening to the last closing. That of vertex 0 ends at the horizon.
        double release;
    };
    struct Rules {
        int sum;  // The sum that keeps the same time under the sites' windows alone.
        double longest, waiting_cost, latest_start, slack;
    };

    ClockData(const Rules& rules, std::vector<Way> by_arc, std::vector<Site> by_vertex,
              std::vector<Call> all_calls = {}, std::vector<Span> calls_by_arc = {})
        : rules(rules),
          ways(std::move(by_arc)),
          sites(std::move(by_vertex)),
          calls(std::move(all_calls)),
          spans(std::move(calls_by_arc)) {
        first_closing = rules.latest_start;
        const auto note = [&](const Window& window) {
            last_opening = std::max(last_opening, window.low);
            first_closing = std::min(first_closing, window.high);
        };
        for (const Way& way : ways) note(way.window);
        for (const Call& call : calls) note(call.window);
        for (const Site& site : sites) last_release = std::max(last_release, site.release);
    }

    Rules rules;
    std::vector<Way> ways;
    std::vector<Site> sites;
    std::vector<Call> calls;
    std::vector<Span> spans;  // Each arc's calls.
    double last_opening = 0, first_closing, last_release = 0;
};

// A backward path is a forward path under mirrored windows. The arcs' costs pay for driving, and the clock for waiting.
class Clock {
public:
    using Data = ClockData;
    // Less is better in every number.
    struct State {
        double now = 0;        // The earliest start of the last service.
        double duration = 0;   // The shortest duration over all departures,
        double rush = 0;       // and minus the latest departure: arriving at time t takes max(duration, t + rush).
        double trip = 0;       // Forward, the time since the trip left. Backward, the last release on the trip.
        double trip_rush = 0;  // Forward, minus the latest time at which the trip can have left.
    };
    struct Step {
        const Data::Way& way;
        const Data::Site &tail, &head;
        std::span<const Data::Call> calls;
    };

    static bool can_hold(const Data&) { return true; }

    Clock(const Data& data, bool backward)
        : data_(data),
          rules_(data.rules),
          backward_(backward),
          minds_duration_(rules_.longest < infinity || rules_.waiting_cost > 0),
          horizon_(data.sites[0].window.high) {
        // A release can hold a path back until any time.
        const double forward_opening = data.last_release > 0 ? horizon_ : data.last_opening;
        last_opening_ = (backward ? horizon_ - data.first_closing : forward_opening) + rules_.slack;
    }

    State start() const {
        if (backward_) return {.rush = -horizon_};
        return {.rush = -rules_.latest_start,
                .trip_rush = -std::min(rules_.latest_start + rules_.slack, data_.last_release)};
    }

    Step step(const Leg& leg) const {
        const auto [first, end] = data_.calls.empty() ? Data::Span{} : data_.spans[leg.arc];
        return {data_.ways[leg.arc], data_.sites[leg.tail], data_.sites[leg.head],
                std::span(data_.calls).subspan(first, end - first)};
    }

    bool extend(State& state, const Step& step, auto& judge) const {
        return backward_ ? step_back(state, step, judge) : step_forward(state, step, judge);
    }

    double handicap(const State& a, const State& b) const {
        if (is_above(a.trip, b.trip) || is_above(a.trip_rush, b.trip_rush)) return infinity;
        return handicap_beyond_trip(a, b);
    }
    double handicap_at_reload(const State& a, const State& b) const {
        return backward_ ? handicap(a, b) : handicap_beyond_trip(a, b);
    }

    double join(const State& front, const State& back, int) const {
        if (front.now + back.now > horizon_) return infinity;
        double wait = std::max(0.0, front.rush + back.rush + horizon_ - front.duration - back.duration);
        if (const double release = back.trip; release > 0) {
            const double held_until = release + front.trip;
            if (release > -front.trip_rush || held_until + back.now > horizon_) return infinity;
            wait = std::max(wait, held_until + front.rush - front.duration);
        }
        return front.duration + back.duration + wait > rules_.longest ? infinity : rules_.waiting_cost * wait;
    }

    void raise(const State& state, std::span<double> sums, int) const { sums[rules_.sum] = state.now; }

private:
    // Lets time pass, and then waits for a window.
    bool pass(State& state, double time, const Window& real, auto& judge) const {
        const Window window = backward_ ? real.mirrored(horizon_) : real;
        state.now = std::max(state.now + time, window.low);
        if (!judge.within(state.now, window.high)) return false;
        if (!minds_duration_) return true;
        // No vehicle plans its departure on the slack.
        const double opens = window.low + (backward_ ? rules_.slack : 0);
        const double closes = window.high - (backward_ ? 0 : rules_.slack);
        const double unhindered = state.duration + time;
        state.duration = std::max(unhindered, state.rush + opens);
        state.rush = std::max(state.rush, unhindered - closes);
        judge.charge(rules_.waiting_cost * (state.duration - unhindered));
        return judge.within(state.duration, rules_.longest);
    }

    bool step_forward(State& state, const Step& step, auto& judge) const {
        double passed = 0;
        for (const Data::Call& call : step.calls) {
            const double arrival = step.way.service + call.arrival;
            if (!pass_on_trip(state, arrival - std::exchange(passed, arrival), call.window, 0, judge)) return false;
            if (call.reloads != 0 && data_.last_release > 0) {
                state.trip = -call.service;
                state.trip_rush = -data_.last_release;
            }
        }
        return pass_on_trip(state, step.way.time - passed, step.way.window, step.head.release, judge);
    }

    // A later customer's release may hold back the whole trip, so the trip's own times are kept until it ends.
    bool pass_on_trip(State& state, double time, const Window& window, double release, auto& judge) const {
        if (data_.last_release == 0) return pass(state, time, window, judge);
        const auto [opens, closes] = window;
        state.trip += time;
        if (!judge.within(release, -state.trip_rush)) return false;
        if (!pass(state, time, {std::max(opens, release + state.trip), closes}, judge)) return false;
        state.trip_rush = std::max(state.trip_rush, state.trip - closes);
        // No release can tell a shorter time from this one.
        state.trip = std::max(state.trip, state.now + state.trip_rush);
        return true;
    }

    // The path learns only now in which of the head's windows it began.
    bool step_back(State& state, const Step& step, auto& judge) const {
        if (step.way.window != step.head.window && !pass(state, 0, step.way.window, judge)) return false;
        double time = step.way.time;
        double& release = state.trip;
        release = std::max(release, step.head.release);
        for (const Data::Call& call : step.calls | std::views::reverse) {
            const double arrival = step.way.service + call.arrival;
            double onward = std::exchange(time, arrival) - arrival;
            if (call.reloads != 0) {
                if (!pass(state, onward - call.service, {std::exchange(release, 0), infinity}, judge)) return false;
                onward = call.service;
            }
            if (!pass(state, onward, call.window, judge)) return false;
        }
        return pass(state, time, step.tail.window, judge) && judge.within(release, horizon_ - state.now + rules_.slack);
    }

    double handicap_beyond_trip(const State& a, const State& b) const {
        if (is_above(a.now, b.now)) return infinity;
        if (!minds_duration_) return 0;
        const double wait_a = longest_wait(a), wait_b = longest_wait(b);
        const bool may_last_longer =
            is_above(a.duration, b.duration) || is_above(a.duration + wait_a, b.duration + wait_b);
        if (may_last_longer && rules_.longest < infinity) return infinity;
        return rules_.waiting_cost * std::max(0.0, wait_a - wait_b);
    }

    // The most that any completion makes a path wait. A path that can end after the last window opens never does.
    double longest_wait(const State& state) const { return std::max(0.0, last_opening_ + state.rush - state.duration); }

    const Data& data_;
    Data::Rules rules_;
    bool backward_, minds_duration_;
    double horizon_, last_opening_;
};

static_assert(Resource<Clock>);

}  // namespace mipvrp::resources
