// How a battery's state takes an arc, in either direction.
#include <ranges>

#include "state.hpp"

namespace mipvrp::resources {

Battery::Battery(const Data& data, bool backward)
    : data_(data),
      rules_(data.rules),
      backward_(backward),
      minds_duration_(rules_.longest < infinity || rules_.per_duration > 0 || rules_.per_overtime > 0),
      full_charge_(rules_.charge_time * rules_.capacity),
      energy_cost_(rules_.charge_time * rules_.charging_cost),
      most_delay_(rules_.longest < infinity ? rules_.last_opening : rules_.last_release) {}

Battery::State Battery::start() const {
    State state;
    if (backward_)
        store(state, Demands{});
    else
        store(state, Readiness<4>::leaving(0, rules_.latest_start));
    if (rules_.start_cost > 0) state.trail = std::make_shared<const Trail>();
    return state;
}

double Battery::step_forward(State& state, const Leg& leg) const {
    const Data::Way& way = data_.ways[leg.arc];
    const std::span<const Data::Call> calls = calls_of(way);
    // Most steps that fail do so here.
    if (state.used + (calls.empty() ? way.energy : calls[0].energy) > gauge_limit()) return infinity;

    Readiness<4> path = readiness_of(state);
    double cost = 0, busy_time = 0;
    const auto stay = [&](double time) { path.stay(time), busy_time += time; };
    const auto reach = [&](const auto& stop) {
        cost += use(state, stop.energy, false);
        busy_time += stop.travel;
        path.drive(stop.travel, rules_.charge_time * stop.energy, full_charge_);
        path.wait_until(stop.window.low);
        path.start_by(stop.window.high, rules_.partial);
    };
    stay(data_.sites[leg.tail].service);
    for (const Data::Call& call : calls) {
        reach(call);
        if (call.charges) {
            path.charge(rules_.partial);
            if (!rules_.partial) cost += energy_cost_ * state.used;
            state.used = 0, state.has_station = true;
        }
        stay(call.service);
        if (call.reloads && rules_.last_release > 0) path.begin_trip();
    }
    reach(way);
    if (rules_.last_release > 0) path.learn_release(data_.sites[leg.head].release);
    if (path.excess[Constant] > rules_.slack) return infinity;
    store(state, path);
    if (minds_duration_) cost += pay_for(state, busy_time, path.shortest_duration());
    return state.trail ? cost + note_start(state, leg) : cost;
}

double Battery::step_back(State& state, const Leg& leg) const {
    const Data::Way& way = data_.ways[leg.arc];
    if (state.used + way.energy > gauge_limit()) return infinity;

    Demands path = demands_of(state);
    double cost = 0, busy_time = 0;
    const auto stay = [&](double time) { path.stay(time), busy_time += time; };
    const auto reach = [&](const auto& stop) {
        cost += use(state, stop.energy, true);
        busy_time += stop.travel;
        path.start_inside(stop.window, rules_.partial);
        path.drive(stop.travel, rules_.charge_time * stop.energy, full_charge_);
    };
    state.release = std::max(state.release, data_.sites[leg.head].release);
    reach(way);
    for (const Data::Call& call : calls_of(way) | std::views::reverse) {
        if (call.reloads) path.wait_until(std::exchange(state.release, 0));
        stay(call.service);
        if (call.charges) {
            path.charge(rules_.partial);
            state.used = 0, state.has_station = true;
        }
        reach(call);
    }
    stay(data_.sites[leg.tail].service);
    path.start_inside(data_.sites[leg.tail].window, rules_.partial);
    const double excess = std::max({path.excess.constant, path.excess.lack, state.release - path.latest_start()});
    if (excess > rules_.slack) return infinity;
    store(state, path);
    if (minds_duration_) cost += pay_for(state, busy_time, path.shortest_duration());
    return state.trail ? cost + note_start_behind(state, leg) : cost;
}

// Partial charging adds what the whole route takes beyond one battery. Full charging adds all that is used before the
// last station, which a forward path pays at each station.
double Battery::use(State& state, double energy, bool backward) const {
    state.used += energy;
    state.driven += energy;
    if (state.used > gauge_limit()) return infinity;
    if (rules_.partial) return energy_cost_ * std::clamp(state.driven - rules_.capacity, 0.0, energy);
    return backward && state.has_station ? energy_cost_ * energy : 0;
}

double Battery::pay_for(State& state, double busy_time, double duration) const {
    if (duration > rules_.longest + rules_.slack) return infinity;
    state.paid += rules_.per_duration * busy_time;
    const double charge = std::max(wages(duration) - state.paid, 0.0);
    state.paid += charge;
    return charge;
}

void Battery::raise(const State& state, std::span<double> sums, int) const {
    if (rules_.sum < 0) return;
    // Two paths that join must stay within the sum's horizon, also if they pass a limit by its slack.
    const double time = backward_ ? rules_.sum_horizon - demands_of(state).latest_start() - 2 * rules_.slack
                                  : readiness_of(state).now[Constant] - rules_.slack;
    double& sum = sums[size_t(rules_.sum)];
    sum = std::max(sum, time);
}

}  // namespace mipvrp::resources
