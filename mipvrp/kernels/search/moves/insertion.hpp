// Cheapest insertion: of a customer with its companions, with a reload if that pays, or in shares if it may be split.
//
// A place passes three tests, each dearer than the last: the bound of its gap, the segment of the route with it, and
// the inspection of that route. The last two are left out where the data makes the one before exact.
#pragma once

#include "gaps.hpp"
#include "sharing.hpp"

namespace search {

struct InsertionRules {
    bool strict = false;  // break no limit, and open a route only as a last resort
    bool may_open = true;
    bool overdraw = false;  // open a route even if the fleet is used up
    bool nearby = false;    // look only at the routes of neighbours
    double blink = 0;       // the chance of overlooking a position
    double eagerness = 1;   // multiplies what an optional customer is worth
};

class Inserter {
public:
    Inserter(State& state, Random& random) : state_(state), data_(state.data), random_(random), sharing_(state) {}

    // Inserts each customer with its companions, or adds it to the absent ones.
    void insert(std::span<const int> customers, const InsertionRules& rules);
    // The same for many, and for good. False if time ran out, which leaves the rest absent.
    bool insert_all(std::span<const int> customers, const InsertionRules& rules);

private:
    struct Option {
        double cost = infinity;
        int route = -1, vehicle = -1;  // no route but a vehicle: a new route
        Insertion insertion{};

        bool found() const { return vehicle >= 0; }
    };

    // Serving the customer is worth its penalty and the `bonus`.
    bool insert_whole(int customer, double bonus = 0);
    bool insert_group(int customer, double bonus = 0);
    Option cheapest(Unit unit, double limit);
    Option cheapest_on(int route, Unit unit, double limit);
    void try_route(int index, Unit unit, Option& best);
    void try_visits(const Route& route, int index, Unit unit, Option& best);
    double stock_cost(const Vehicle& vehicle, Unit unit) const;
    void try_new_route(int vehicle, Unit unit, Option& best);
    void try_units(const Route& route, int index, double base, Option& best);
    void try_unit(const Route& route, int index, Unit unit, Option& best);
    void try_reloads(const Route& route, int index, Unit unit, double floor, Option& best);
    void try_gaps(const Route& route, Option option, const Segment& first, const Segment* second, double floor,
                  Option& best);
    void try_destinations(const Route& route, Option option, Segment head, const Segment& last, double floor,
                          Option& best);
    void consider(Option option, const Route* route, const Segment& whole, Option& best);
    Segment piece(const Vehicle& vehicle, Stop stop, Reload reload, int place) const;
    double waiting_cost(const Segment& route) const;
    int apply(const Option& option);

    // In alternatives.cpp.
    bool insert_alternative(int customer);
    int best_member(const Alternatives& choice, int otherwise);

    // In shares.cpp.
    bool insert_shares(int customer);
    bool insert_split(Unit unit, double limit);
    std::vector<Option> partial_options(Unit unit);
    void make_room_nearby(Unit unit);
    void add_short_cuts(int customer);

    State& state_;
    const SearchData& data_;
    Random& random_;
    Sharing sharing_;
    InsertionRules rules_;
    GapPrices prices_{};
    GapBounds first_bounds_, second_bounds_;  // for the unit and the route in hand
    std::vector<Stop> trial_;
    std::vector<std::uint64_t> scanned_;
    std::uint64_t scan_ = 0;

    // While a group of several units is in hand: those units, and how they go onto the route in hand and the best one.
    std::vector<Unit> units_;
    std::vector<Insertion> steps_, best_steps_;
    Route growing_;
    bool several_units_ = false, unfinished_ = false;

    // While a split customer is in hand: the routes that have a share already, and the detour of each route.
    std::vector<int> excluded_;
    std::vector<std::pair<double, int>> detours_;
};

}  // namespace search
