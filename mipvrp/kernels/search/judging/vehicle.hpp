// A vehicle: what its routes cost, the streets that it drives, and the limits that it keeps.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "../../resources/clock.hpp"
#include "segment.hpp"

namespace search {

namespace resources = mipvrp::resources;
class Fold;

// Square, and owned by the caller. The transpose makes a column as quick to read as a row.
struct Matrix {
    const double *values, *transposed;
};

// A leg, and where it ends. The stations follow all other places.
struct Hop {
    int place;
    Leg leg;
};

// One of several ways between two places. `link` is its number in the instance, or -1 for the matrix's arc.
struct Street {
    int link;
    Leg leg;
    std::span<const Hop> hops{};  // Its parts, if it leads through stations.
};

// Between places that have several streets, the matrices hold the least distance and the least duration.
struct Network {
    using Streets = std::unordered_map<std::size_t, std::vector<Street>>;

    std::size_t places;
    Matrix distances, durations;
    std::shared_ptr<const Streets> streets;  // by cell; null without any

    std::size_t cell(int tail, int head) const { return tail * places + head; }
    double distance(int tail, int head) const { return distances.values[cell(tail, head)]; }
    double duration(int tail, int head) const { return durations.values[cell(tail, head)]; }
    // Empty if there is only the matrix's arc.
    std::span<const Street> streets_between(int tail, int head) const {
        if (!streets) return {};
        const auto found = streets->find(cell(tail, head));
        return found == streets->end() ? std::span<const Street>() : found->second;
    }
};

// A place, with the first dimension of its loads.
struct Site {
    double delivery, pickup;
    double gain;  // the pickup, and what a shipment adds or takes
    double service, opens, closes, release;
    double skip_cost;                        // infinite for a customer who must be served
    std::vector<resources::Window> windows;  // between `opens` and `closes`; empty unless there are several
};

// The record of costs, weighted by the objective.
struct Costs {
    double per_route, per_distance, per_busy_time, per_duration;
    double underload;  // infinite if the minimum load is a hard limit
    double per_start;  // The timekeeper charges it.
    double per_overtime, regular_hours;

    double per_driving_time() const { return per_busy_time + per_duration; }
    double overtime(double duration) const {
        return duration > regular_hours ? per_overtime * (duration - regular_hours) : 0;
    }
    double wages(double duration) const { return per_duration * duration + overtime(duration); }
};

// The limits that segments can judge.
struct Limits {
    double capacity, min_load;  // on a whole route, in the first dimension
    double duration, distance, visits;
};

struct VehicleType {
    int fewest, most;  // routes
    Costs costs;
    Limits limits;
    Network network;
    double pace;  // the time that a unit of the network's durations takes
    int most_trips;
    double trip_capacity, reload_time;
    std::span<const Site> sites;
    std::shared_ptr<std::uint8_t[]> barred;    // by place
    std::vector<std::shared_ptr<Fold>> folds;  // the resources that segments can't judge
};

// Where and when the vehicles of a type leave and end.
struct Base {
    int type, start, end;                // `start` and `end` are 0 where the route is open
    double opens, latest_start, closes;  // the earliest and the latest departure, and the latest end
    // A fold that judges the times in place of the segments, which then only bound them from below. It may be null.
    std::shared_ptr<Fold> timekeeper;
    int depot;
    std::vector<int> reload_places;
};

struct Vehicle : VehicleType, Base {
    std::shared_ptr<const resources::ClockData> clock{};  // null unless it has to choose streets or windows
    bool has_wayfinder = false;                           // whether its timekeeper chooses the streets
    double typical_charge = 0;                            // what its folds add to the cost of a leg
};

}  // namespace search
