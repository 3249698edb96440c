// The load on board, where a sum cannot say it: with pickups, shipments or several trips.
#pragma once

#include "resource.hpp"

namespace mipvrp::resources {

// What a visit does to one dimension of the load. `shipped` is negative at a shipment's destination.
struct Goods {
    double delivery, pickup, shipped;

    // Driven backwards, deliveries are collected, pickups are dropped, and a shipment goes the other way.
    Goods mirrored() const { return {pickup, delivery, -shipped}; }
};

// One dimension of the load on one trip, counting only the visits made so far.
struct Hold {
    double collected = 0, carried = 0;  // Pickups for the depot, and open shipments.
    double peak = 0;                    // A delivery was on board all the way, so it raises the peak too.

    bool visit(const Goods& goods, double capacity, auto& judge) {
        // An overload is reported once, however many visits it lasts.
        const double limit = std::max(capacity, peak);
        collected += goods.pickup;
        carried += goods.shipped;
        peak = std::max(peak + goods.delivery, collected + carried);
        double reported = peak;
        return judge.within(reported, limit);
    }
};

struct LoadData {
    std::vector<double> capacities;  // By dimension.
    std::vector<Goods> goods;        // By vertex and dimension. The pickup at vertex 0 is the initial load.
    // The sums that a forward and a backward path raise to its peak in the first dimension, or -1: those of the
    // deliveries and of the pickups. Dominance then compares two numbers, where it would compare three.
    std::array<int, 2> peak_sums = {-1, -1};
};

// Room for so many dimensions. In both directions, a path includes the visit at which it ends.
template <int Dimensions>
class Load {
public:
    using Data = LoadData;
    using State = std::array<Hold, Dimensions>;
    struct Step {
        const Goods* goods;  // By dimension.
        bool reloads;
    };

    static bool can_hold(const Data& data) { return data.capacities.size() <= Dimensions; }

    Load(const Data& data, bool backward)
        : data_(data), backward_(backward), dimensions_(static_cast<int>(data.capacities.size())) {
        for (const Goods& goods : data.goods) {
            goods_.push_back(backward ? goods.mirrored() : goods);
            only_deliveries_ &= goods.pickup == 0 && goods.shipped == 0;
        }
        // A forward path starts with the initial load, and a backward one meets it last.
        for (int d = 0; !backward && has(d); ++d) {
            const double initial = std::exchange(goods_[d].pickup, 0);
            start_[d] = {.collected = initial, .peak = initial};
        }
    }

    State start() const { return start_; }
    Step step(const Leg& leg) const { return {&goods_[(backward_ ? leg.tail : leg.head) * dimensions_], leg.reloads}; }

    bool extend(State& holds, const Step& step, auto& judge) const {
        if (step.reloads) holds = {};
        for (int d = 0; has(d); ++d)
            if (!holds[d].visit(step.goods[d], data_.capacities[d], judge)) return false;
        return true;
    }

    // Paths compare only if they have the same open shipments (see bits.hpp), and so carry the same.
    double handicap(const State& a, const State& b) const {
        for (int d = 0; has(d); ++d)
            if (is_above(a[d].peak, b[d].peak) || is_above(a[d].collected, b[d].collected)) return infinity;
        return 0;
    }
    double handicap_at_reload(const State&, const State&) const { return 0; }

    double join(const State& front, const State& back, int vertex) const {
        for (int d = 0; has(d); ++d) {
            const Goods& shared = data_.goods[vertex * dimensions_ + d];
            const double later_deliveries = back[d].collected - shared.delivery;
            const double earlier_pickups = front[d].collected - shared.pickup;
            if (std::max(front[d].peak + later_deliveries, back[d].peak + earlier_pickups) > data_.capacities[d])
                return infinity;
        }
        return 0;
    }

    // A sum has counted half of the visit at which the path ends.
    void raise(const State& holds, std::span<double> sums, int vertex) const {
        if (const int sum = data_.peak_sums[backward_]; sum >= 0)
            sums[sum] = holds[0].peak - goods_[vertex * dimensions_].delivery / 2;
    }

    double gauge_limit() const { return only_deliveries_ ? data_.capacities[0] : infinity; }
    double gauge(const State& holds, int vertex) const {
        return holds[0].peak - data_.goods[vertex * dimensions_].delivery / 2;
    }

private:
    bool has(int dimension) const { return dimension == 0 || (dimension < Dimensions && dimension < dimensions_); }

    const Data& data_;
    bool backward_, only_deliveries_ = true;
    int dimensions_;
    std::vector<Goods> goods_;
    State start_{};
};

static_assert(Resource<Load<1>>);

}  // namespace mipvrp::resources
