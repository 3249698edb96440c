// The times of a vehicle whose speed changes with the time of day.
#pragma once

#include "../../resources/traffic/terms.hpp"
#include "agenda.hpp"

namespace search {

class TrafficFold final : public Fold {
public:
    // `road_of` is a matrix over the instance's places, or empty if all take the first road. The caller owns it.
    // `places` has the instance's number for each of the search's.
    TrafficFold(std::vector<resources::Road> roads, std::span<const std::int32_t> road_of, std::vector<int> places,
                double longest);

    void judge(const Itinerary& itinerary, bool unfinished, Verdict& verdict) const override;
    bool has_growing_cost() const override { return true; }

private:
    using Calls = std::vector<resources::traffic::Call>;

    void list_calls(const Itinerary& itinerary, const Agenda& agenda, Calls& calls) const;
    double choose_windows(const Agenda& agenda, double departure, Calls& calls) const;
    double latest_departure(const Calls& calls) const;
    Times times_of(const Calls& calls, const resources::traffic::Tariff& tariff) const;

    resources::traffic::Roads roads_;
    std::span<const std::int32_t> road_of_;
    std::vector<int> places_;
    std::vector<DayData::Prices> no_prices_;
    double longest_, last_change_ = 0, slowest_ = infinity, periods_ = 1;
    std::uint64_t key_;
};

}  // namespace search
