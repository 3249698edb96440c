// The price on the starts of services. Charging more, or leaving later, can delay services that a path has passed, so
// a path pays a lower bound and remembers its legs. A whole route is then priced exactly.
#include "linear.hpp"
#include "state.hpp"

namespace mipvrp::resources {

double Battery::note_start(State& state, const Leg& leg) const {
    Trail trail{leg, state.trail, state.trail->paid, state.trail->doubt};
    const double start = readiness_of(state).now[Constant], paid = leg.head ? rules_.origin + start : 0;
    const double charging = rules_.partial && state.has_station ? rules_.charge_time * state.driven : 0;
    if (leg.head)
        trail.doubt += std::min(most_delay_ + charging, std::max(data_.ways[leg.arc].window.high - start, 0.0));
    trail.paid += paid;
    state.trail = std::make_shared<const Trail>(std::move(trail));
    return rules_.start_cost * paid;
}

// A backward path pays for the time from its vertex to each service, without waiting and charging.
double Battery::note_start_behind(State& state, const Leg& leg) const {
    Trail trail = *state.trail;
    trail.leg = leg, trail.earlier = state.trail;
    trail.visits += leg.head != 0;
    const Data::Way& way = data_.ways[leg.arc];
    double time = data_.sites[leg.tail].service, opening = never;
    for (const Data::Call& call : calls_of(way)) {
        time += call.travel;
        opening = std::max({opening, call.window.low - time, call.reloads ? rules_.last_release - time : never});
        time += call.service;
        if (call.charges) trail.doubt += trail.visits * full_charge_;
    }
    time += way.travel;
    trail.unhindered = std::max(opening, std::max(trail.unhindered, way.window.low) - time);
    trail.earliest = std::max(data_.sites[leg.tail].window.low, 0.0);
    const double paid = trail.visits * time;
    trail.paid += paid;
    state.trail = std::make_shared<const Trail>(std::move(trail));
    return rules_.start_cost * paid;
}

double Battery::starts_handicap(const State& a, const State& b) const {
    const Trail &first = *a.trail, &second = *b.trail;
    if (!backward_) return rules_.start_cost * first.doubt;
    // It is convex in the start at the vertex, so it is greatest at one end.
    const auto dearer_from = [&](double start) {
        return first.visits * (rules_.origin + std::max(start, first.unhindered)) -
               second.visits * (rules_.origin + start);
    };
    double most = dearer_from(second.earliest);
    if (first.visits > second.visits) {
        const double latest = demands_of(b).latest_start();
        most = latest < infinity ? std::max(most, dearer_from(latest)) : infinity;
    }
    return rules_.start_cost * std::max(most + first.doubt, 0.0);
}

double Battery::joined_starts(const State& front, const State& back, double limit) const {
    const double earliest = rules_.origin + readiness_of(front).now[Constant];
    if (rules_.start_cost * back.trail->visits * earliest > limit) return infinity;
    State whole = front;
    for (const Trail* rest = back.trail.get(); rest->earlier; rest = rest->earlier.get())
        if (step_forward(whole, rest->leg) == infinity) return infinity;
    const double paid = front.trail->paid + back.trail->paid;
    double starts = whole.trail->paid;
    if (rules_.start_cost * (starts - paid) > limit) return infinity;
    if (whole.trail->doubt > 0) {
        std::vector<Leg> route;
        for (const Trail* trail = whole.trail.get(); trail->earlier; trail = trail->earlier.get())
            route.insert(route.begin(), trail->leg);
        starts = std::max(starts, least_starts(route));
    }
    return rules_.start_cost * std::max(starts - paid, 0.0);
}

// The unknowns are the departure, the wait before each stop, and the time at each station, in the order of the route.
// It gives 0 for a route that keeps its limits only within their slack.
double Battery::least_starts(std::span<const Leg> route) const {
    LinearProgram program;
    // The present time is `fixed` plus all unknowns so far.
    std::vector<double> elapsed, charged;
    double fixed = 0, used = 0, starts = 0;
    const auto add_unknown = [&](bool charges) { elapsed.push_back(1), charged.push_back(charges); };
    const auto start_inside = [&](const Window& window) {
        add_unknown(false);
        program.require(elapsed, window.low - fixed, window.high - fixed);
    };
    const auto reach = [&](const auto& stop) {
        fixed += stop.travel;
        used += rules_.charge_time * stop.energy;
        program.require(charged, used - full_charge_, infinity);
        start_inside(stop.window);
    };
    const auto release_from = [&](size_t first) {
        double release = data_.sites[route[first].head].release;
        for (size_t k = first + 1; k < route.size() && !route[k].reloads; ++k)
            release = std::max(release, data_.sites[route[k].head].release);
        return release;
    };

    start_inside({route[0].reloads ? 0 : release_from(0), rules_.latest_start});
    for (size_t k = 0; k < route.size(); ++k) {
        const Data::Way& way = data_.ways[route[k].arc];
        const std::span<const Data::Call> calls = calls_of(way);
        auto reloads_left = std::ranges::count_if(calls, &Data::Call::reloads);
        fixed += data_.sites[route[k].tail].service;
        for (const Data::Call& call : calls) {
            reach(call);
            if (call.charges) {
                add_unknown(true);
                program.require(charged, rules_.partial ? never : used, used);
            }
            fixed += call.service;
            if (call.reloads && --reloads_left == 0) start_inside({release_from(k), infinity});
        }
        reach(way);
        if (route[k].head == 0) continue;
        program.add_costs(elapsed);
        starts += rules_.origin + fixed;
    }
    elapsed[0] = 0;
    program.require(elapsed, never, rules_.longest - fixed);
    const double delays = program.least_cost();
    return delays < infinity ? starts + delays : 0;
}

}  // namespace mipvrp::resources
