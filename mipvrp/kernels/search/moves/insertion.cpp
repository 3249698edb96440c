#include "insertion.hpp"

#include "../judging/inspection.hpp"

namespace search {
namespace {

// With windows, the routes that pass in time are further away.
constexpr std::size_t nearby_customers = 40, nearby_with_windows = 100;
constexpr std::size_t most_shares = 4, routes_to_relieve = 3;
// So small that waiting only breaks ties.
constexpr double waiting_weight = 1e-9;
constexpr double prohibitive = 1e100;

}  // namespace

void Inserter::insert(int customer, const InsertionRules& rules) {
    rules_ = rules;
    excluded_.clear();
    const Stop stop = data_.whole(customer);
    const double worth = data_.sites[customer].skip_cost * rules.eagerness;
    if (data_.splits) {
        detours_.clear();
        if (!rules.strict) make_room_nearby(stop);
        if (insert_split(stop, worth)) return add_short_cuts(customer);
        state_.remove({&customer, 1});
    } else if (data_.wide.used) {
        if (wide_.insert(customer, rules)) return;
    } else if (const Option best = cheapest(stop, worth); best.found()) {
        apply(best);
        return;
    }
    state_.absent.push_back(customer);
}

Inserter::Option Inserter::cheapest(Stop stop, double limit) {
    Option best{limit};
    const auto near = data_.nearest(stop.place, data_.timed ? nearby_with_windows : nearby_customers);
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
        for (const int index : std::span(routes).first(count)) try_route(index, stop, best);
    }
    if (!best.found()) {
        // A near neighbour's route gives a good first bound.
        const auto routed = std::ranges::find_if(near, [&](int other) { return state_.where[other].route >= 0; });
        const int first = routed == near.end() ? -1 : state_.where[*routed].route;
        if (first >= 0) try_route(first, stop, best);
        for (int index = 0; index < int(state_.routes.size()); ++index)
            if (index != first) try_route(index, stop, best);
    }
    if (rules_.strict && best.found()) return best;
    for (int vehicle = 0; vehicle < int(data_.vehicles.size()); ++vehicle) try_new_route(vehicle, stop, best);
    return best;
}

inline void Inserter::try_route(int index, Stop stop, Option& best) {
    const Route& route = state_.routes[index];
    if (route.empty()) return;
    const Vehicle& vehicle = state_.vehicle_of(route);
    const Segment& whole = route.whole();
    const double delivery = whole.load.delivery + stop.quantity;
    // What the insertion costs at least, apart from its detour and lateness.
    const double floor =
        vehicle.fixed_cost + vehicle.distance_cost * whole.distance + state_.load_cost(vehicle, delivery) +
        (data_.per_busy_time + data_.per_duration) * whole.schedule.busy - route.cost - waiting_cost(whole);
    if (excess(delivery, vehicle.capacity) > 0 && (rules_.strict || floor >= best.cost)) return;
    if (!data_.types[vehicle.type].barred[stop.place] && std::ranges::find(excluded_, index) == excluded_.end())
        try_gaps(index, stop, floor, best);
}

void Inserter::try_gaps(int index, Stop stop, double floor, Option& best) {
    const Route& route = state_.routes[index];
    const Vehicle& vehicle = state_.vehicle_of(route);
    const auto promising = [&](double bound) { return floor + bound < std::min(best.cost, prohibitive); };
    if (!promising(bound_gaps(route, stop.place))) return;
    const auto try_gap = [&](int after) {
        if (!promising(bounds_[after]) || (best.found() && random_.chance(rules_.blink))) return;
        if (data_.plain && !rules_.strict) {
            best = {floor + bounds_[after], index, after, route.vehicle, stop};
        } else {
            const Segment head = data_.join(vehicle, route.heads[after], data_.visit(vehicle, stop));
            consider({0, index, after, route.vehicle, stop}, &route, data_.join(vehicle, head, route.tail(after + 1)),
                     best);
        }
    };
    const int likeliest = int(std::min_element(bounds_.begin(), bounds_.begin() + route.size() + 1) - bounds_.begin());
    try_gap(likeliest);
    for (int after = 0; after <= route.size(); ++after)
        if (after != likeliest) try_gap(after);
}

