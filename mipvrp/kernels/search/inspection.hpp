// The exact verdict on a whole route, for the rules that segments only bound.
#pragma once

#include "plan.hpp"
#include "problem.hpp"

namespace search {

// The stops of a route with both its ends, and the depot as a stop of its own at each reload.
using Path = std::vector<Stop>;

void unfold(const Vehicle& vehicle, std::span<const Stop> stops, Path& path);
// The visits of a path.
void fold(const Problem& problem, const Path& path, std::vector<Stop>& visits);

// If the path is `unfinished`, companions may still be missing from it.
Verdict inspect(const Problem& problem, const Vehicle& vehicle, const Path& path, bool unfinished = false,
                std::vector<int>* links = nullptr);

// For any problem. `stops` has both ends of the route, and `whole` is their segment.
Verdict appraise(const Problem& problem, const Vehicle& vehicle, std::span<const Stop> stops, const Segment& whole);

Trip trip_along(const Problem& problem, int vehicle, std::span<const Stop> stops);

}  // namespace search
