// The instance as the search sees it, and the price of a route.
// Places 1..n are the customers, the depots follow, and place 0 is where open routes end, at no distance from any.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "segment.hpp"

namespace search {

constexpr double tolerance = 1e-7;  // by which a limit may be passed; the verifier allows more

struct Site {
    double delivery, pickup, service, opens, closes;
    double skip_cost;  // infinite for a customer who must be served
};

// A vehicle type at one of its depots. Its costs are already weighted by the objective.
struct Vehicle {
    int type, start, end;
    double capacity, min_load;
    double underload_cost;  // infinite if the minimum load is a hard limit
    double fixed_cost, distance_cost, pace, latest_start, max_duration, max_distance, max_stops;
    double opens, closes;  // the earliest departure and the latest end
    int max_trips;
    double reload_time;
    std::vector<double> capacities;                           // by dimension; `capacity` is the first
    const double *distances = nullptr, *durations = nullptr;  // its own, without links; only in a wide problem
};

struct VehicleType {
    int min_count, max_count;
    std::vector<std::uint8_t> barred;  // by place
};

// One of several ways between two places. `link` is its number in the instance, or -1 for the matrix's arc.
struct Street {
    int tail, head, link;
    double distance, duration;
};

// Square, and owned by the caller. The transpose makes a column as quick to read as a row.
struct Matrix {
    const double *values, *transposed;
};

struct Stop {
    int place;
    double quantity;
    bool reload = false;  // whether the vehicle comes here by way of its depot
};

using Window = std::pair<double, double>;

// One dimension of the loads, by place.
struct Goods {
    std::vector<double> deliveries, gains;  // a gain is a pickup, and what shipments add or take
    double weight;                          // of a unit too many, beside one of the first dimension
};

// The rules that segments know nothing of. With any of them, a segment only bounds what its route costs.
struct Wide {
    bool used = false, released = false, reloads = false, grouped = false;
    int apart_groups = 0;
    std::vector<Goods> goods;
    // By place.
    std::vector<double> releases;
    std::vector<std::vector<Window>> windows;  // empty unless there are several
    std::vector<int> origins, destinations;    // the other end of a shipment, or 0
    std::vector<std::vector<int>> companions;  // who must be on the same route, itself included; or empty
    std::vector<std::vector<int>> apart;       // the numbers of its groups
};

// The ways to break the rules. The search may do so, at a price for each unit.
enum Fault { Overload, Underload, Lateness, Length, Stops, Barred, FleetSize, Unserved, fault_count };
using Faults = std::array<double, fault_count>;

struct Verdict {
    double value = 0;  // share of the objective
    Faults faults{};

    double priced(const Faults& prices) const {
        double total = value;
        for (int fault = 0; fault < fault_count; ++fault) total += prices[fault] * faults[fault];
        return total;
    }
    int broken() const {
        return int(std::count_if(faults.begin(), faults.end(), [](double f) { return f > 0; }));
    }
    // Whether more stops can't mend it.
    bool overfull() const { return broken() > (faults[Underload] > 0); }
};

inline double excess(double value, double limit) { return value > limit + tolerance ? value - limit : 0; }

struct SearchData {
    int customers;
    std::vector<Site> sites;
    std::vector<Vehicle> vehicles;
    std::vector<VehicleType> types;
    Matrix distances, durations;  // the least values over streets and vehicle types
    double per_busy_time, per_duration;
    int max_routes;
    bool timed, splits, fewest_routes;

    Wide wide{};
    bool pickups = false;
    bool plain = false;  // whether distance, deliveries and windows alone decide what a route costs
    std::unordered_map<std::size_t, std::vector<Street>> streets{};
    std::vector<std::vector<int>> neighbours{};  // of each customer, nearest first
    Leg short_leg{};                             // a typical leg between neighbours
    double short_leg_cost = 0, typical_load = 0, largest_capacity = 0;

    void prepare(const std::vector<Street>& parallel);

    std::size_t cell(int tail, int head) const { return std::size_t(tail) * sites.size() + head; }
    double distance(int tail, int head) const { return distances.values[cell(tail, head)]; }
    double distance(const Vehicle& vehicle, int tail, int head) const { return vehicle.distances[cell(tail, head)]; }
    double duration(const Vehicle& vehicle, int tail, int head) const { return vehicle.durations[cell(tail, head)]; }
    double least_distance(const Vehicle& vehicle, int tail, int head) const {
        return (streets.empty() ? vehicle.distances : distances.values)[cell(tail, head)];
    }
    double least_duration(const Vehicle& vehicle, int tail, int head) const {
        return (streets.empty() ? vehicle.durations : durations.values)[cell(tail, head)];
    }
    bool is_customer(int place) const { return 1 <= place && place <= customers; }
    // The customer and its companions. The span may point to the argument.
    std::span<const int> group_of(const int& customer) const {
        return wide.grouped && !wide.companions[customer].empty() ? std::span<const int>(wide.companions[customer])
                                                                  : std::span(&customer, 1);
    }
    bool required(int customer) const { return sites[customer].skip_cost == infinity; }
    Stop whole(int customer) const { return {customer, sites[customer].delivery}; }

    std::span<const int> nearest(int customer, std::size_t count) const {
        return {neighbours[customer].data(), std::min(count, neighbours[customer].size())};
    }
    // Null if there is only the matrix's arc.
    const std::vector<Street>* streets_between(int tail, int head) const {
        const auto found = streets.find(cell(tail, head));
        return found == streets.end() ? nullptr : &found->second;
    }

    Segment departure(const Vehicle& vehicle) const {
        const Schedule leaving{.earliest = vehicle.opens, .latest = vehicle.latest_start};
        return {.first = vehicle.start, .last = vehicle.start, .schedule = leaving};
    }
    Segment arrival(const Vehicle& vehicle) const {
        const Schedule ending{.warp = excess(sites[vehicle.end].opens, vehicle.closes),
                              .earliest = std::min(sites[vehicle.end].opens, vehicle.closes),
                              .latest = vehicle.closes};
        return {.first = vehicle.end, .last = vehicle.end, .schedule = ending};
    }
    Segment visit(const Vehicle& vehicle, Stop stop) const {
        const Site& site = sites[stop.place];
        return {stop.place,
                stop.place,
                1,
                types[vehicle.type].barred[stop.place],
                0,
                {stop.quantity, site.pickup, std::max(stop.quantity, site.pickup)},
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
        const std::size_t arc = cell(a.last, b.first);
        return join(vehicle, a, {distances.values[arc], timed ? durations.values[arc] : 0}, b);
    }

    // Judges a segment that runs from departure to arrival.
    Verdict judge(const Vehicle& vehicle, const Segment& route) const {
        if (route.visits == 0) return {};
        const Schedule& times = route.schedule;
        Verdict verdict{vehicle.fixed_cost + vehicle.distance_cost * route.distance};
        verdict.value += per_busy_time * times.busy + per_duration * times.duration;
        verdict.faults[Overload] = excess(route.load.peak, vehicle.capacity);
        verdict.faults[Lateness] = excess(times.warp, 0) + excess(times.duration, vehicle.max_duration);
        verdict.faults[Length] = excess(route.distance, vehicle.max_distance);
        verdict.faults[Stops] = excess(route.visits, vehicle.max_stops);
        verdict.faults[Barred] = route.barred;
        if (const double lacking = excess(vehicle.min_load, route.load.delivery)) {
            if (vehicle.underload_cost == infinity)
                verdict.faults[Underload] = lacking;
            else
                verdict.value += vehicle.underload_cost;
        }
        return verdict;
    }
};

}  // namespace search
