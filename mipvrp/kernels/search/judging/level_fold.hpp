// A level as the search folds it, with its price.
#pragma once

#include "../../arrays.hpp"
#include "../../resources/levels.hpp"
#include "fold.hpp"

namespace search {

// It runs over the instance's places, depots first. Its strides may be 0, so that one number stands for all.
using ByPlace = nb::ndarray<const double, nb::ndim<2>, nb::device::cpu>;

// As `Level` in model/specs/resources.py. Its legs are those of the itinerary, so a reload is two.
class LevelFold final : public Fold {
public:
    struct Data {
        ByPlace per_leg, leg_cost;
        ByPlace sites;  // A row has per_stop, floor, limit, excess_cost, free and resets.
        double per_distance, distance_cost;
        double cost_weight;
        bool has_growing_cost;
    };

    // Each unit by which a limit is passed counts `weight` of the `fault`.
    LevelFold(Data data, Fault fault, double weight) : data_(std::move(data)), fault_(fault), weight_(weight) {}

    void judge(const Itinerary& itinerary, bool, Verdict& verdict) const override {
        const Moves moves(data_, itinerary);
        resources::Lenient judge{.tolerance = 0};
        double level = 0;
        for (std::size_t at = 1; at < itinerary.stops.size(); ++at) {
            const std::span<const Hop> hops = itinerary.hops_to(at);
            if (hops.empty()) moves.to(at).apply(level, judge);
            int tail = itinerary.stops[at - 1].place;
            for (const Hop& hop : hops)
                moves.between(std::exchange(tail, hop.place), hop.place, hop.leg.distance).apply(level, judge);
        }
        verdict.value += data_.cost_weight * judge.cost;
        verdict.faults[fault_] += weight_ * excess(judge.excess, 0);
    }

    bool has_growing_cost() const override { return data_.has_growing_cost; }

    void differentiate(const Itinerary& itinerary, std::span<Tangent> tangents) const override {
        if (!has_growing_cost()) return;
        const Moves moves(data_, itinerary);
        for (std::size_t at = 1; at < tangents.size(); ++at) {
            resources::Lenient judge{.tolerance = 0};
            moves.to(at).apply(tangents[at].level = tangents[at - 1].level, judge);
            tangents[at].charged = judge.cost;
        }
        for (std::size_t at = tangents.size() - 1; at > 1; --at) {
            const resources::LevelMove move = moves.to(at);
            const double reached = tangents[at - 1].level + move.add;
            const double onward =
                (reached >= move.free ? move.price : 0) + (reached < move.limit ? tangents[at].slope : 0);
            tangents[at - 1].slope = move.rate + (reached >= move.floor ? onward : 0);
        }
    }

    void charge_gaps(const Itinerary& itinerary, std::span<const Tangent> tangents, int customer,
                     std::span<double> gaps) const override {
        if (!has_growing_cost()) return;
        const Moves moves(data_, itinerary);
        const Network& network = itinerary.vehicle.network;
        for (std::size_t gap = 0; gap < gaps.size(); ++gap) {
            const int tail = itinerary.stops[gap].place, head = itinerary.stops[gap + 1].place;
            const Tangent& next = tangents[gap + 1];
            resources::Lenient judge{.tolerance = 0};
            double level = tangents[gap].level;
            moves.between(tail, customer, network.distance(tail, customer)).apply(level, judge);
            moves.between(customer, head, network.distance(customer, head)).apply(level, judge);
            gaps[gap] += data_.cost_weight * (judge.cost - next.charged + next.slope * (level - next.level));
        }
    }

private:
    // The moves between the search's places.
    class Moves {
    public:
        Moves(const Data& data, const Itinerary& itinerary)
            : data_(data),
              itinerary_(itinerary),
              per_leg_(data.per_leg.view()),
              leg_cost_(data.leg_cost.view()),
              sites_(data.sites.view()) {}

        resources::LevelMove to(std::size_t at) const {
            return between(itinerary_.stops[at - 1].place, itinerary_.stops[at].place, itinerary_.distance_to(at));
        }
        resources::LevelMove between(int tail, int head, double distance) const {
            if (head == 0) return {};  // The end of an open route.
            const bool is_driven = tail != 0;
            const int i = index_of(tail), j = index_of(head);
            return {.rate = leg_cost_(i, j) + data_.distance_cost * distance,
                    .add = (is_driven ? per_leg_(i, j) : 0) + data_.per_distance * distance + sites_(j, 0),
                    .floor = sites_(j, 1),
                    .limit = sites_(j, 2),
                    .price = sites_(j, 3),
                    .free = sites_(j, 4),
                    .resets = sites_(j, 5)};
        }

    private:
        int index_of(int place) const {
            const int customers = itinerary_.data.customers, depots = int(itinerary_.data.sites.size()) - customers - 1;
            if (place > customers + depots) return place - 1;  // A station.
            return place > customers ? place - customers - 1 : depots + place - 1;
        }

        const Data& data_;
        const Itinerary& itinerary_;
        decltype(std::declval<ByPlace>().view()) per_leg_, leg_cost_, sites_;
    };

    Data data_;
    Fault fault_;
    double weight_;
};

}  // namespace search
