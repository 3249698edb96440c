// The insertion of a delivery that may be split.
#include "insertion.hpp"

namespace search {
namespace {

constexpr std::size_t most_shares = 4, routes_to_relieve = 3;

}  // namespace

bool Inserter::insert_shares(int customer) {
    const Site& site = data_.sites[customer];
    const Unit unit{customer, 0, site.delivery};
    excluded_.clear();
    detours_.clear();
    if (!rules_.strict) make_room_nearby(unit);
    const bool served = insert_split(unit, site.skip_cost * rules_.eagerness);
    if (served)
        add_short_cuts(customer);
    else
        state_.remove({&customer, 1});
    return served;
}

// The ways to fill a vehicle with a part of the quantity, cheapest for each unit first.
std::vector<Inserter::Option> Inserter::partial_options(Unit unit) {
    std::vector<Option> options;
    const auto partial = [&](double room) { return room > tolerance && excess(unit.quantity, room) > 0; };
    for (int index = 0; index < int(state_.routes.size()); ++index) {
        const double room = state_.room(index);
        if (!partial(room)) continue;
        const Option option = cheapest_on(index, {unit.first, 0, room}, infinity);
        if (option.found()) options.push_back(option);
    }
    Option fresh;
    for (int vehicle = 0; vehicle < int(data_.vehicles.size()); ++vehicle)
        if (const double room = data_.vehicles[vehicle].limits.capacity; partial(room))
            try_new_route(vehicle, {unit.first, 0, room}, fresh);
    if (fresh.found()) options.push_back(fresh);
    std::ranges::stable_sort(options, {},
                             [](const Option& option) { return option.cost / option.insertion.unit.quantity; });
    return options;
}

// On one of the routes that pass nearest, which costs nothing even if another then gets the customer.
void Inserter::make_room_nearby(Unit unit) {
    for (int index = 0; index < int(state_.routes.size()); ++index) {
        const Route& route = state_.routes[index];
        if (route.empty()) continue;
        const Vehicle& vehicle = state_.vehicle_of(route);
        const Segment visit = data_.visit(vehicle, data_.whole(unit.first));
        detours_.emplace_back(first_bounds_.measure(vehicle, route, visit, data_.timed, prices_), index);
    }
    const std::size_t few = std::min(routes_to_relieve, detours_.size());
    if (few == 0) return;
    std::partial_sort(detours_.begin(), detours_.begin() + few, detours_.end());
    const int route = detours_[std::size_t(random_.unit() * random_.unit() * double(few))].second;
    sharing_.make_room(route, unit.quantity - state_.room(route));
}

// Without the triangle inequality, a route may gain by calling at a customer and leaving nothing.
void Inserter::add_short_cuts(int customer) {
    for (const auto& [detour, index] : detours_) {
        if (detour >= 0) continue;
        const Option option = cheapest_on(index, {customer, 0, 0}, 0);
        if (option.found()) apply(option);
    }
}

// Fills the few vehicles that are cheapest for each unit, as far as that pays, and puts the rest on one more.
bool Inserter::insert_split(Unit unit, double limit) {
    while (true) {
        const std::vector<Option> shares = partial_options(unit);
        const bool too_large = excess(unit.quantity, data_.largest_capacity) > 0;
        double best = too_large ? infinity : cheapest(unit, infinity).cost, spent = 0;
        std::size_t take = best == infinity && !shares.empty();
        const std::size_t served = excluded_.size();
        Unit rest = unit;
        for (std::size_t k = 0; !too_large && k < std::min(shares.size(), most_shares); ++k) {
            spent += shares[k].cost;
            rest.quantity -= shares[k].insertion.unit.quantity;
            if (rest.quantity <= tolerance || spent > best) break;
            excluded_.push_back(shares[k].route);
            const double total = spent + cheapest(rest, infinity).cost;
            // A split that gains nothing now may leave room that pays later.
            if (total < best + data_.short_leg_cost * rules_.blink * (random_.unit() - 0.3)) {
                best = total;
                take = k + 1;
            }
        }
        excluded_.resize(served);
        if (take == 0) break;
        for (const Option& share : std::span(shares).first(take)) {
            excluded_.push_back(apply(share));
            unit.quantity -= share.insertion.unit.quantity;
            limit -= share.cost;
        }
        if (!too_large && best < infinity) break;
    }
    const Option last = cheapest(unit, limit);
    if (last.found()) excluded_.push_back(apply(last));
    return last.found();
}

}  // namespace search
