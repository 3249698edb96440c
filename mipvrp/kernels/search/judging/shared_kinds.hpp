// A sum and a load as the search folds them. The steps are those of labelling, but the data is by node and is not
// copied, since many vehicle types share it.
#pragma once

#include "../../arrays.hpp"
#include "../../resources/load.hpp"
#include "../../resources/sums.hpp"
#include "fold.hpp"

namespace search {

using ByNode = mipvrp::In<double>;

struct OneSum {
    struct Data {
        double limit, per_distance;
        ByNode per_visit;
    };
    using State = double;

    const Data& data;
    bool backward;

    State start() const { return 0; }
    double step(const DrivenLeg& leg) const {
        return data.per_distance * leg.distance() + data.per_visit.data()[leg.head];
    }
    bool extend(State& level, double use, auto& judge) const {
        return resources::extend_sum(level, use, {0, data.limit}, judge);
    }
    double join(State, State, int) const { return 0; }
};

struct OneLoad {
    struct Data {
        double capacity, initial;
        ByNode deliveries, pickups, shipped;
    };
    using State = resources::Hold;

    const Data& data;
    bool backward;

    State start() const { return {.collected = data.initial, .peak = data.initial}; }
    resources::Leg step(const resources::Leg& leg) const { return leg; }
    bool extend(State& hold, const resources::Leg& leg, auto& judge) const {
        if (leg.reloads) hold = {};
        const auto at_head = [&](const ByNode& amounts) { return amounts.data()[leg.head]; };
        return hold.visit({at_head(data.deliveries), at_head(data.pickups), at_head(data.shipped)}, data.capacity,
                          judge);
    }
    double join(const State&, const State&, int) const { return 0; }
};

// A route with an open start cannot wait for its first customer beyond its latest start.
class OpenStartFold final : public Fold {
public:
    void judge(const Itinerary& itinerary, bool, Verdict& verdict) const override {
        const Vehicle& vehicle = itinerary.vehicle;
        const Site& first = vehicle.sites[itinerary.stops[1].place];
        const auto is_left = [&](const resources::Window& window) { return window.high >= vehicle.opens; };
        const auto next = std::ranges::find_if(first.windows, is_left);
        verdict.faults[Lateness] += excess(next == first.windows.end() ? first.opens : next->low, vehicle.latest_start);
    }
};

}  // namespace search
