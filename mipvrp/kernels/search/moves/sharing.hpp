// Moves goods between routes that share customers. No route changes its way, unless a visit is no longer needed.
#pragma once

#include "../solution/state.hpp"

namespace search {

class Sharing {
public:
    explicit Sharing(State& state) : state_(state), data_(state.data) {}

    // Frees up to `wanted` of a route's capacity: it leaves less at a shared customer, and another route leaves more.
    // If that route is full, it does the same in turn.
    void make_room(int route, double wanted);

private:
    struct Share {
        int customer, route, position;
    };
    // How the search came to a route: `taken` is to grow by what `given` shrinks.
    struct Link {
        const Share *given = nullptr, *taken = nullptr;
    };

    bool is_share(const Stop& stop) const { return excess(data_.sites[stop.place].delivery, stop.quantity) > 0; }
    double quantity(const Share& share) const { return state_.routes[share.route].stops[share.position].quantity; }
    void list_shares();
    int nearest_with_room(int route);
    void drop_idle_visits(int route);

    State& state_;
    const SearchData& data_;
    std::vector<Share> shares_;
    std::vector<Link> links_;
    std::vector<int> reached_, relieved_;
    std::vector<Stop> kept_;
};

}  // namespace search
