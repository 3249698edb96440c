#include "insertion.hpp"

#include "streets.hpp"

namespace search {
namespace {

constexpr std::size_t nearby_customers = 50;
constexpr std::size_t most_shares = 4;
// So small that waiting only breaks ties.
constexpr double waiting_weight = 1e-9;

}  // namespace

void Inserter::insert(int customer, const InsertionRules& rules) {
    rules_ = rules;
    excluded_.clear();
    const Stop stop = problem_.whole(customer);
    const double worth = problem_.sites[customer].skip_cost * rules.eagerness;
    if (problem_.splits) {
        if (insert_split(stop, worth)) return;
        state_.remove({&customer, 1});
    } else if (const Option best = cheapest(stop, worth); best.found()) {
        apply(best);
        return;
    }
    state_.absent.push_back(customer);
}

Inserter::Option Inserter::cheapest(Stop stop, double limit) {
    Option best{limit};
    if (rules_.nearby) {
        scanned_.resize(state_.routes.size());
        ++scan_;
        const std::vector<int>& near = problem_.neighbours[stop.place];
        for (std::size_t rank = 0; rank < std::min(nearby_customers, near.size()); ++rank) {
            const int index = state_.where[near[rank]].route;
            if (index >= 0 && std::exchange(scanned_[index], scan_) != scan_) try_route(index, stop, best);
        }
    }
    if (!best.found())
        for (int index = 0; index < int(state_.routes.size()); ++index) try_route(index, stop, best);
    if (rules_.strict && best.found()) return best;
    for (int vehicle = 0; vehicle < int(problem_.vehicles.size()); ++vehicle) try_new_route(vehicle, stop, best);
    return best;
}

void Inserter::try_route(int index, Stop stop, Option& best) {
    const Route& route = state_.routes[index];
    if (route.empty() || std::ranges::find(excluded_, index) != excluded_.end()) return;
    const Vehicle& vehicle = state_.vehicle_of(route);
    const Segment& whole = route.whole();
    const double delivery = whole.load.delivery + stop.quantity;
    const bool overloads = excess(delivery, vehicle.capacity) > 0;
    // What the insertion costs at least, apart from the detour. Most positions fail on this and their detour alone.
    const double floor = vehicle.fixed_cost + vehicle.distance_cost * whole.distance + problem_.time_value(whole.schedule) +
                         state_.load_cost(vehicle, delivery) - route.cost -
                         problem_.duration_cost * (whole.schedule.duration - whole.schedule.busy);
    if (overloads && (rules_.strict || floor >= best.cost)) return;
    const Segment visit = problem_.visit(vehicle, stop);
    if (visit.barred) return;

    const double* from = problem_.distances + problem_.cell(stop.place, 0);
    const double* to = problem_.distances_transposed + problem_.cell(stop.place, 0);
    const double slack = rules_.strict ? waiting_weight * whole.schedule.duration : 0;
    for (int after = 0; after <= route.size(); ++after) {
        const Segment &head = route.heads[after], &next = route.heads[after + 1];
        const double detour = to[head.last] + from[next.last] - (next.distance - head.distance);
        const double least = floor + vehicle.distance_cost * detour - slack;
        if (least >= best.cost) continue;
        const Segment& tail = route.tail(after + 1);
        if (problem_.timed) {
            const Schedule& before = head.schedule;
            const double ready = before.earliest + before.duration - before.warp;
            const double late = std::max(ready - visit.schedule.latest, 0.0) +
                                std::max(std::max(ready, visit.schedule.earliest) + visit.schedule.busy - tail.schedule.latest, 0.0);
            if (least + state_.prices[Lateness] * late >= best.cost) continue;
        }
        const Segment joined = problem_.join(vehicle, problem_.join(vehicle, head, visit), tail);
        consider({0, index, after, route.vehicle, stop}, &route, joined, best);
    }
}

void Inserter::try_new_route(int index, Stop stop, Option& best) {
    const Vehicle& vehicle = problem_.vehicles[index];
    const bool spare = state_.may_open(vehicle.type);
    if (!rules_.may_open || !(spare || rules_.overdraw)) return;
    const double fleet_cost = state_.prices[Fleet] * (spare ? -int(state_.lacks(vehicle.type)) : 1);
    const double distance = problem_.distance(vehicle.start, stop.place) + problem_.distance(stop.place, vehicle.end);
    if (fleet_cost + vehicle.fixed_cost + vehicle.distance_cost * distance >= best.cost) return;
    const Segment out = problem_.join(vehicle, problem_.departure(vehicle), problem_.visit(vehicle, stop));
    consider({fleet_cost, -1, 0, index, stop}, nullptr, problem_.join(vehicle, out, problem_.arrival(vehicle)), best);
}

void Inserter::consider(Option option, const Route* route, Segment whole, Option& best) {
    const Vehicle& vehicle = problem_.vehicles[option.vehicle];
    const auto waiting = [](const Segment& s) { return waiting_weight * (s.schedule.duration - s.schedule.busy); };
    const double base = option.cost - (route ? route->cost + (rules_.strict ? waiting(route->whole()) : 0) : 0);
    const auto beats_best = [&] {
        const Verdict verdict = problem_.judge(vehicle, whole);
        option.cost = base + verdict.priced(state_.prices) + (rules_.strict ? waiting(whole) : 0);
        return option.cost < best.cost && !(rules_.strict && verdict.overfull());
    };
    if (!beats_best() || (best.found() && random_.chance(rules_.blink))) return;
    if (!problem_.streets.empty()) {
        std::vector<Stop> stops = route ? route->stops : std::vector<Stop>{{vehicle.start, 0}, {vehicle.end, 0}};
        stops.insert(stops.begin() + option.after + 1, option.stop);
        whole = choose_streets(problem_, vehicle, stops).whole;
        if (!beats_best()) return;
    }
    best = option;
}

// The ways to fill a vehicle with a part of the quantity, cheapest for each unit first.
std::vector<Inserter::Option> Inserter::partial_options(Stop stop) {
    std::vector<Option> options;
    const auto partial = [&](double room) { return room > tolerance && excess(stop.quantity, room) > 0; };
    for (int index = 0; index < int(state_.routes.size()); ++index) {
        const Route& route = state_.routes[index];
        const double room = state_.vehicle_of(route).capacity - route.whole().load.delivery;
        Option option;
        if (partial(room)) try_route(index, {stop.place, room}, option);
        if (option.found()) options.push_back(option);
    }
    Option fresh;
    for (int vehicle = 0; vehicle < int(problem_.vehicles.size()); ++vehicle)
        if (const double room = problem_.vehicles[vehicle].capacity; partial(room))
            try_new_route(vehicle, {stop.place, room}, fresh);
    if (fresh.found()) options.push_back(fresh);
    std::ranges::stable_sort(options, {}, [](const Option& option) { return option.cost / option.stop.quantity; });
    return options;
}

// Fills the few vehicles that are cheapest for each unit, as far as that pays, and puts the rest on one more.
bool Inserter::insert_split(Stop stop, double limit) {
    while (true) {
        const std::vector<Option> shares = partial_options(stop);
        const bool too_large = excess(stop.quantity, problem_.largest_capacity) > 0;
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
            if (total < best + problem_.short_leg_cost * rules_.blink * (random_.unit() - 0.3)) best = total, take = k + 1;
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
    if (last.found()) apply(last);
    return last.found();
}

int Inserter::apply(const Option& option) {
    const int route = option.route >= 0 ? option.route : state_.empty_route(option.vehicle);
    state_.insert(route, option.after, option.stop);
    return route;
}

}  // namespace search
