// How two of the day's states compare, and what it costs to join them.
#include "day.hpp"

namespace mipvrp::resources {

double Day::most_above(const State& a, const State& b, double limit) const {
    const double paid_ahead = a.paid - b.paid;
    double most = paid_ahead;
    for (const Timing& rival : *b.timings) {
        double least = infinity;
        for (auto own = a.timings->begin(); own != a.timings->end() && least > most; ++own)
            least = std::min(least, most_above(*own, rival, last_opening_, std::min(least, paid_ahead + limit)));
        if (least == infinity) return infinity;
        most = std::max(most, least);
    }
    return most - paid_ahead;
}

bool Day::shed(const State& a, State& b, double limit) const {
    if (a.release > b.release) return false;
    const double allowed = a.paid - b.paid + limit;
    std::erase_if(*b.timings, [&](const Timing& rival) {
        const auto beats = [&](const Timing& own) { return most_above(own, rival, last_opening_, allowed) <= allowed; };
        return !is_above(a.earliest, rival.zone.lowest(now)) && std::ranges::any_of(*a.timings, beats);
    });
    return b.timings->empty();
}

// The first does whatever the second does from now on, but leaves earlier by a lead, which may be negative.
double Day::most_above(const Timing& a, const Timing& b, double last_opening, double limit) const {
    if (a.breaks_taken < b.breaks_taken || is_above(a.zone.lowest(now), b.zone.lowest(now))) return infinity;
    for (int driven = first_driven; driven < first_driven + std::ssize(data_.driving_limits); ++driven)
        if (is_above(a.zone.lowest(driven), b.zone.lowest(driven))) return infinity;
    if (!minds_duration_) return a.zone.most_above(b.zone, {departure, 0, 0}, limit);

    // A route that would be here after the last opening does as well by leaving sooner.
    double cap = b.zone.highest(departure);
    if (b.zone.size() == outer_)
        cap = std::min(cap, std::max(last_opening, b.zone.cheapest_from(now)) - shortest_duration(b.zone));
    double lead = a.zone.least_lead(b.zone, departure, cap);
    if (lead == infinity || (lead > noise && rules_.longest < infinity)) return infinity;
    const double duration = shortest_duration(a.zone);
    const double dearer =
        lead > 0 ? (rules_.per_duration + rules_.per_overtime) * lead : wages(duration) - wages(duration - lead);
    if (dearer == 0) lead = std::max(lead, 0.0);
    return dearer + a.zone.most_above(b.zone, {departure, lead, cap}, limit - dearer);
}

double Day::join(const State& front, const State& back, int, double limit) const {
    if (front.earliest + back.earliest > rules_.slack) return infinity;
    const double paid = front.paid + back.paid;
    double least = infinity;
    for (const Timing& first : *front.timings)
        for (const Timing& second : *back.timings)
            least = std::min(least, joined_cost(first, second, back.release, std::min(least, paid + limit)));
    return std::max(0.0, least - paid);
}

// It may be infinite if it is above `limit`.
double Day::joined_cost(const Timing& front, const Timing& back, double release, double limit) const {
    const auto are_above = [&](int x, double most) {
        return front.zone.lowest(x) + back.zone.lowest(x) > most + rules_.slack;
    };
    if (front.breaks_taken + back.breaks_taken < std::ssize(breaks_) || are_above(now, 0)) return infinity;
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k)
        if (are_above(first_driven + k, data_.driving_limits[k].driving)) return infinity;
    const double certain = front.zone.certain_cost() + back.zone.certain_cost();
    const double duration = std::max(shortest_duration(front.zone) + shortest_duration(back.zone),
                                     -front.zone.highest(departure) - back.zone.highest(departure));
    double least = certain + wages(duration);
    if (least > limit) return infinity;
    least += front.zone.least_cost_of_meeting(back.zone, now);
    if (least > limit) return infinity;
    const bool only_meet = outer_ == first_driven && front.zone.size() == outer_ && back.zone.size() == outer_;
    if (only_meet && !minds_duration_) return least;

    Zone route = front.zone.beside_mirrored(back.zone);
    const int behind = front.zone.size() - 1, end = behind + departure;
    double shortfall = route.require(now, behind + now, 0);
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k) {
        const int driven = first_driven + k;
        shortfall = std::max(shortfall, route.require(driven, behind + driven, data_.driving_limits[k].driving));
    }
    if (trip_leaves_) shortfall = std::max(shortfall, route.require(Zone::zero, trip_leaves_, -release));
    if (minds_duration_) shortfall = std::max(shortfall, route.require(end, departure, rules_.longest));
    if (shortfall > rules_.slack) return infinity;

    least = certain + (minds_duration_ ? wages(-route.most(departure, end)) : 0);
    if (!route.has_costs()) return least;
    if (least > limit) return infinity;
    const Zone::Span spans[] = {{end, departure, 0, rules_.per_duration},
                                {end, departure, rules_.regular_hours, rules_.per_overtime}};
    return route.least_cost(std::span(spans).first(minds_duration_ ? 1 + (rules_.per_overtime > 0) : 0));
}

size_t Day::heap_bytes(const State& state) {
    constexpr size_t per_allocation = 16;
    size_t bytes = sizeof(Timings) + 3 * per_allocation + state.timings->capacity() * sizeof(Timing);
    for (const Timing& timing : *state.timings) bytes += timing.zone.bytes() + 2 * per_allocation;
    return bytes;
}

}  // namespace mipvrp::resources
