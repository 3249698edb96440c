// Cheapest insertion, with splitting where the problem allows it.
#pragma once

#include "../control.hpp"
#include "sharing.hpp"
#include "wide_insertion.hpp"

namespace search {

class Inserter {
public:
    Inserter(State& state, Random& random)
        : state_(state), data_(state.data), random_(random), sharing_(state), wide_(state, random) {}

    // Inserts a customer who is on no route, with its companions, or adds it to the absent ones.
    void insert(int customer, const InsertionRules& rules);

private:
    struct Option {
        double cost = infinity;
        int route = -1, after = 0, vehicle = -1;  // no route but a vehicle: a new route
        Stop stop{};

        bool found() const { return vehicle >= 0; }
    };

    Option cheapest(Stop stop, double limit);
    void try_route(int index, Stop stop, Option& best);
    void try_gaps(int index, Stop stop, double floor, Option& best);
    double bound_gaps(const Route& route, int place);
    double waiting_cost(const Segment& route) const;
    void try_new_route(int vehicle, Stop stop, Option& best);
    void consider(Option option, const Route* route, Segment whole, Option& best);
    std::vector<Option> partial_options(Stop stop);
    void make_room_nearby(Stop stop);
    void add_short_cuts(int customer);
    bool insert_split(Stop stop, double limit);
    int apply(const Option& option);

    State& state_;
    const SearchData& data_;
    Random& random_;
    Sharing sharing_;
    WideInserter wide_;
    InsertionRules rules_;
    std::vector<int> excluded_;                    // routes that have a share of the customer already
    std::vector<std::pair<double, int>> detours_;  // for the customer in hand, with their routes
    std::vector<double> bounds_;                   // by gap of the route in hand
    std::vector<std::uint64_t> scanned_;
    std::uint64_t scan_ = 0;
};

}  // namespace search
