#include "charging_fold.hpp"

#include "../times/memo.hpp"
#include "placement.hpp"

namespace search {
namespace {

// What is allowed in turn beyond the least detours, in short legs. A small budget leaves few labels.
constexpr double allowances[] = {1e-6, 0.7, 3, infinity};
// The prices, in short legs for a short leg, that decide between ways that all break a limit.
constexpr double fault_price = 3;

// What is known of a route: its best stations, or that those which keep all limits cost at least `ruled_out`.
struct Known {
    Placed placed;
    double ruled_out = 0;
};

std::atomic<std::uint64_t> folds_made = 0;

bool minds_duration(const Vehicle& vehicle) {
    return vehicle.costs.per_duration > 0 || vehicle.costs.per_overtime > 0 || vehicle.limits.duration < infinity;
}

// The cheapest stations that keep all limits, and else some that break few. None if they reach the cutoff.
template <int N>
Placed place(Placement<N>& placement, const Itinerary& itinerary, double budget, double& ruled_out) {
    const SearchData& data = itinerary.data;
    const Costs& costs = itinerary.vehicle.costs;
    const bool only_detours_cost = costs.per_driving_time() + costs.per_overtime + costs.per_start == 0;
    const double least = placement.least_detours();
    if (least < infinity && least >= budget) return {};
    for (const double allowance : only_detours_cost ? std::span(allowances) : std::span(allowances).last(1)) {
        const double tried = std::min(least + allowance * data.short_leg_cost, budget);
        if (tried <= ruled_out || least == infinity) continue;
        if (const Placed placed = placement.best({tried}); placed.is_found()) return placed;
        ruled_out = tried;
    }
    const Cutoff& cutoff = itinerary.cutoff;
    if (cutoff.is_strict) return {};
    if (budget < infinity) return placement.best({budget, (*cutoff.prices)[Lateness], (*cutoff.prices)[Length]});
    const double unit = fault_price * data.short_leg_cost;
    return placement.best({infinity, unit / data.short_leg.duration, unit / data.short_leg.distance});
}

void add(const Placed& placed, double late_release, Verdict& verdict) {
    verdict.value += placed.cost;
    verdict.faults[Lateness] += placed.lateness + late_release;
    verdict.faults[Length] += placed.length;
}

}  // namespace

ChargingFold::ChargingFold(std::shared_ptr<const StationMap> map, const ChargingRules& rules)
    : map_(map), rules_(rules), passages_(map, rules.range + tolerance), no_prices_(map->places), key_(++folds_made) {}

void ChargingFold::judge(const Itinerary& itinerary, bool, Verdict& verdict) const {
    choose_streets(itinerary, verdict);
}

std::span<const Street* const> ChargingFold::choose_streets(const Itinerary& itinerary, Verdict& verdict) const {
    thread_local Memo<Known> memo(1 << 16);
    thread_local Agenda agenda;
    thread_local std::vector<const Street*> streets;
    const Cutoff& cutoff = itinerary.cutoff;
    const double budget = cutoff.prices ? cutoff.cost - verdict.priced(*cutoff.prices) : infinity;

    std::uint64_t key = key_;
    for (const Stop& stop : itinerary.stops) key = key_with(key, stop.place);
    const Known* found = memo.find(key);
    Known known = found ? *found : Known{};
    agenda.fill(itinerary, no_prices_);
    streets.clear();
    if (known.placed.is_found() && !itinerary.needs_streets) {
        add(known.placed, agenda.late_release, verdict);
        return {};
    }
    const auto find = [&]<int N>(Placement<N>& placement) {
        placement.prepare(itinerary, agenda, passages_, *map_, rules_);
        const Placed placed = place(placement, itinerary, budget, known.ruled_out);
        if (placed.is_found() && itinerary.needs_streets) placement.trace(streets);
        return placed;
    };
    thread_local Placement<1> leaving_at_once;
    thread_local Placement<2> leaving_later;
    const Placed placed = minds_duration(itinerary.vehicle) ? find(leaving_later) : find(leaving_at_once);
    // Faults that were chosen at the prices of the moment are not kept.
    if (budget == infinity || placed.lateness + placed.length == 0) known.placed = placed;
    memo.keep(key, known);
    add(placed, agenda.late_release, verdict);
    return streets;
}

}  // namespace search
