// Solutions as they pass between Python and the search.
#pragma once

#include <vector>

namespace search {

struct PlannedRoute {
    int vehicle;
    std::vector<int> visits;
    std::vector<double> quantities{};  // empty: whole deliveries
    std::vector<int> reloads{};  // for each visit that follows a reload, the depot's place or 1 for any; may be empty
    std::vector<int> links{};    // by leg, in results only; empty without parallel streets
    std::vector<std::vector<int>> stations{};  // likewise, the places of those on each leg; may be empty
};

struct Plan {
    std::vector<PlannedRoute> routes;
    double cost = 0;
    int violations = 0;  // broken rules: 0 means feasible
};

}  // namespace search
