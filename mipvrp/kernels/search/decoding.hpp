// From the genetic algorithms' chromosomes to plans.
#pragma once

#include <span>

#include "judging/data.hpp"
#include "solution/plan.hpp"

namespace search {

struct Score {
    double cost = 0;
    int routes = 0, violations = 0;
};

// Zeros part the tour into routes, and route k has a vehicle of `types[k]` at its best depot.
// Both decoders add the routes to `routes` unless that is null.
Score decode_parted(const SearchData& data, std::span<const int> tour, std::span<const int> types,
                    std::vector<PlannedRoute>* routes);

// Cuts a tour of customers wherever the next would break a limit; each route takes the spare vehicle that gets
// furthest. `turns` may hold a number in [0, 1) for each gap of the tour, ends included, which picks among the streets
// there.
Score decode_giant(const SearchData& data, std::span<const int> tour, std::span<const double> turns,
                   std::vector<PlannedRoute>* routes);

}  // namespace search
