// Descent by relocate, swap, 2-opt, 2-opt* and SWAP*, with changes of vehicle and of the optional customers served.
#pragma once

#include "../control.hpp"
#include "../solution/state.hpp"

namespace search {

// Improves the state's cost at its current prices until no move helps or the deadline passes.
void descend(State& state, Random& random, const Deadline& deadline);

// Gives a route the spare vehicle, or the depot, that suits it best.
void refit(State& state, int route);

}  // namespace search
