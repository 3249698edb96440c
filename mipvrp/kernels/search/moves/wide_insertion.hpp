// Cheapest insertion of a customer with its companions, and with a reload if that pays. Every choice is inspected.
#pragma once

#include "../control.hpp"
#include "../judging/inspection.hpp"
#include "../solution/state.hpp"
#include "insertion_rules.hpp"

namespace search {

class WideInserter {
public:
    WideInserter(State& state, Random& random) : state_(state), data_(state.data), random_(random) {}

    // Whether the customer is on a route afterwards.
    bool insert(int customer, const InsertionRules& rules);

private:
    // A customer, or the two of a shipment.
    struct Unit {
        int first, second = 0;
    };
    // What a path leaves room for, in the gap after one of its positions.
    struct Slack {
        int from, to;
        int depot;                  // the position where this trip starts
        double length;              // of the leg
        double leaving, latest;     // the earliest time at `from`, and the latest at `to` that adds no lateness
        double load, release;       // the trip's deliveries, and the latest release that adds no lateness
        double left = 0, busy = 0;  // what the trip has delivered by then, and its time without waiting
    };
    struct Survey {
        std::uint64_t changed = 0;  // as its route then was
        Path path;
        std::vector<Slack> slack;
        int trips = 0;
    };
    // The least that a customer adds in the gap after a position.
    struct Gap {
        double detour, penalty;
        int after;
    };
    enum Reload { None, Before, After };

    void try_vehicle(int route, int vehicle, double base);
    double place(const Vehicle& vehicle, const Survey& survey, Unit unit, double now, double limit, bool unfinished);
    void measure(const Vehicle& vehicle, Survey& survey) const;
    void find_gaps(const Vehicle& vehicle, const Survey& survey, int customer, Reload reload, double limit,
                   std::vector<Gap>& gaps) const;
    double late_price() const;
    double travel(const Vehicle& vehicle, int from, int to) const;
    double served(const Vehicle& vehicle, int from, double clock, int customer) const;
    double lateness(const Vehicle& vehicle, const Slack& gap, int from, double clock, int customer,
                    Reload reload) const;
    double detour(const Vehicle& vehicle, const Slack& gap, Unit unit, Reload reload) const;

    State& state_;
    const SearchData& data_;
    Random& random_;
    InsertionRules rules_;
    std::vector<Unit> units_;
    std::vector<Survey> surveys_;  // by route
    Survey scratch_;
    Path trial_, placed_, best_path_;
    std::vector<Stop> visits_;
    std::vector<Gap> firsts_, seconds_;
    std::vector<int> order_;
    double best_cost_ = 0;
    int best_route_ = -1, best_vehicle_ = -1;
};

}  // namespace search
