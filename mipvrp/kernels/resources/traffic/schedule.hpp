// The cheapest schedule of a whole route in traffic.
#pragma once

#include "profile.hpp"
#include "terms.hpp"

namespace mipvrp::resources::traffic {

// These two take a profile through a call, with the tariff's prices on calls. Going back, no time before `opening`
// counts.
void go_on(Profile& profile, const Call& call, const Roads& roads, const Tariff& tariff);
void go_back(Profile& profile, const Call& call, const Roads& roads, const Tariff& tariff, double opening);

struct Outcome {
    double cost;
    double shortest;  // If the duration matters. Where that is too long, the cost is that of keeping to it.
};

// From the `limit` on, the cost may be any that reaches it. After so many `splits` of windows, it is a lower bound.
struct Patience {
    int splits;
    double limit = infinity;
};

// The first call is the departure, and the last the end. All windows close. One that can't be kept is missed by as
// little as it takes.
Outcome least_cost(std::span<const Call> calls, const Roads& roads, const Tariff& tariff, Patience patience);

}  // namespace mipvrp::resources::traffic
