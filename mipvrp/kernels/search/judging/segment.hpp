// A run of consecutive stops, summarised so that two runs join in constant time (Vidal et al. 2013).
#pragma once

#include <algorithm>
#include <limits>

namespace search {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Leg {
    double distance, duration;
};

// A vehicle that comes late travels back in time to the window's end; `warp` adds up those journeys.
struct Schedule {
    double busy = 0;      // travel and service
    double duration = 0;  // with waiting, for a start between `earliest` and `latest`
    double warp = 0;
    double earliest = 0, latest = infinity;

    double earliest_end() const { return earliest + duration - warp; }
    Schedule then(double travel, const Schedule& next) const {
        const double offset = duration - warp + travel;
        const double wait = std::max(next.earliest - offset - latest, 0.0);
        const double late = std::max(earliest + offset - next.latest, 0.0);
        return {busy + travel + next.busy, duration + travel + wait + next.duration, warp + late + next.warp,
                std::max(next.earliest - offset, earliest) - wait, std::min(next.latest - offset, latest) + late};
    }
};

struct Load {
    double delivery = 0, pickup = 0, peak = 0;

    Load then(const Load& next) const {
        return {delivery + next.delivery, pickup + next.pickup, std::max(peak + next.delivery, next.peak + pickup)};
    }
};

struct Segment {
    int first, last;  // places
    int visits = 0;
    int barred = 0;  // visits that the vehicle may not make
    double distance = 0;
    Load load{};
    Schedule schedule{};
};

}  // namespace search
