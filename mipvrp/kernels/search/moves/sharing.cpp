#include "sharing.hpp"

namespace search {

// Augmenting paths, shortest first.
void Sharing::make_room(int route, double wanted) {
    if (wanted <= tolerance || std::ranges::none_of(state_.routes[route].inner(), [&](Stop s) { return is_share(s); }))
        return;
    list_shares();
    relieved_.clear();
    for (int last; wanted > tolerance && (last = nearest_with_room(route)) >= 0;) {
        double moved = std::min(wanted, state_.room(last));
        for (int at = last; at != route; at = links_[at].given->route)
            moved = std::min(moved, quantity(*links_[at].given));
        for (int at = last; at != route; at = links_[at].given->route) {
            const auto [given, taken] = links_[at];
            state_.set_quantity(taken->route, taken->position, quantity(*taken) + moved);
            state_.set_quantity(given->route, given->position, quantity(*given) - moved);
            if (quantity(*given) <= 0) relieved_.push_back(given->route);
        }
        wanted -= moved;
    }
    for (const int relieved : relieved_) drop_idle_visits(relieved);
}

void Sharing::list_shares() {
    shares_.clear();
    for (int index = 0; index < int(state_.routes.size()); ++index) {
        const Route& route = state_.routes[index];
        for (int position = 1; position <= route.size(); ++position)
            if (is_share(route.stops[position])) shares_.push_back({route.stops[position].place, index, position});
    }
}

int Sharing::nearest_with_room(int route) {
    links_.assign(state_.routes.size(), {});
    reached_.assign(1, route);
    for (std::size_t next = 0; next < reached_.size(); ++next) {
        for (const Share& given : std::ranges::equal_range(shares_, reached_[next], {}, &Share::route)) {
            if (quantity(given) <= tolerance) continue;
            for (const Share& taken : shares_) {
                if (taken.customer != given.customer || taken.route == route || links_[taken.route].given) continue;
                links_[taken.route] = {&given, &taken};
                if (state_.room(taken.route) > tolerance) return taken.route;
                reached_.push_back(taken.route);
            }
        }
    }
    return -1;
}

// A visit that leaves nothing stays only as a short cut.
void Sharing::drop_idle_visits(int index) {
    const Route& route = state_.routes[index];
    const Network& network = state_.vehicle_of(route).network;
    kept_.clear();
    for (int position = 1; position <= route.size(); ++position) {
        const Stop& stop = route.stops[position];
        const int before = (kept_.empty() ? route.stops[0] : kept_.back()).place,
                  after = route.stops[position + 1].place;
        const double via = network.distance(before, stop.place) + network.distance(stop.place, after);
        if (stop.quantity > 0 || !is_share(stop) || via < network.distance(before, after)) kept_.push_back(stop);
    }
    if (int(kept_.size()) == route.size()) return;
    state_.assign(index, route.vehicle, kept_);
    state_.locate_all();
}

}  // namespace search
