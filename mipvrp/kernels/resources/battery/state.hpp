// What a battery's state holds, which its header leaves open so that a change here compiles quickly.
#pragma once

#include <bit>

#include "battery.hpp"
#include "readiness.hpp"

namespace mipvrp::resources {

inline Readiness<4> readiness_of(const Battery::State& state) { return std::bit_cast<Readiness<4>>(state.terms); }
inline Demands demands_of(const Battery::State& state) { return std::bit_cast<Demands>(state.terms); }
void store(Battery::State& state, const auto& terms) { state.terms = std::bit_cast<decltype(state.terms)>(terms); }

// The legs of a path, its last step first. The other numbers are of the whole path, and in units of time.
struct Battery::Trail {
    Leg leg{};
    std::shared_ptr<const Trail> earlier{};  // Null at the depot.
    double paid = 0;                         // The sum of starts that has been charged,
    double doubt = 0;                        // and how much more the rest of the route can make of it.
    // Backward: the services after the vertex, and when the one there starts at the earliest and waits for none of
    // them.
    int visits = 0;
    double earliest = 0, unhindered = never;
};

}  // namespace mipvrp::resources
