// A route's times by the labelling's `Day`, which is exact for every mix of rules but takes microseconds a stop.
#pragma once

#include "agenda.hpp"

namespace search {

class FullTiming {
public:
    // The data must outlive it. A rough one is quicker, and may overprice a route.
    FullTiming(const DayData& day, bool is_rough);

    Times best_times(const Vehicle& vehicle, const Agenda& agenda) const;

private:
    // One choice of windows. The cost is that of waiting, pauses, overtime and starts.
    struct Label : Times {
        resources::Day::State state;
    };
    using Labels = std::vector<Label>;

    Labels extended(const Labels& labels, double last_stay, const Call& call) const;
    Times ended(const Vehicle& vehicle, const Label& label) const;

    resources::Day day_;
    resources::Day::State end_;
    double horizon_, steps_per_call_;
    std::uint64_t key_;  // Of the empty route. No other vehicle has it, in any search.
};

}  // namespace search
