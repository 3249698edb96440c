#include "gaps.hpp"

namespace search {
namespace {

// The latest that the trip from position `depot` can leave, if the piece in this gap is to add no lateness.
double latest_departure(const Vehicle& vehicle, const Route& route, int depot, int gap, const Segment& piece) {
    const auto travel = [&](int tail, int head) { return vehicle.pace * vehicle.network.duration(tail, head); };
    const auto latest_at = [&](int position) { return route.tails[route.size() + 1 - position].schedule.latest; };
    const std::vector<Stop>& stops = route.stops;
    const double onward = piece.schedule.duration + travel(piece.last, stops[gap + 1].place);
    const double for_piece = std::min(piece.schedule.latest, latest_at(gap + 1) - onward);
    const double busy = route.heads[gap].schedule.busy - route.heads[depot].schedule.busy;
    const double latest = for_piece - travel(stops[gap].place, piece.first) - busy;
    // A reload frees the trip's later visits of the release.
    if (std::ranges::count(vehicle.reload_places, piece.last)) return latest;
    return std::min(latest, latest_at(depot + 1) - travel(stops[depot].place, stops[depot + 1].place));
}

}  // namespace

void GapBounds::add_charges(const SearchData& data, const Route& route, int customer) {
    const Itinerary itinerary{data, data.vehicles[route.vehicle], route.stops};
    std::span<const Tangent> tangents = route.tangents;
    for (const auto& fold : itinerary.vehicle.folds) {
        fold->charge_gaps(itinerary, tangents.first(route.stops.size()), customer, std::span(bounds_).first(gaps_));
        tangents = tangents.subspan(route.stops.size());
    }
}

double GapBounds::measure_trips(const SearchData& data, const Vehicle& vehicle, const Route& route,
                                const Segment& piece, Reload reload, const GapPrices& prices, double limit) {
    const auto delivered = [&](int position) { return route.heads[position].load.delivery; };
    const auto overload = [&](double load) { return excess(load, vehicle.trip_capacity); };
    const double own = vehicle.costs.per_distance * piece.distance + prices.lateness * excess(piece.schedule.warp, 0);
    // A reload may end an overload. It seldom makes up for its detour, which is quick to see.
    limit += reload == Reload::None ? -own : prices.overload * route.verdict.faults[Overload] - own;
    if (reload != Reload::None && data.timed && measure(vehicle, route, piece, false, prices) >= limit) return infinity;
    if (measure(vehicle, route, piece, data.timed, prices) >= limit) return infinity;

    const double quantity = piece.load.delivery;
    // After a reload of its own, the piece has waited for its release already.
    const double release = reload == Reload::Before || !data.timed ? 0 : vehicle.sites[piece.first].release;
    double least = infinity;
    for (int depot = 0, end = 1; depot < gaps_; depot = end++) {
        while (data.is_customer(route.stops[end].place)) ++end;
        const double load = delivered(end) - delivered(depot), leaves = route.heads[depot].schedule.earliest_end();
        // Without reloads, the load is the whole route's, which the caller has priced.
        const double unsplit = vehicle.most_trips > 1 ? overload(load + quantity) - overload(load) : 0;
        // No reload comes next to another, or to an end.
        if (reload != Reload::None) bounds_[reload == Reload::Before ? depot : end - 1] = infinity;
        for (int gap = depot; gap < end; ++gap) {
            if (bounds_[gap] >= limit) {
                bounds_[gap] = infinity;
                continue;
            }
            double added = unsplit;
            if (reload != Reload::None) {
                const double earlier = delivered(gap) - delivered(depot) + (reload == Reload::After ? quantity : 0);
                added = overload(earlier) + overload(load + quantity - earlier) - overload(load);
            }
            bounds_[gap] += own + prices.overload * added;
            if (release > leaves) {
                const double latest = std::max(leaves, latest_departure(vehicle, route, depot, gap, piece));
                bounds_[gap] += prices.lateness * excess(release, latest);
            }
            least = std::min(least, bounds_[gap]);
        }
    }
    return least;
}

}  // namespace search