// Prices the detour and the lateness of each gap, and returns the least. The search spends most of its time here, so
// the loops have no branches.
double Inserter::bound_gaps(const Route& route, int place) {
    const Vehicle& vehicle = state_.vehicle_of(route);
    const Segment* heads = route.heads.data();
    const std::size_t row = data_.cell(place, 0);
    const int gaps = route.size() + 1;
    if (int(bounds_.size()) < gaps) bounds_.resize(gaps);
    double* bounds = bounds_.data();
    double least = infinity;
    const double *to = data_.distances.transposed + row, *from = data_.distances.values + row;
    const double rate = vehicle.distance_cost;
    const auto detour = [&](const Segment& head, const Segment& next) {
        return rate * (to[head.last] + from[next.last] - (next.distance - head.distance));
    };
    if (!data_.timed) {
        for (int gap = 0; gap < gaps; ++gap) least = std::min(least, bounds[gap] = detour(heads[gap], heads[gap + 1]));
        return least;
    }
    const double *time_to = data_.durations.transposed + row, *time_from = data_.durations.values + row;
    const double price = rules_.strict ? prohibitive / tolerance : state_.prices[Lateness], pace = vehicle.pace;
    const double allowance = rules_.strict ? tolerance : 0;
    const Site site = data_.sites[place];
    for (int gap = 0; gap < gaps; ++gap) {
        const Schedule &before = heads[gap].schedule, &after = route.tails[gaps - 1 - gap].schedule;
        const double arrival = before.earliest + before.duration - before.warp + pace * time_to[heads[gap].last];
        const double in_time = std::min(arrival, site.closes);
        const double onward = std::max(in_time, site.opens) + site.service + pace * time_from[heads[gap + 1].last];
        const double warp = before.warp + after.warp + (arrival - in_time) + (onward - std::min(onward, after.latest));
        bounds[gap] = detour(heads[gap], heads[gap + 1]) + price * (warp - std::min(warp, allowance));
        least = std::min(least, bounds[gap]);
    }
    return least;
}

double Inserter::waiting_cost(const Segment& route) const {
    return rules_.strict ? waiting_weight * (route.schedule.duration - route.schedule.busy) : 0;
}

void Inserter::try_new_route(int index, Stop stop, Option& best) {
    const Vehicle& vehicle = data_.vehicles[index];
    const bool spare = state_.may_open(vehicle.type);
    if (!rules_.may_open || !(spare || rules_.overdraw)) return;
    const double fleet_cost = state_.prices[FleetSize] * (spare ? -int(state_.lacks(vehicle.type)) : 1);
    const double distance = data_.distance(vehicle.start, stop.place) + data_.distance(stop.place, vehicle.end);
    if (fleet_cost + vehicle.fixed_cost + vehicle.distance_cost * distance >= best.cost) return;
    const Segment out = data_.join(vehicle, data_.departure(vehicle), data_.visit(vehicle, stop));
    consider({fleet_cost, -1, 0, index, stop}, nullptr, data_.join(vehicle, out, data_.arrival(vehicle)), best);
}

void Inserter::consider(Option option, const Route* route, Segment whole, Option& best) {
    const Vehicle& vehicle = data_.vehicles[option.vehicle];
    const double base = option.cost - (route ? route->cost + waiting_cost(route->whole()) : 0);
    const auto beats_best = [&](const Verdict& verdict) {
        option.cost = base + verdict.priced(state_.prices) + waiting_cost(whole);
        return option.cost < best.cost && !(rules_.strict && verdict.overfull());
    };
    if (!beats_best(data_.judge(vehicle, whole))) return;
    if (!data_.streets.empty() || data_.wide.used) {
        std::vector<Stop> stops = route ? route->stops : std::vector<Stop>{{vehicle.start, 0}, {vehicle.end, 0}};
        stops.insert(stops.begin() + option.after + 1, option.stop);
        if (!beats_best(appraise(data_, vehicle, stops, whole))) return;
    }
    best = option;
}

