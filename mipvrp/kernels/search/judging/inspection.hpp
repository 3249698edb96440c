// The exact verdict on a whole route, for the rules that segments only bound.
#pragma once

#include "../solution/plan.hpp"
#include "data.hpp"

namespace search {

// The stops of a route with both its ends, and the depot as a stop of its own at each reload.
using Path = std::vector<Stop>;

void unfold(const Vehicle& vehicle, std::span<const Stop> stops, Path& path);
// The visits of a path.
void fold(const SearchData& data, const Path& path, std::vector<Stop>& visits);

// If the path is `unfinished`, companions may still be missing from it.
Verdict inspect(const SearchData& data, const Vehicle& vehicle, const Path& path, bool unfinished = false,
                std::vector<int>* links = nullptr);

// For any problem. `stops` has both ends of the route, and `whole` is their segment.
Verdict appraise(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops, const Segment& whole);

PlannedRoute planned(const SearchData& data, int vehicle, std::span<const Stop> stops);

}  // namespace search
