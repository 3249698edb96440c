// The times of a vehicle that has breaks, or whose services have prices on their starts.
#pragma once

#include "full_timing.hpp"
#include "quick_timing.hpp"

namespace search {

class DayFold final : public Fold {
public:
    // `day` has one site, with the window of the whole route. `prices` is by place.
    DayFold(DayData day, std::vector<DayData::Prices> prices);

    void judge(const Itinerary& itinerary, bool unfinished, Verdict& verdict) const override;

    bool has_growing_cost() const override { return true; }
    bool has_steep_cost() const override { return prices_late_starts_; }
    // These see the earliest starts, without breaks or releases. The level is the time at which a stop is left.
    void differentiate(const Itinerary& itinerary, std::span<Tangent> tangents) const override;
    void charge_gaps(const Itinerary& itinerary, std::span<const Tangent> tangents, int customer,
                     std::span<double> gaps) const override;

private:
    Times best_times(const Itinerary& itinerary, const Verdict& without_times) const;

    DayData day_;
    std::vector<DayData::Prices> prices_;
    bool prices_late_starts_;
    QuickTiming quick_{day_};
    FullTiming for_routes_{day_, 16}, for_trials_{day_, 3};
};

}  // namespace search
