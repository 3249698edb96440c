// What a route in traffic has to do, and what its times cost.
#pragma once

#include "road.hpp"

namespace mipvrp::resources::traffic {

// A `stay` where the vehicle is, a drive, and then a start inside a window. All are doubles, to come from one table.
struct Call {
    double stay, road, travel;
    Window window;
    double is_visit;     // Then its start has a price.
    double begins_trip;  // Then it waits for the releases of that trip.
};

struct Tariff {
    double per_busy_time, per_start;
    double per_duration, regular_hours, per_overtime, longest;

    double wages(double duration) const {
        return per_duration * duration + per_overtime * std::max(0.0, duration - regular_hours);
    }
    // Up to this duration, each unit costs the same.
    double plain_duration() const { return per_overtime > 0 ? std::min(regular_hours, longest) : longest; }
    // Whether it matters when a route does what, and not only when it leaves and ends.
    bool prices_calls() const { return per_busy_time > 0 || per_start > 0; }
    bool minds_duration() const { return per_duration > 0 || plain_duration() < infinity; }
};

// The roads as paths see them that run forwards, and backwards.
struct Roads {
    std::vector<Road> forward, backward;

    explicit Roads(std::vector<Road> roads) : forward(std::move(roads)) {
        for (const Road& road : forward) backward.push_back(road.mirrored());
    }
    const Road& onward(const Call& call) const { return forward[static_cast<size_t>(call.road)]; }
    const Road& back(const Call& call) const { return backward[static_cast<size_t>(call.road)]; }
};

}  // namespace mipvrp::resources::traffic
