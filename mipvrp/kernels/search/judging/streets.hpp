// The choice among parallel streets for a given order of stops.
#pragma once

#include <span>

#include "data.hpp"

namespace search {

struct Itinerary {
    Segment whole;
    std::vector<int> links;  // for each leg
};

// `stops` has both ends of the route. A beam search: exact unless many choices are equally promising.
Itinerary choose_streets(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops);

}  // namespace search
