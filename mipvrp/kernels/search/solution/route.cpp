#include "route.hpp"

namespace search {
namespace {

// Every reload is at a depot that the vehicle may use for it, and between two customers.
void tidy_reloads(const SearchData& data, const Vehicle& vehicle, std::vector<Stop>& stops) {
    std::size_t kept = 1;
    for (std::size_t at = 1; at + 1 < stops.size(); ++at) {
        const int before = stops[kept - 1].place, place = stops[at].place;
        if (!data.is_customer(place) && !data.is_customer(before)) continue;
        const bool is_allowed = data.is_customer(place) || std::ranges::count(vehicle.reload_places, place);
        stops[kept++] = is_allowed ? stops[at] : data.nearest_reload(vehicle, before, stops[at + 1].place);
    }
    const bool ends_with_reload = kept > 1 && !data.is_customer(stops[kept - 1].place);
    stops.erase(stops.begin() + kept - ends_with_reload, stops.end() - 1);
}

}  // namespace

void Insertion::apply(const SearchData& data, std::vector<Stop>& stops) const {
    const auto add = [&](int position, Stop stop) { stops.insert(stops.begin() + position + 1, stop); };
    if (reload == Reload::After) add(last_after, {reload_place, 0});
    if (unit.second) add(last_after, data.whole(unit.second));
    add(after, first_stop(data));
    if (reload == Reload::Before) add(after, {reload_place, 0});
}

void Route::refresh(const SearchData& data, int front, int back, bool unfinished) {
    const Vehicle& driver = data.vehicles[vehicle];
    stops.front() = {driver.start, 0};
    stops.back() = {driver.end, 0};
    const auto join_all = [&](const Segment& departure, auto segment_at) {
        const int end = size() + 1;
        heads.resize(end + 1);
        heads[0] = departure;
        for (int at = std::max(front, 1); at < end; ++at) heads[at] = data.join(driver, heads[at - 1], segment_at(at));
        heads[end] = data.join(driver, heads[end - 1], data.arrival(driver));
        if (!data.timed && !data.pickups) return;
        tails.resize(end);
        tails[0] = data.arrival(driver);
        for (int at = std::max(back, 1); at < end; ++at)
            tails[at] = data.join(driver, segment_at(end - at), tails[at - 1]);
    };
    if (data.trips_matter) {
        tidy_reloads(data, driver, stops);
        // A change may move the release of its trip, and so reach back to the trip's start.
        front = std::min(front, size() + 1);
        while (front > 0 && data.is_customer(stops[front - 1].place)) --front;
        front = std::max(front - 1, 0);
        join_all(data.departure(driver, release_after(data, driver, stops, 0)), [&](int at) {
            if (data.is_customer(stops[at].place)) return data.visit(driver, stops[at]);
            return data.reload(driver, stops[at].place, release_after(data, driver, stops, at));
        });
    } else {
        join_all(data.departure(driver), [&](int at) { return data.visit(driver, stops[at]); });
    }
    verdict = appraise(data, driver, stops, whole(), unfinished);
    if (data.charges_grow) charged = verdict.value - data.judge(driver, whole()).value;
    if (!data.charges_lead) return;
    tangents.assign(driver.folds.size() * stops.size(), {});
    for (std::size_t fold = 0; fold < driver.folds.size(); ++fold)
        driver.folds[fold]->differentiate({data, driver, stops},
                                          std::span(tangents).subspan(fold * stops.size(), stops.size()));
}

PlannedRoute planned(const SearchData& data, int index, std::span<const Stop> stops) {
    PlannedRoute route{index, {}};
    for (std::size_t at = 1; at + 1 < stops.size(); ++at) {
        if (!data.is_customer(stops[at].place)) continue;
        route.visits.push_back(stops[at].place);
        if (data.splits) route.quantities.push_back(stops[at].quantity);
        const int before = stops[at - 1].place;
        if (data.reloads) route.reloads.push_back(at > 1 && !data.is_customer(before) ? before : 0);
    }
    const Vehicle& vehicle = data.vehicles[index];
    if (vehicle.has_wayfinder) {
        Verdict verdict;
        const Itinerary itinerary{.data = data, .vehicle = vehicle, .stops = stops, .needs_streets = true};
        for (const Street* street : vehicle.timekeeper->choose_streets(itinerary, verdict)) {
            if (!street) continue;
            route.links.push_back(street->link);
            std::vector<int>& stations = route.stations.emplace_back();
            for (std::size_t hop = 0; hop + 1 < street->hops.size(); ++hop) stations.push_back(street->hops[hop].place);
        }
    } else if (vehicle.network.streets) {
        Segment whole{.first = vehicle.start, .last = vehicle.end, .visits = int(route.visits.size())};
        for (const Street* street : choose_ways(data, vehicle, stops, whole).subspan(1))
            route.links.push_back(street ? street->link : -1);
    }
    return route;
}

}  // namespace search