// The ways to fill a vehicle with a part of the quantity, cheapest for each unit first.
std::vector<Inserter::Option> Inserter::partial_options(Stop stop) {
    std::vector<Option> options;
    const auto partial = [&](double room) { return room > tolerance && excess(stop.quantity, room) > 0; };
    for (int index = 0; index < int(state_.routes.size()); ++index) {
        const double room = state_.room(index);
        Option option;
        if (partial(room)) try_route(index, {stop.place, room}, option);
        if (option.found()) options.push_back(option);
    }
    Option fresh;
    for (int vehicle = 0; vehicle < int(data_.vehicles.size()); ++vehicle)
        if (const double room = data_.vehicles[vehicle].capacity; partial(room))
            try_new_route(vehicle, {stop.place, room}, fresh);
    if (fresh.found()) options.push_back(fresh);
    std::ranges::stable_sort(options, {}, [](const Option& option) { return option.cost / option.stop.quantity; });
    return options;
}

// On one of the routes that pass nearest, which costs nothing even if another then gets the customer.
void Inserter::make_room_nearby(Stop stop) {
    for (int index = 0; index < int(state_.routes.size()); ++index)
        if (!state_.routes[index].empty()) detours_.emplace_back(bound_gaps(state_.routes[index], stop.place), index);
    const std::size_t few = std::min(routes_to_relieve, detours_.size());
    if (few == 0) return;
    std::partial_sort(detours_.begin(), detours_.begin() + few, detours_.end());
    const int route = detours_[std::size_t(random_.unit() * random_.unit() * double(few))].second;
    sharing_.make_room(route, stop.quantity - state_.room(route));
}

// Without the triangle inequality, a route may gain by calling at a customer and leaving nothing.
void Inserter::add_short_cuts(int customer) {
    for (const auto& [detour, index] : detours_) {
        Option option{0};
        if (detour < 0) try_route(index, {customer, 0}, option);
        if (option.found()) apply(option);
    }
}

// Fills the few vehicles that are cheapest for each unit, as far as that pays, and puts the rest on one more.
bool Inserter::insert_split(Stop stop, double limit) {
    while (true) {
        const std::vector<Option> shares = partial_options(stop);
        const bool too_large = excess(stop.quantity, data_.largest_capacity) > 0;
        double best = too_large ? infinity : cheapest(stop, infinity).cost, spent = 0;
        std::size_t take = best == infinity && !shares.empty();
        const std::size_t served = excluded_.size();
        Stop rest = stop;
        for (std::size_t k = 0; !too_large && k < std::min(shares.size(), most_shares); ++k) {
            spent += shares[k].cost;
            rest.quantity -= shares[k].stop.quantity;
            if (rest.quantity <= tolerance || spent > best) break;
            excluded_.push_back(shares[k].route);
            const double total = spent + cheapest(rest, infinity).cost;
            // A split that gains nothing now may leave room that pays later.
            if (total < best + data_.short_leg_cost * rules_.blink * (random_.unit() - 0.3)) best = total, take = k + 1;
        }
        excluded_.resize(served);
        if (take == 0) break;
        for (const Option& share : std::span(shares).first(take)) {
            excluded_.push_back(apply(share));
            stop.quantity -= share.stop.quantity;
            limit -= share.cost;
        }
        if (!too_large && best < infinity) break;
    }
    const Option last = cheapest(stop, limit);
    if (last.found()) excluded_.push_back(apply(last));
    return last.found();
}

int Inserter::apply(const Option& option) {
    const int route = option.route >= 0 ? option.route : state_.empty_route(option.vehicle);
    state_.insert(route, option.after, option.stop);
    return route;
}

}  // namespace search
