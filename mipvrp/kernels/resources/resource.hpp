// What every kind of resource has in common. Labelling grows paths with them, and local search walks routes with them.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace mipvrp::resources {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
// Sums that differ only by the order of their terms count as equal. The limits' slack allows for this.
inline constexpr double noise = 2e-11;

// For a state that grows with the data, at the price of an allocation.
inline constexpr int any_size = 0;

// The limit of a gauge that every join keeps.
inline constexpr double any_gauge = 1e30;

inline bool is_above(double amount, double other) { return amount > other + noise; }

// A path waits for `low`, and may not pass `high`.
struct Window {
    double low, high;

    bool operator==(const Window&) const = default;
    // As a path sees it that runs backwards from `horizon`.
    Window mirrored(double horizon) const { return {horizon - high, horizon - low}; }
};

// A drive from one stop to the next. It has the same tail and head for a path that grows backwards.
struct Leg {
    int arc, tail, head;
    bool reloads;  // Whether it goes by way of a depot, which ends a trip.
};

// A step reports its costs and its limits to a judge, and ends as soon as the judge says false.
// This one, for labelling, lets no limit be passed.
struct Strict {
    double& cost;

    void charge(double amount) { cost += amount; }
    static bool within(double amount, double limit) { return amount <= limit; }
    static bool holds(bool rule) { return rule; }
};

// This one, for local search, adds up by how much limits are passed. The path goes on as if it had just kept them.
struct Lenient {
    double tolerance, cost = 0, excess = 0;

    void charge(double amount) { cost += amount; }
    bool within(double& amount, double limit) {
        if (amount > limit + tolerance) {
            excess += amount - limit;
            amount = limit;
        }
        return true;
    }
    bool holds(bool rule) {
        excess += !rule;
        return true;
    }
};

// A kind of resource is made from plain `Data`, for paths that grow forwards from the depot or backwards to it.
// The data must outlive it. pack.hpp lists what a kind may offer beyond this, to make labelling faster.
template <class Kind>
concept Resource = requires(const Kind kind, const typename Kind::Data data, bool backward, typename Kind::State state,
                            const typename Kind::Step step, Leg leg, Strict strict, Lenient lenient, int vertex) {
    Kind(data, backward);
    // Whether a state has room for the data.
    { Kind::can_hold(data) } -> std::same_as<bool>;
    // The state at the depot.
    { kind.start() } -> std::same_as<typename Kind::State>;
    // All that `extend` needs to know of a leg.
    { kind.step(leg) } -> std::same_as<typename Kind::Step>;
    // Takes a step. It charges nothing negative.
    { kind.extend(state, step, strict) } -> std::same_as<bool>;
    { kind.extend(state, step, lenient) } -> std::same_as<bool>;
    // The most that a completion can cost the first state beyond the second; infinite if one may fit the second alone.
    { kind.handicap(state, state) } -> std::same_as<double>;
    // What it costs to join a forward and a backward path that both end at a vertex; infinite if they don't fit.
    // A whole route is joined to the backward start. A kind that can't run backwards may give a lower bound for all
    // other joins, if the search then turns at the horizon.
    { kind.join(state, state, vertex) } -> std::same_as<double>;
};

}  // namespace mipvrp::resources
