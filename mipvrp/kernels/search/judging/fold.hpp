// A kind of resource, walked along a whole route with the `extend` that labelling uses.
#pragma once

#include "data.hpp"

namespace search {

// A route is of no use from this `cost` on, so a dear fold may stop at a lower bound that reaches it.
struct Cutoff {
    const Faults* prices = nullptr;  // Without them, every route is of use.
    double cost = infinity;
    bool is_strict = false;  // Whether an overfull route is of no use either.

    bool rules_out(const Verdict& verdict) const {
        return prices && (verdict.priced(*prices) >= cost || (is_strict && verdict.overfull()));
    }
};

// A route's stops with both its ends, and the street that leads to each. Without streets, it takes the matrix's arcs.
struct Itinerary {
    const SearchData& data;
    const Vehicle& vehicle;
    std::span<const Stop> stops;
    std::span<const Street* const> streets{};
    Cutoff cutoff{};
    bool needs_streets = false;  // Whether a fold that chooses them must say which it took.

    double distance_to(std::size_t at) const {
        if (!streets.empty() && streets[at]) return streets[at]->leg.distance;
        return vehicle.network.distance(stops[at - 1].place, stops[at].place);
    }
    std::span<const Hop> hops_to(std::size_t at) const {
        return !streets.empty() && streets[at] ? streets[at]->hops : std::span<const Hop>();
    }
    double travel_to(std::size_t at) const {
        if (!streets.empty() && streets[at]) return vehicle.pace * streets[at]->leg.duration;
        return vehicle.pace * vehicle.network.duration(stops[at - 1].place, stops[at].place);
    }
};

// A leg as a kind's `step` gets it. Vertex 0 is the depot, and the arcs are numbered as the cells of a matrix.
struct DrivenLeg : resources::Leg {
    const Itinerary& itinerary;
    std::size_t at;

    double distance() const { return itinerary.distance_to(at) + (reloads ? itinerary.distance_to(at - 1) : 0); }
};

// What a fold knows at one stop of a route, so that it can price a visit before or after it in constant time.
struct Tangent {
    double level = 0, charged = 0;  // On leaving the stop, and for the leg to it.
    double slope = 0;               // What the rest of the route pays for each further unit of the level, at least.
};

class Fold {
public:
    virtual ~Fold() = default;
    // Adds what the route costs and breaks. If it is `unfinished`, further visits may yet give it a proper end.
    virtual void judge(const Itinerary& itinerary, bool unfinished, Verdict& verdict) const = 0;

    // A timekeeper may choose the streets, which the other folds then drive. It judges the route as it does so, and its
    // answer holds until the thread's next call.
    virtual bool chooses_streets() const { return false; }
    virtual std::span<const Street* const> choose_streets(const Itinerary&, Verdict&) const { return {}; }

    // Whether it has a price, which one more visit seldom lowers. Only then do the others below do anything.
    virtual bool has_growing_cost() const { return false; }
    // Whether that price can outweigh the distance, however little it is for a lone visit.
    virtual bool has_steep_cost() const { return false; }
    // Fills in a tangent for each stop of a route without reloads.
    virtual void differentiate(const Itinerary&, std::span<Tangent>) const {}
    // Adds to each gap of that route the least that a visit to the customer there would be charged.
    virtual void charge_gaps(const Itinerary&, std::span<const Tangent>, int /*customer*/, std::span<double>) const {}
};

// Each unit by which a limit is passed counts `weight` of the `fault`, and so does an improper end.
template <class Kind>
class FoldOf final : public Fold {
public:
    FoldOf(typename Kind::Data data, Fault fault, double weight)
        : data_(std::move(data)), fault_(fault), weight_(weight) {}

    void judge(const Itinerary& itinerary, bool unfinished, Verdict& verdict) const override {
        typename Kind::State state = kind_.start();
        resources::Lenient judge{.tolerance = 0};
        const SearchData& data = itinerary.data;
        int tail = 0;
        bool reloads = false;
        for (std::size_t at = 1; at < itinerary.stops.size(); ++at) {
            const int place = itinerary.stops[at].place, head = data.is_customer(place) ? place : 0;
            if (head == 0 && at + 1 < itinerary.stops.size()) {
                reloads = true;
                continue;
            }
            const DrivenLeg leg{{tail * (data.customers + 1) + head, tail, head, reloads}, itinerary, at};
            kind_.extend(state, kind_.step(leg), judge);
            tail = head;
            reloads = false;
        }
        const double ending = unfinished ? 0 : kind_.join(state, end_, 0);
        if (ending < infinity)
            judge.charge(ending);
        else
            judge.holds(false);
        verdict.value += judge.cost;
        verdict.faults[fault_] += weight_ * excess(judge.excess, 0);
    }

private:
    typename Kind::Data data_;
    Fault fault_;
    double weight_;
    Kind kind_{data_, false};
    typename Kind::State end_ = Kind{data_, true}.start();
};

}  // namespace search
