// A route's times by segments, with a label for each way to place its breaks and to choose its windows.
//
// That is exact for breaks with windows, for wages, and for prices that never make a later start cheaper. Beyond these
// it gives two bounds on the cost, which often meet.
#pragma once

#include "agenda.hpp"

namespace search {

// Earliness aside.
inline double cost_of_starting(const DayData::Prices& prices, double start) {
    return prices.delay * start + prices.late * std::max(0.0, start - prices.soft.high);
}

struct Estimate : Times {
    bool is_exact;
};

class QuickTiming {
public:
    explicit QuickTiming(const DayData& day);

    // Earliness is free, pauses from driving take no time that a window would notice, and each service is priced at
    // its earliest start, even if the shortest duration needs a later one.
    Estimate lower_bound(const Vehicle& vehicle, const Agenda& agenda) const;
    // No service starts early, nor late if the duration matters, and the driver pauses whenever a limit is reached.
    Estimate upper_bound(const Vehicle& vehicle, const Agenda& agenda) const;

private:
    struct Label {
        Schedule times;
        double first_departure, charged;
        int breaks_taken;
    };
    using Labels = std::vector<Label>;

    Estimate best_times(const Vehicle& vehicle, const Agenda& agenda, double least_duration) const;
    void leave(const Vehicle& vehicle, Labels& labels) const;
    void extend(const Label& label, const Call& call, const Window& window, Labels& reached) const;
    void add_unless_beaten(const Label& label, Labels& labels) const;
    int break_count() const { return int(breaks_.size()); }

    std::vector<DayData::Break> breaks_;  // With windows that allow for each other.
    std::vector<DayData::DrivingLimit> driving_limits_;
    bool minds_duration_;
};

}  // namespace search
