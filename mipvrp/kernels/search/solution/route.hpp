// A route, with the segments that price a change to it in constant time.
#pragma once

#include "../judging/appraisal.hpp"
#include "plan.hpp"

namespace search {

// A reload, which `Route::refresh` moves to the route's own depot.
constexpr Stop any_depot{0, 0};

// What goes onto a route in one step: a customer, or both ends of a shipment.
struct Unit {
    int first, second;  // The second may be 0.
    double quantity;    // delivered to both
};

// A reload may come with a unit.
enum class Reload { None, Before, After };

struct Insertion {
    Unit unit{};
    int after = 0, last_after = 0;  // the positions that the unit's first and last visit follow
    Reload reload = Reload::None;
    int reload_place = 0;

    Stop first_stop(const SearchData& data) const {
        return unit.second ? data.whole(unit.first) : Stop{unit.first, unit.quantity};
    }
    void apply(const SearchData& data, std::vector<Stop>& stops) const;
};

struct Route {
    int vehicle = 0;
    std::vector<Stop> stops;     // positions 1..size() are visits and reloads, between the two ends
    std::vector<Segment> heads;  // from the departure to each position
    std::vector<Segment> tails;  // from each position to the arrival, last position first
    Verdict verdict;
    std::vector<Tangent> tangents;  // by fold and position, if `charges_lead`
    double charged = 0;             // the part of the verdict's value that segments can't see, if `charges_grow`
    double cost = 0;                // the verdict at the current prices
    std::uint64_t changed = 0;      // when, on the state's clock

    int size() const { return int(stops.size()) - 2; }
    bool empty() const { return size() == 0; }
    int trips() const { return size() + 1 - whole().visits; }
    // Without times and pickups no tails are stored, since they follow from the heads.
    Segment tail(int position) const {
        if (!tails.empty()) return tails[size() + 1 - position];
        const Segment &all = whole(), &before = heads[position - 1];
        const double delivery = all.load.delivery - before.load.delivery;
        return {stops[position].place,
                all.last,
                all.visits - before.visits,
                all.barred - before.barred,
                all.distance - heads[position].distance,
                {delivery, 0, delivery}};
    }
    const Segment& whole() const { return heads.back(); }
    std::span<const Stop> inner() const { return {stops.begin() + 1, stops.end() - 1}; }

    // Brings the segments and the verdict up to date, and drops trips without a visit.
    // The first `front` and the last `back` stops are as they were.
    void refresh(const SearchData& data, int front, int back, bool unfinished = false);
};

// `stops` has both ends of the route.
PlannedRoute planned(const SearchData& data, int vehicle, std::span<const Stop> stops);

}  // namespace search
