// A route's times by the labelling's `Day`, which knows every mix of rules but takes microseconds a stop.
#pragma once

#include "agenda.hpp"

namespace search {

class FullTiming {
public:
    // The data must outlive it. If a route needs more choices of pauses than it keeps, it is overpriced.
    FullTiming(const DayData& day, int most_timings);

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
