// The clock along a route, with the choices that the order of its stops leaves open: a street and a window for each.
#pragma once

#include "data.hpp"

namespace search {

// Corrects the distance and the schedule of `whole`, the segment of `stops`, which have both ends of the route. Returns
// the street to each stop, or null for the matrix's arc; that holds until the thread's next call. The vehicle must have
// a clock. It is a beam search: exact unless many choices are equally promising.
std::span<const Street* const> choose_ways(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops,
                                           Segment& whole);

}  // namespace search
