// A sum that a whole route must reach, or else pay: its minimum load.
#pragma once

#include "resource.hpp"

namespace mipvrp::resources {

struct QuotaData {
    double minimum, penalty;  // The penalty is infinite if no route may fall short.
    std::vector<double> use;  // By arc.
};

class Quota {
public:
    using Data = QuotaData;
    using State = double;  // The sum, as far as the minimum asks. More is better.
    using Step = double;

    static bool can_hold(const Data&) { return true; }

    Quota(const Data& data, bool) : data_(data) {}

    State start() const { return 0; }
    Step step(const Leg& leg) const { return data_.use[leg.arc]; }

    bool extend(State& reached, Step use, auto&) const {
        reached = std::min(reached + use, data_.minimum);
        return true;
    }

    double handicap(State a, State b) const { return is_above(b, a) ? data_.penalty : 0; }
    double join(State front, State back, int) const { return front + back < data_.minimum ? data_.penalty : 0; }

private:
    const Data& data_;
};

static_assert(Resource<Quota>);

}  // namespace mipvrp::resources
