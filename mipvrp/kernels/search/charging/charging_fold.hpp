// The times of a vehicle that may call at stations. A route's stops never name them: for each order of the stops, a
// labelling along it finds the best ones, as in Hiermann, Puchinger, Ropke and Hartl (2016).
#pragma once

#include "../times/agenda.hpp"
#include "passages.hpp"

namespace search {

struct ChargingRules {
    double range;        // The distance of a full battery, which is infinite without one.
    double charge_time;  // For a unit of distance.
    bool partial;
    double per_distance, longest_distance;
};

class ChargingFold final : public Fold {
public:
    ChargingFold(std::shared_ptr<const StationMap> map, const ChargingRules& rules);

    void judge(const Itinerary& itinerary, bool unfinished, Verdict& verdict) const override;
    bool chooses_streets() const override { return true; }
    std::span<const Street* const> choose_streets(const Itinerary& itinerary, Verdict& verdict) const override;
    bool has_growing_cost() const override { return true; }

private:
    std::shared_ptr<const StationMap> map_;
    ChargingRules rules_;
    Passages passages_;
    std::vector<DayData::Prices> no_prices_;
    std::uint64_t key_;  // Tells its routes from those of other folds.
};

}  // namespace search
