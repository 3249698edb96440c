// The solution being searched. Changes are journalled, so that a rejected one costs only the routes that it touched.
#pragma once

#include <cstdint>
#include <span>

#include "../judging/data.hpp"
#include "plan.hpp"

namespace search {

struct Route {
    int vehicle = 0;
    std::vector<Stop> stops;     // positions 1..size() are visits, between the two ends
    std::vector<Segment> heads;  // from the departure to each position
    std::vector<Segment> tails;  // from each position to the arrival, last position first
    Verdict verdict;
    double cost = 0;            // the verdict at the current prices
    std::uint64_t changed = 0;  // when, on the state's clock

    int size() const { return int(stops.size()) - 2; }
    bool empty() const { return size() == 0; }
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
    std::span<const Stop> visits() const { return {stops.begin() + 1, stops.end() - 1}; }
};

struct Position {
    int route = -1, index = 0;
};

// How far the routes in use are outside the fleet's limits.
int fleet_faults(const SearchData& data, const std::vector<int>& used);

class State {
public:
    explicit State(const SearchData& data);

    const SearchData& data;
    std::vector<Route> routes;    // empty ones wait to be used again
    std::vector<Position> where;  // of each customer: one of its visits
    std::vector<int> absent;      // customers on no route
    std::vector<int> used;        // routes by vehicle type
    int route_count = 0, route_limit = 0;
    Faults prices{};
    std::uint64_t clock = 0;

    // Customers who get only part of their delivery are taken off their routes.
    void load(const std::vector<PlannedRoute>& given);
    Plan plan() const;
    Verdict verdict() const;
    double cost() const { return verdict().priced(prices); }
    void set_prices(const Faults& new_prices);

    const Vehicle& vehicle_of(const Route& route) const { return data.vehicles[route.vehicle]; }
    bool has_spare(int type) const { return used[type] < data.types[type].max_count; }
    bool may_open(int type) const { return route_count < route_limit && has_spare(type); }
    bool lacks(int type) const { return used[type] < data.types[type].min_count; }
    double room(int route) const { return vehicle_of(routes[route]).capacity - routes[route].whole().load.delivery; }
    // The part of a route's cost that depends on its deliveries alone.
    double load_cost(const Vehicle& vehicle, double delivery) const {
        const double over = prices[Overload] * excess(delivery, vehicle.capacity);
        const double lacking = excess(vehicle.min_load, delivery);
        if (lacking == 0) return over;
        return vehicle.underload_cost == infinity ? prices[Underload] * lacking : vehicle.underload_cost;
    }

    int empty_route(int vehicle);
    void assign(int route, int vehicle, std::span<const Stop> visits);
    void insert(int route, int after, Stop stop);
    void set_quantity(int route, int position, double quantity);
    // Mends `where` after a customer has lost one of its several visits.
    void locate_all();
    // Takes every visit to these customers off the routes. The caller inserts them again or adds them to `absent`.
    void remove(std::span<const int> customers);

    const std::vector<int>& touched() const { return touched_; }
    void commit();
    void rollback();

private:
    Route& edit(int route);
    // The first `front` and last `back` stops are as they were.
    void update(int route, int front, int back);
    void count(const Route& route, int sign);
    void locate(int route, int from);
    int repeats(const Route& route);

    std::vector<int> touched_, saved_absent_;
    std::vector<Route> saved_;
    std::vector<std::uint8_t> marked_;  // by place; all zero between calls
};

}  // namespace search
