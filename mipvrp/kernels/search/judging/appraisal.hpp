// The exact verdict on a route: its segment for what that can judge, and a fold along its stops for all else.
#pragma once

#include "choices.hpp"
#include "fold.hpp"

namespace search {

// `stops` has both ends of the route, and `whole` is their segment. An `unfinished` route may still lack companions.
inline Verdict inspect(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops, Segment whole,
                       bool unfinished = false, const Cutoff& cutoff = {}) {
    if (whole.visits == 0) return {};
    Itinerary itinerary{data, vehicle, stops, {}, cutoff};
    if (vehicle.clock && data.timed) itinerary.streets = choose_ways(data, vehicle, stops, whole);
    if (vehicle.timekeeper) whole.schedule = {};
    Verdict verdict = data.judge(vehicle, whole);
    const auto folds = std::span(vehicle.folds).first(vehicle.folds.size() - vehicle.has_wayfinder);
    if (vehicle.has_wayfinder) {
        itinerary.needs_streets = !folds.empty();
        itinerary.streets = vehicle.timekeeper->choose_streets(itinerary, verdict);
    }
    for (const auto& fold : folds) fold->judge(itinerary, unfinished, verdict);
    const int trips = int(stops.size()) - 1 - whole.visits;
    verdict.faults[Stops] += excess(trips, vehicle.most_trips);
    return verdict;
}

// The same, by the segment alone where that is enough.
inline Verdict appraise(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops,
                        const Segment& whole, bool unfinished = false) {
    return data.inspected ? inspect(data, vehicle, stops, whole, unfinished) : data.judge(vehicle, whole);
}

}  // namespace search
