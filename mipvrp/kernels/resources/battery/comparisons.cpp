// How two of a battery's states compare, and what it costs to join them.
#include "state.hpp"

namespace mipvrp::resources {
namespace {

double above(double term, double other) { return term == never ? never : term - other; }

// The same demand on any readiness that has at most this lack, with each entry as high as it can be.
Demand raised(const Demand& demand, double most_lack) {
    return {std::max(demand.constant, demand.on_time()), demand.on_time(),
            std::max(demand.filled, demand.now - most_lack), std::max(demand.lack, demand.filled)};
}

double most_above(const Demand& a, const Demand& b) {
    return std::max({above(a.now, b.now), above(a.filled, b.filled), above(a.lack, b.lack)});
}

}  // namespace

double Battery::handicap(const State& a, const State& b) const {
    if (is_above(a.used, b.used)) return infinity;
    const double lead = backward_ ? backward_lead(a, b) : forward_lead(a, b);
    if (lead == infinity || (lead > noise && rules_.longest < infinity)) return infinity;
    double cost = 0;
    if (minds_duration_) {
        const double rate = rules_.per_duration + (lead > 0 ? rules_.per_overtime : 0);
        cost += rate * lead - (a.paid - b.paid);
    }
    if (rules_.partial)
        cost += energy_cost_ * std::max(std::min(a.driven, rules_.capacity) - std::min(b.driven, rules_.capacity), 0.0);
    else if (backward_ && a.has_station && !b.has_station)
        cost += energy_cost_ * (rules_.capacity - b.used);
    return std::max(cost, 0.0) + (a.trail ? starts_handicap(a, b) : 0);
}

// The first path does whatever the second does from now on, but leaves earlier by the lead, which may be negative.
double Battery::forward_lead(const State& a, const State& b) const {
    const Readiness<4> first = readiness_of(a), second = readiness_of(b);
    using Row = Terms<4> Readiness<4>::*;
    constexpr Row of_the_vehicle[] = {&Readiness<4>::now, &Readiness<4>::filled, &Readiness<4>::lack};
    for (const Row row : of_the_vehicle)
        if (is_above((first.*row)[Constant], (second.*row)[Constant])) return infinity;
    if (!minds_duration_ && rules_.last_release == 0) return 0;

    double lead = never;
    const auto keeps_up = [&](const Terms<4>& own, const Terms<4>& other, double harmless) {
        lead = std::max(lead, above(own[Departure], other[Departure]));
        if (rules_.last_release == 0) return true;
        lead = std::max(lead, std::min(above(own[ReleaseAndDeparture], other[ReleaseAndDeparture]),
                                       above(own[ReleaseAndDeparture] + rules_.last_release, other[Departure])));
        return !is_above(own[Release], other[Release]) || own[Release] + rules_.last_release <= harmless;
    };
    for (const Row row : of_the_vehicle)
        if (!keeps_up(first.*row, second.*row, (second.*row)[Constant])) return infinity;
    if (!keeps_up(first.excess, second.excess, 0)) return infinity;
    return minds_duration_ ? lead : 0;
}

double Battery::backward_lead(const State& a, const State& b) const {
    if (a.release > b.release) return infinity;
    const Demands first = demands_of(a), second = demands_of(b);
    const double most_lack = full_charge_ - (rules_.partial ? 0 : rules_.charge_time * b.used);
    if (most_above(first.excess, raised(second.excess, most_lack)) > noise) return infinity;
    if (!minds_duration_) return 0;
    const Demand end = raised(second.end, most_lack);
    return std::max(most_above(first.end, end), above(first.end.constant, end.constant));
}

double Battery::join(const State& front, const State& back, int, double limit) const {
    if (front.used + back.used > gauge_limit()) return infinity;
    Readiness<4> path = readiness_of(front);
    const Demands rest = demands_of(back);
    if (back.release > 0) path.learn_release(back.release);
    const auto excess = [&](Open open) { return std::max(path.excess[open], rest.excess.of(path, open)); };
    if (excess(Constant) > rules_.slack) return infinity;

    double cost = 0;
    if (minds_duration_) {
        const double departure = std::max(-excess(Departure), 0.0);
        const double duration = std::max(rest.end.of(path, Departure), rest.end.of(path, Constant) - departure);
        if (duration > rules_.longest + rules_.slack) return infinity;
        cost += std::max(wages(duration) - front.paid - back.paid, 0.0);
    }
    if (rules_.partial) {
        const double unpaid = std::min(front.driven, rules_.capacity) + std::min(back.driven, rules_.capacity);
        cost += energy_cost_ * std::max(unpaid - rules_.capacity, 0.0);
    } else if (back.has_station) {
        cost += energy_cost_ * front.used;
    }
    return front.trail ? cost + joined_starts(front, back, limit - cost) : cost;
}

}  // namespace mipvrp::resources
