#include "insertion.hpp"

#include <utility>

namespace search {
namespace {

// With windows, the routes that pass in time are further away.
constexpr std::size_t nearby_customers = 40, nearby_with_windows = 100;
// The units of a larger group take long enough to look at the clock.
constexpr std::size_t small_group = 8;
// So small that waiting only breaks ties.
constexpr double waiting_weight = 1e-9;
constexpr double prohibitive = 1e100;

// What a better option must stay below.
double ceiling(const auto& best) { return std::min(best.cost, prohibitive); }

}  // namespace

void Inserter::insert(std::span<const int> customers, const InsertionRules& rules) {
    rules_ = rules;
    prices_ = rules.strict ? GapPrices{prohibitive / tolerance, prohibitive / tolerance, tolerance}
                           : GapPrices{state_.prices[Lateness], state_.prices[Overload], 0};
    for (const int customer : customers) {
        const bool served = data_.splits                  ? insert_shares(customer)
                            : !data_.rows.choices.empty() ? insert_alternative(customer)
                            : data_.grouped               ? insert_group(customer)
                                                          : insert_whole(customer);
        if (!served) state_.absent.push_back(customer);
    }
}

bool Inserter::insert_all(std::span<const int> customers, const InsertionRules& rules) {
    bool in_time = true;
    for (const int customer : customers) {
        in_time = in_time && !state_.grace.passed();
        state_.take_aim(0, 0);
        if (in_time)
            insert({&customer, 1}, rules);
        else if (state_.where[customer].route < 0)
            state_.absent.push_back(customer);
    }
    state_.commit();
    return in_time;
}

bool Inserter::insert_whole(int customer, double bonus) {
    const Site& site = data_.sites[customer];
    const Option best = cheapest({customer, 0, site.delivery}, site.skip_cost * rules_.eagerness + bonus);
    if (best.found()) apply(best);
    return best.found();
}

// The customer's companions who are on no route come with it. If any is on a route, all go there.
bool Inserter::insert_group(int customer, double bonus) {
    const auto waits = [&](int other) { return other && state_.where[other].route < 0; };
    if (!waits(customer)) return true;
    if (data_.ties[customer].companions.size() > small_group && state_.grace.passed()) return false;
    int tied_route = -1;
    double worth = bonus;
    units_.clear();
    for (const int member : data_.ties[customer].companions) {
        if (!waits(member)) {
            tied_route = state_.where[member].route;
            continue;
        }
        worth += data_.sites[member].skip_cost * rules_.eagerness;
        const Tie& tie = data_.ties[member];
        if (waits(tie.origin)) continue;
        const int second = waits(tie.destination) ? tie.destination : 0;
        units_.push_back({member, second, data_.sites[member].delivery + data_.sites[second].delivery});
    }
    several_units_ = units_.size() > 1;
    const Option best = tied_route >= 0 ? cheapest_on(tied_route, units_[0], infinity) : cheapest(units_[0], worth);
    if (!best.found()) return false;
    const int route = apply(best);
    for (std::size_t step = 1; step < units_.size(); ++step) state_.insert(route, best_steps_[step]);
    std::erase_if(state_.absent, [&](int other) { return !waits(other); });
    return true;
}

Inserter::Option Inserter::cheapest(Unit unit, double limit) {
    Option best{limit};
    const auto near = data_.nearest(unit.first, data_.timed ? nearby_with_windows : nearby_customers);
    if (rules_.nearby) {
        // Without branches, which could not be predicted. Entry 0 stands for no route.
        scanned_.resize(state_.routes.size() + 1);
        scanned_[0] = ++scan_;
        std::array<int, nearby_with_windows + 1> routes;
        std::size_t count = 0;
        for (const int neighbour : near) {
            routes[count] = state_.where[neighbour].route;
            count += std::exchange(scanned_[routes[count] + 1], scan_) != scan_;
        }
        for (const int index : std::span(routes).first(count)) try_route(index, unit, best);
    }
    if (!best.found()) {
        // A near neighbour's route gives a good first bound.
        const auto routed = std::ranges::find_if(near, [&](int other) { return state_.where[other].route >= 0; });
        const int first = routed == near.end() ? -1 : state_.where[*routed].route;
        if (first >= 0) try_route(first, unit, best);
        for (int index = 0; index < int(state_.routes.size()); ++index)
            if (index != first) try_route(index, unit, best);
    }
    if (rules_.strict && best.found()) return best;
    for (int vehicle = 0; vehicle < int(data_.vehicles.size()); ++vehicle) try_new_route(vehicle, unit, best);
    return best;
}

Inserter::Option Inserter::cheapest_on(int route, Unit unit, double limit) {
    Option best{limit};
    try_route(route, unit, best);
    return best;
}

inline void Inserter::try_route(int index, Unit unit, Option& best) {
    const Route& route = state_.routes[index];
    if (route.empty()) return;
    if (data_.rows.stocks.empty()) return try_visits(route, index, unit, best);
    const double overdraft = stock_cost(state_.vehicle_of(route), unit);
    if (overdraft == infinity) return;
    Option option = best;
    const double limit = option.cost -= overdraft;
    try_visits(route, index, unit, option);
    if (option.cost >= limit) return;
    best = option;
    best.cost += overdraft;
}

inline void Inserter::try_visits(const Route& route, int index, Unit unit, Option& best) {
    if (several_units_)
        try_units(route, index, 0, best);
    else
        try_unit(route, index, unit, best);
}

// What the customers in hand cost by overdrawing the vehicle's depot.
double Inserter::stock_cost(const Vehicle& vehicle, Unit unit) const {
    thread_local std::vector<Stop> visits;
    visits.clear();
    for (const Unit& each : several_units_ ? std::span<const Unit>(units_) : std::span<const Unit>(&unit, 1))
        visits.insert(visits.end(), {{each.first, 0}, {each.second, 0}});
    const double overdraft = state_.ledger.overdraft_by(vehicle, visits);
    return rules_.strict && overdraft > 0 ? infinity : state_.prices[FleetSize] * overdraft;
}

void Inserter::try_new_route(int index, Unit unit, Option& best) {
    const Vehicle& vehicle = data_.vehicles[index];
    const bool spare = state_.may_open(vehicle.type);
    if (!rules_.may_open || !(spare || rules_.overdraw)) return;
    double fleet_cost = state_.prices[FleetSize] * (spare ? -int(state_.lacks(vehicle.type)) : 1);
    if (data_.rows.on_depots) {
        fleet_cost += state_.ledger.fee_to_enter(vehicle) + stock_cost(vehicle, unit);
        if (fleet_cost == infinity || state_.ledger.is_closed(vehicle)) return;
    }
    if (several_units_) {
        growing_.vehicle = index;
        growing_.stops.resize(2);
        growing_.refresh(data_, 0, 0);
        growing_.cost = 0;
        return try_units(growing_, -1, fleet_cost, best);
    }
    const int last = unit.second ? unit.second : unit.first;
    const double distance =
        vehicle.network.distance(vehicle.start, unit.first) + vehicle.network.distance(last, vehicle.end);
    if (fleet_cost + vehicle.costs.per_route + vehicle.costs.per_distance * distance >= best.cost) return;
    const Option option{fleet_cost, -1, index, {unit}};
    Segment head =
        data_.join(vehicle, data_.departure(vehicle), data_.visit(vehicle, option.insertion.first_stop(data_)));
    if (unit.second) head = data_.join(vehicle, head, data_.visit(vehicle, data_.whole(unit.second)));
    consider(option, nullptr, data_.join(vehicle, head, data_.arrival(vehicle)), best);
}

// The units of a group go in one after the other, each at its best place. `cost` is what the route costs beside them.
void Inserter::try_units(const Route& route, int index, double cost, Option& best) {
    const Route* grown = &route;
    steps_.clear();
    for (const Unit& unit : units_) {
        if (steps_.size() >= small_group && state_.grace.passed()) return;
        unfinished_ = &unit != &units_.back();
        // More customers may lift a route to its minimum load.
        const bool may_get_cheaper = unfinished_ && state_.vehicle_of(route).limits.min_load > 0;
        Option step{may_get_cheaper ? infinity : best.cost - cost};
        try_unit(*grown, index, unit, step);
        const bool goes_on = std::exchange(unfinished_, false);
        if (!step.found()) return;
        cost += step.cost;
        steps_.push_back(step.insertion);
        if (!goes_on) break;
        growing_.vehicle = grown->vehicle;
        growing_.stops = grown->stops;
        step.insertion.apply(data_, growing_.stops);
        growing_.refresh(data_, 0, 0, true);
        growing_.cost = state_.priced(growing_.verdict);
        grown = &growing_;
    }
    best = {cost, index, route.vehicle, steps_[0]};
    std::swap(steps_, best_steps_);
}

inline void Inserter::try_unit(const Route& route, int index, Unit unit, Option& best) {
    const Vehicle& vehicle = state_.vehicle_of(route);
    const Costs& costs = vehicle.costs;
    const Segment& whole = route.whole();
    const double delivery = whole.load.delivery + unit.quantity;
    // What the insertion costs at least, apart from what depends on its gap.
    double floor = costs.per_route + costs.per_distance * whole.distance +
                   state_.cost_of_deliveries(vehicle, delivery) + costs.per_driving_time() * whole.schedule.busy +
                   costs.overtime(whole.schedule.busy) - route.cost - waiting_cost(whole);
    if (data_.charges_grow) floor += route.charged;
    if (excess(delivery, vehicle.limits.capacity) > 0 && (rules_.strict || floor >= best.cost)) return;
    if (vehicle.barred[unit.first] || std::ranges::find(excluded_, index) != excluded_.end()) return;
    if (data_.folded) return try_reloads(route, index, unit, floor, best);
    const Segment visit = data_.visit(vehicle, {unit.first, unit.quantity});
    if (first_bounds_.measure(vehicle, route, visit, data_.timed, prices_) + floor < ceiling(best))
        try_gaps(route, {0, index, route.vehicle, {unit}}, visit, nullptr, floor, best);
}

// Tries a unit without a reload and, if the route may have one more, with it.
void Inserter::try_reloads(const Route& route, int index, Unit unit, double floor, Option& best) {
    const Vehicle& vehicle = state_.vehicle_of(route);
    const double joined_overload = excess(route.whole().load.peak, vehicle.limits.capacity);
    floor += state_.prices[Overload] * (route.verdict.faults[Overload] - joined_overload);
    const auto is_promising = [&](GapBounds& bounds, const Segment& piece, Reload reload, double limit) {
        return limit > (data_.trips_matter ? bounds.measure_trips(data_, vehicle, route, piece, reload, prices_, limit)
                                           : bounds.measure(vehicle, route, piece, data_.timed, prices_));
    };
    const auto try_with = [&](Reload reload, int place) {
        const Option option{0, index, route.vehicle, {.unit = unit, .reload = reload, .reload_place = place}};
        // A shipment's reload comes before its origin, or after its destination.
        const Reload second_reload = unit.second && reload == Reload::After ? reload : Reload::None;
        const Reload first_reload = second_reload == Reload::None ? reload : Reload::None;
        const Segment first = piece(vehicle, option.insertion.first_stop(data_), first_reload, place);
        if (!is_promising(first_bounds_, first, first_reload, ceiling(best) - floor)) return;
        if (!unit.second) {
            if (data_.charges_lead) first_bounds_.add_charges(data_, route, unit.first);
            return try_gaps(route, option, first, nullptr, floor, best);
        }
        const Segment second = piece(vehicle, data_.whole(unit.second), second_reload, place);
        is_promising(second_bounds_, second, second_reload, infinity);
        try_gaps(route, option, first, &second, floor, best);
    };
    try_with(Reload::None, 0);
    if (route.trips() >= vehicle.most_trips) return;
    for (const int place : vehicle.reload_places)
        for (const Reload reload : {Reload::Before, Reload::After}) try_with(reload, place);
}

// `first` and `second` are the unit's pieces, whose bounds have been measured.
void Inserter::try_gaps(const Route& route, Option option, const Segment& first, const Segment* second, double floor,
                        Option& best) {
    const Vehicle& vehicle = state_.vehicle_of(route);
    const auto try_gap = [&](int after) {
        if (floor + first_bounds_[after] >= ceiling(best)) return;
        const double least = floor + first_bounds_[after] + state_.stretch(route.verdict.value + first_bounds_[after]);
        if (least >= ceiling(best) || (best.found() && random_.chance(rules_.blink))) return;
        option.insertion.after = option.insertion.last_after = after;
        if (data_.plain && !rules_.strict) {
            best = option;
            best.cost = least;
            return;
        }
        const Segment head = data_.join(vehicle, route.heads[after], first);
        if (second)
            try_destinations(route, option, head, *second, floor, best);
        else
            consider(option, &route, data_.join(vehicle, head, route.tail(after + 1)), best);
    };
    const int likeliest = first_bounds_.likeliest();
    try_gap(likeliest);
    for (int after = 0; after <= route.size(); ++after)
        if (after != likeliest) try_gap(after);
}

// `head` ends with a shipment's origin. Its destination, `last`, may follow anywhere on the same trip.
void Inserter::try_destinations(const Route& route, Option option, Segment head, const Segment& last, double floor,
                                Option& best) {
    const Vehicle& vehicle = state_.vehicle_of(route);
    const int after = option.insertion.after;
    const double onward = vehicle.network.distance(head.last, route.stops[after + 1].place);
    floor += vehicle.costs.per_distance * (head.distance + onward - route.heads[after + 1].distance);
    int reached = after;
    for (int gap = after; gap == after || data_.is_customer(route.stops[gap].place); ++gap) {
        if (gap > after && floor + second_bounds_[gap] >= ceiling(best)) continue;
        while (reached < gap) head = data_.join(vehicle, head, data_.visit(vehicle, route.stops[++reached]));
        option.insertion.last_after = gap;
        consider(option, &route, data_.join(vehicle, data_.join(vehicle, head, last), route.tail(gap + 1)), best);
    }
}

// `whole` is the segment of the route with the insertion. A new route is null.
void Inserter::consider(Option option, const Route* route, const Segment& whole, Option& best) {
    const Vehicle& vehicle = data_.vehicles[option.vehicle];
    const double base = option.cost - (route ? route->cost + waiting_cost(route->whole()) : 0);
    const auto beats_best = [&](const Verdict& verdict) {
        option.cost = base + state_.priced(verdict) + waiting_cost(whole);
        return option.cost < best.cost && !(rules_.strict && verdict.overfull());
    };
    if (!beats_best(data_.judge(vehicle, whole))) return;
    if (data_.inspected) {
        if (route)
            trial_ = route->stops;
        else
            trial_ = {{vehicle.start, 0}, {vehicle.end, 0}};
        option.insertion.apply(data_, trial_);
        const Cutoff cutoff{&state_.prices, best.cost - base, rules_.strict};
        if (!beats_best(inspect(data_, vehicle, trial_, whole, unfinished_, cutoff))) return;
    }
    best = option;
}

inline Segment Inserter::piece(const Vehicle& vehicle, Stop stop, Reload reload, int place) const {
    const Segment visit = data_.visit(vehicle, stop);
    if (reload == Reload::None) return visit;
    if (reload == Reload::After) return data_.join(vehicle, visit, data_.reload(vehicle, place));
    return data_.join(vehicle, data_.reload(vehicle, place, vehicle.sites[stop.place].release), visit);
}

double Inserter::waiting_cost(const Segment& route) const {
    return rules_.strict ? waiting_weight * (route.schedule.duration - route.schedule.busy) : 0;
}

int Inserter::apply(const Option& option) {
    const int route = option.route >= 0 ? option.route : state_.empty_route(option.vehicle);
    state_.insert(route, option.insertion);
    return route;
}

}  // namespace search
