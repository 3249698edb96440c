// The instance as the search sees it, and how a vehicle's segments are made, joined and judged.
// Places 1..n are the customers, the depots follow, and place 0 is where open routes end, at no distance from any.
#pragma once

#include "../control.hpp"
#include "rows.hpp"
#include "vehicle.hpp"
#include "verdict.hpp"

namespace search {

// Between a route's ends, a stop at a depot is a reload.
struct Stop {
    int place;
    double quantity;
};

// What the moves know of a customer's ties, so that they seldom break one.
struct Tie {
    int origin = 0, destination = 0;  // the other end of its shipment
    std::span<const int> companions;  // who must be on its route, itself included
};

struct SearchData {
    int customers;
    std::vector<VehicleType> types;
    // For what concerns no one vehicle: the shortest legs of any type, and the sites of the first.
    Network network;
    std::span<const Site> sites;
    int max_routes;
    bool timed, splits, fewest_routes;
    Rows rows;

    std::vector<Vehicle> vehicles{};
    std::vector<Tie> ties{};     // by place
    std::vector<int> members{};  // what the ties' companions point to
    bool pickups = false, reloads = false, grouped = false;
    bool trips_matter = false;  // whether there are reloads or releases
    bool folded = false;        // whether any resource has to be folded along a route
    bool charges_grow = false;  // whether a fold has a price, which one more visit seldom lowers, and no reloads
    bool charges_lead = false;  // the same, and it outweighs the distance, which then rules out too few gaps
    bool inspected = false;     // the same, or there are streets to choose: a segment only bounds what its route costs
    bool plain = false;         // whether distance, deliveries and windows alone decide what a route costs
    std::vector<std::vector<int>> neighbours{};  // of each customer, nearest first
    Leg short_leg{};                             // a typical leg between neighbours
    double short_leg_cost = 0, typical_load = 0, largest_capacity = 0;

    using Groups = std::vector<std::vector<int>>;
    // Customers whose turn comes too late get no neighbours.
    void prepare(const std::vector<Base>& bases, const Groups& shipments, const Groups& companions, Grace grace);

    bool is_customer(int place) const { return 1 <= place && place <= customers; }
    bool required(int customer) const { return sites[customer].skip_cost == infinity; }
    Stop whole(int customer) const { return {customer, sites[customer].delivery}; }
    std::span<const int> nearest(int customer, std::size_t count) const {
        return {neighbours[customer].data(), std::min(count, neighbours[customer].size())};
    }

    // `release` is that of the trip which begins here.
    Segment departure(const Vehicle& vehicle, double release = 0) const {
        Schedule leaving{.earliest = vehicle.opens, .latest = vehicle.latest_start};
        if (release > 0) leaving = leaving.then(0, {.earliest = release});
        if (const double loading = vehicle.sites[vehicle.start].service) leaving = leaving.then(0, {loading, loading});
        return {.first = vehicle.start, .last = vehicle.start, .schedule = leaving};
    }
    Segment reload(const Vehicle& vehicle, int place, double release = 0) const {
        const Site& depot = vehicle.sites[place];
        const Schedule reloading{vehicle.reload_time, vehicle.reload_time, 0, depot.opens, depot.closes};
        return {
            .first = place, .last = place, .schedule = reloading.then(0, {depot.service, depot.service, 0, release})};
    }
    // The depot at which a vehicle reloads between two places with the least detour.
    static Stop nearest_reload(const Vehicle& vehicle, int tail, int head) {
        const auto detour = [&](int place) {
            return vehicle.network.distance(tail, place) + vehicle.network.distance(place, head);
        };
        return {std::ranges::min(vehicle.reload_places, {}, detour), 0};
    }
    Segment arrival(const Vehicle& vehicle) const {
        const double opens = vehicle.sites[vehicle.end].opens;
        const Schedule ending{.warp = excess(opens, vehicle.closes),
                              .earliest = std::min(opens, vehicle.closes),
                              .latest = vehicle.closes};
        return {.first = vehicle.end, .last = vehicle.end, .schedule = ending};
    }
    Segment visit(const Vehicle& vehicle, Stop stop) const {
        const Site& site = vehicle.sites[stop.place];
        return {stop.place,
                stop.place,
                1,
                vehicle.barred[stop.place],
                0,
                {stop.quantity, site.gain, std::max(stop.quantity, site.gain)},
                {site.service, site.service, 0, site.opens, site.closes}};
    }

    Segment join(const Vehicle& vehicle, const Segment& a, Leg leg, const Segment& b) const {
        return {a.first,
                b.last,
                a.visits + b.visits,
                a.barred + b.barred,
                a.distance + leg.distance + b.distance,
                a.load.then(b.load),
                timed ? a.schedule.then(leg.duration * vehicle.pace, b.schedule) : Schedule{}};
    }
    Segment join(const Vehicle& vehicle, const Segment& a, const Segment& b) const {
        const Network& own = vehicle.network;
        const std::size_t arc = own.cell(a.last, b.first);
        return join(vehicle, a, {own.distances.values[arc], timed ? own.durations.values[arc] : 0}, b);
    }

    // Judges a segment that runs from departure to arrival.
    Verdict judge(const Vehicle& vehicle, const Segment& route) const {
        if (route.visits == 0) return {};
        const Schedule& times = route.schedule;
        const Costs& costs = vehicle.costs;
        const Limits& limits = vehicle.limits;
        Verdict verdict{costs.per_route + costs.per_distance * route.distance};
        verdict.value += costs.per_busy_time * times.busy + costs.wages(times.duration);
        verdict.faults[Overload] = excess(route.load.peak, limits.capacity);
        verdict.faults[Lateness] = excess(times.warp, 0) + excess(times.duration, limits.duration);
        verdict.faults[Length] = excess(route.distance, limits.distance);
        verdict.faults[Stops] = excess(route.visits, limits.visits);
        verdict.faults[Barred] = route.barred;
        if (const double lacking = excess(limits.min_load, route.load.delivery)) {
            if (costs.underload == infinity)
                verdict.faults[Underload] = lacking;
            else
                verdict.value += costs.underload;
        }
        return verdict;
    }
};

// The release of the trip which leaves the depot at this position.
inline double release_after(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops, int at) {
    double release = 0;
    while (++at < std::ssize(stops) && data.is_customer(stops[at].place))
        release = std::max(release, vehicle.sites[stops[at].place].release);
    return release;
}

}  // namespace search
