#include "local_search.hpp"

#include <cmath>
#include <initializer_list>
#include <numeric>

#include "insertion.hpp"

namespace search {
namespace {

constexpr std::size_t granular_neighbours = 20;
// Under a minimax objective, moves aim this share below the largest value.
constexpr double aim_below = 2e-3;

// The visits at positions `from` to `to` of a route; none if `from` is beyond `to`.
struct Piece {
    const Route& route;
    int from, to;
    bool reversed = false;

    int size() const { return to - from + 1; }
    const Stop& stop(int step) const { return route.stops[reversed ? to - step : from + step]; }
};

// What a move would make of a route.
struct Proposal {
    int route;
    std::initializer_list<Piece> pieces;
};

Segment drive(const SearchData& data, int index, std::initializer_list<Piece> pieces) {
    const Vehicle& vehicle = data.vehicles[index];
    Segment whole = data.departure(vehicle);
    for (const Piece& piece : pieces) {
        if (piece.size() <= 0) continue;
        const bool stored = piece.route.vehicle == index && !piece.reversed;
        if (stored && piece.from == 1 && whole.visits == 0)
            whole = piece.route.heads[piece.to];
        else if (stored && piece.to == piece.route.size() && &piece == pieces.end() - 1)
            return data.join(vehicle, whole, piece.route.tail(piece.from));
        else
            for (int step = 0; step < piece.size(); ++step)
                whole = data.join(vehicle, whole, data.visit(vehicle, piece.stop(step)));
    }
    return data.join(vehicle, whole, data.arrival(vehicle));
}

Verdict driven_by(const SearchData& data, int vehicle, const Route& route) {
    if (!data.inspected) return data.judge(data.vehicles[vehicle], drive(data, vehicle, {{route, 1, route.size()}}));
    thread_local Route other;
    other.vehicle = vehicle;
    other.stops = route.stops;
    other.refresh(data, 0, 0);
    return other.verdict;
}

class Descent {
public:
    Descent(State& state, Random& random) : state_(state), data_(state.data), inserter_(state, random) {
        state.take_aim(0, aim_below);
    }

    bool move_pair(int customer, int neighbour) {
        const Position u = state_.where[customer], v = state_.where[neighbour];
        if (u.route == v.route)
            return within(u.route, u.index, v.index) || (v.index == 1 && within(u.route, u.index, 0));
        return between(u, v) || (v.index == 1 && between(u, {v.route, 0}));
    }

    // Exchanges a customer of each route, putting each at the best place in its new route (Vidal 2022).
    bool swap_star(int first, int second) {
        const Route &a = state_.routes[first], &b = state_.routes[second];
        const std::vector<Gaps> into_b = best_gaps(a, b), into_a = best_gaps(b, a);
        double best = 0;
        int i = 0, j = 0, gap_a = 0, gap_b = 0;
        for (int u = 1; u <= a.size(); ++u)
            for (int v = 1; v <= b.size(); ++v) {
                const auto [cost_a, after_a] = exchange(a, u, b.stops[v], into_a[v]);
                const auto [cost_b, after_b] = exchange(b, v, a.stops[u], into_b[u]);
                if (cost_a + cost_b < best) best = cost_a + cost_b, i = u, j = v, gap_a = after_a, gap_b = after_b;
            }
        // Of the pieces on either side of the newcomer, those that the gap does not reach are empty.
        return i > 0 && attempt({{first,
                                  {{a, 1, std::min(i - 1, gap_a)},
                                   {a, i + 1, gap_a},
                                   {b, j, j},
                                   {a, gap_a + 1, i - 1},
                                   {a, std::max(i, gap_a) + 1, a.size()}}},
                                 {second,
                                  {{b, 1, std::min(j - 1, gap_b)},
                                   {b, j + 1, gap_b},
                                   {a, i, i},
                                   {b, gap_b + 1, j - 1},
                                   {b, std::max(j, gap_b) + 1, b.size()}}}});
    }

    // Serves, skips or splits a customer afresh, on a new route if that is best.
    bool reinsert(int customer) {
        const std::span<const int> group = data_.ties[customer].companions;
        state_.remove(group);
        for (const int member : group) std::erase(state_.absent, member);
        inserter_.insert(group, {.nearby = true});
        return keep_if_better();
    }

    bool keep_if_better() {
        const double cost = state_.cost();
        if (cost >= cost_ - noise()) return state_.rollback(), false;
        cost_ = cost;
        state_.commit();
        state_.take_aim(0, aim_below);
        return true;
    }

private:
    using Gap = std::pair<double, int>;  // a detour, and the position that it follows
    using Gaps = std::array<Gap, 3>;

    bool between(Position u, Position v) {
        const Route &a = state_.routes[u.route], &b = state_.routes[v.route];
        const int i = u.index, j = v.index, m = a.size(), n = b.size();
        // Relocates or swaps: one or two visits from i on take the place of up to two that end at j.
        for (int given = 1; given <= std::min(2, m - i + 1); ++given)
            for (int taken = 0; taken <= std::min(given, j); ++taken)
                if (attempt({{u.route, {{a, 1, i - 1}, {b, j - taken + 1, j}, {a, i + given, m}}},
                             {v.route, {{b, 1, j - taken}, {a, i, i + given - 1}, {b, j + 1, n}}}}))
                    return true;
        // 2-opt*, straight and reversed.
        return attempt({{u.route, {{a, 1, i - 1}, {b, j + 1, n}}}, {v.route, {{b, 1, j}, {a, i, m}}}}) ||
               attempt({{u.route, {{a, 1, i}, {b, 1, j, true}}}, {v.route, {{a, i + 1, m, true}, {b, j + 1, n}}}});
    }

    bool within(int index, int i, int j) {
        const Route& a = state_.routes[index];
        const int m = a.size(), low = std::min(i, j), high = std::max(i, j);
        for (int last = i; last <= std::min(i + 1, m); ++last) {
            if (j > last && attempt({{index, {{a, 1, i - 1}, {a, last + 1, j}, {a, i, last}, {a, j + 1, m}}}}))
                return true;
            if (j < i - 1 && attempt({{index, {{a, 1, j}, {a, i, last}, {a, j + 1, i - 1}, {a, last + 1, m}}}}))
                return true;
        }
        if (high - low > 1 && attempt({{index, {{a, 1, low}, {a, low + 1, high, true}, {a, high + 1, m}}}}))
            return true;
        return low > 0 &&
               attempt({{index,
                         {{a, 1, low - 1}, {a, high, high}, {a, low + 1, high - 1}, {a, low, low}, {a, high + 1, m}}}});
    }

    // Screens a move by distance and load, then by its segments, and makes it only if the real cost falls.
    bool attempt(std::initializer_list<Proposal> move) {
        double before = -noise(), least = 0, estimate = 0;
        for (const Proposal& proposal : move) before += state_.routes[proposal.route].cost, least += floor(proposal);
        if (least >= before) return false;
        for (const Proposal& proposal : move) {
            const Route& route = state_.routes[proposal.route];
            const Segment whole = drive(data_, route.vehicle, proposal.pieces);
            estimate += state_.priced(data_.judge(state_.vehicle_of(route), whole));
        }
        if (estimate >= before) return false;
        std::vector<std::vector<Stop>> visits;
        for (const Proposal& proposal : move) {
            visits.emplace_back();
            for (const Piece& piece : proposal.pieces)
                for (int step = 0; step < piece.size(); ++step) visits.back().push_back(piece.stop(step));
        }
        if (!may_pay_in_time(move, visits, before)) return false;
        for (const Proposal& proposal : move)
            state_.assign(proposal.route, state_.routes[proposal.route].vehicle, visits[&proposal - move.begin()]);
        return keep_if_better();
    }

    // A timekeeper charges much that segments miss. It is asked for its quickest bounds first, and then for trials.
    bool may_pay_in_time(std::initializer_list<Proposal> move, const std::vector<std::vector<Stop>>& visits,
                         double before) {
        const auto has_slow_clock = [&](const Proposal& proposal) {
            const Vehicle& vehicle = state_.vehicle_of(state_.routes[proposal.route]);
            return vehicle.timekeeper && !vehicle.has_wayfinder;
        };
        if (std::ranges::none_of(move, has_slow_clock)) return true;
        std::array<double, 2> costs{};
        for (const bool is_quick : {true, false})
            for (std::size_t k = 0; k < move.size(); ++k) {
                const Proposal& proposal = move.begin()[k];
                const int index = state_.routes[proposal.route].vehicle;
                const Vehicle& vehicle = data_.vehicles[index];
                trial_ = {{vehicle.start, 0}, {vehicle.end, 0}};
                trial_.insert(trial_.begin() + 1, visits[k].begin(), visits[k].end());
                const Cutoff cutoff{&state_.prices, is_quick ? -infinity : before - costs[1 - k]};
                const Segment whole = drive(data_, index, proposal.pieces);
                costs[k] = state_.priced(inspect(data_, vehicle, trial_, whole, false, cutoff));
                if (costs[0] + costs[1] >= before) return false;
            }
        return true;
    }

    // A piece is taken to be as long as it was, even if reversed or driven by another type.
    double floor(const Proposal& proposal) const {
        const Vehicle& vehicle = state_.vehicle_of(state_.routes[proposal.route]);
        double distance = 0, delivery = 0;
        int place = vehicle.start;
        for (const Piece& piece : proposal.pieces) {
            if (piece.size() <= 0) continue;
            const std::vector<Segment>& heads = piece.route.heads;
            distance += vehicle.network.distance(place, piece.stop(0).place) + heads[piece.to].distance -
                        heads[piece.from].distance;
            delivery += heads[piece.to].load.delivery - heads[piece.from - 1].load.delivery;
            place = piece.stop(piece.size() - 1).place;
        }
        if (place == vehicle.start) return 0;
        distance += vehicle.network.distance(place, vehicle.end);
        return vehicle.costs.per_route + vehicle.costs.per_distance * distance +
               state_.cost_of_deliveries(vehicle, delivery);
    }

    double detour(const Route& route, int before, int place, int after) const {
        const int tail = route.stops[before].place, head = route.stops[after].place;
        const Network& network = state_.vehicle_of(route).network;
        return network.distance(tail, place) + network.distance(place, head) - network.distance(tail, head);
    }

    // Removing a visit spoils two gaps, so the best three hold the best that is left.
    std::vector<Gaps> best_gaps(const Route& source, const Route& target) const {
        std::vector<Gaps> all(source.size() + 1);
        for (int at = 1; at <= source.size(); ++at) {
            all[at].fill({infinity, 0});
            for (int after = 0; after <= target.size(); ++after) {
                Gap gap{detour(target, after, source.stops[at].place, after + 1), after};
                for (Gap& kept : all[at])
                    if (gap < kept) std::swap(gap, kept);
            }
        }
        return all;
    }

    // The change in distance and load cost if `newcomer` replaces the visit at `leaving`, and where it goes.
    Gap exchange(const Route& route, int leaving, Stop newcomer, const Gaps& gaps) const {
        Gap best{detour(route, leaving - 1, newcomer.place, leaving + 1), leaving - 1};
        for (const Gap& gap : gaps)
            if (gap.second != leaving - 1 && gap.second != leaving) best = std::min(best, gap);
        const Vehicle& vehicle = state_.vehicle_of(route);
        const double saved = detour(route, leaving - 1, route.stops[leaving].place, leaving + 1);
        const double delivery = route.whole().load.delivery, shift = newcomer.quantity - route.stops[leaving].quantity;
        const double loading =
            state_.cost_of_deliveries(vehicle, delivery + shift) - state_.cost_of_deliveries(vehicle, delivery);
        return {vehicle.costs.per_distance * (best.first - saved) + loading, best.second};
    }

    double noise() const { return 1e-12 * std::abs(cost_); }

    State& state_;
    const SearchData& data_;
    Inserter inserter_;
    double cost_ = state_.cost();
    std::vector<Stop> trial_;
};

// What the fees and the overdrafts grow by if a route gets this vehicle.
double cost_of_moving(const State& state, const Route& route, const Vehicle& vehicle) {
    const Vehicle& own = state.vehicle_of(route);
    const Ledger& ledger = state.ledger;
    if (!state.data.rows.on_depots || vehicle.depot == own.depot) return 0;
    if (ledger.is_closed(vehicle)) return infinity;
    const double overdraft = ledger.overdraft_by(vehicle, route.inner()) + ledger.overdraft_by(own, route.inner(), -1);
    return ledger.fee_to_enter(vehicle) - ledger.fee_to_stay(own) + state.prices[FleetSize] * overdraft;
}

}  // namespace

void refit(State& state, int index) {
    const SearchData& data = state.data;
    const Route& route = state.routes[index];
    if (route.empty() || data.vehicles.size() == 1) return;
    const int type = state.vehicle_of(route).type;
    const int needed = state.used[type] <= data.types[type].fewest;
    std::pair best{route.cost, route.vehicle};
    for (int other = 0; other < int(data.vehicles.size()); ++other) {
        const Vehicle& vehicle = data.vehicles[other];
        if (other == route.vehicle || (vehicle.type != type && !state.has_spare(vehicle.type))) continue;
        double fleet = vehicle.type == type ? 0 : state.prices[FleetSize] * (needed - state.lacks(vehicle.type));
        fleet += cost_of_moving(state, route, vehicle);
        const double loading = state.cost_of_deliveries(vehicle, route.whole().load.delivery);
        if (fleet + vehicle.costs.per_route + loading >= best.first) continue;
        const double cost = fleet + state.priced(driven_by(data, other, route));
        if (cost < best.first) best = {cost, other};
    }
    if (best.second != route.vehicle)
        state.assign(index, best.second, std::vector(route.inner().begin(), route.inner().end()));
}

void descend(State& state, Random& random, const Deadline& deadline) {
    Descent descent(state, random);
    std::vector<int> order(state.data.customers);
    std::iota(order.begin(), order.end(), 1);
    random.shuffle(order);
    // Segments screen moves badly where there are reloads or companions.
    const bool screened = !state.data.reloads && !state.data.grouped;
    std::vector<std::uint64_t> tested(order.size() + 1);
    for (bool improved = true; improved;) {
        improved = false;
        std::vector<std::pair<int, int>> adjacent_routes;
        for (const int customer : order) {
            if (deadline.passed()) return;
            const std::uint64_t last_test = std::exchange(tested[customer], state.clock);
            const auto is_fresh = [&](int route) { return route < 0 || state.routes[route].changed > last_test; };
            if (is_fresh(state.where[customer].route)) improved |= descent.reinsert(customer);
            for (const int neighbour : state.data.nearest(customer, screened ? granular_neighbours : 0)) {
                const int own = state.where[customer].route, other = state.where[neighbour].route;
                if (own < 0 || other < 0 || !(is_fresh(own) || is_fresh(other))) continue;
                if (own != other) adjacent_routes.push_back(std::minmax(own, other));
                improved |= descent.move_pair(customer, neighbour);
            }
        }
        std::ranges::sort(adjacent_routes);
        adjacent_routes.erase(std::unique(adjacent_routes.begin(), adjacent_routes.end()), adjacent_routes.end());
        for (const auto& [first, second] : adjacent_routes)
            improved |= !deadline.passed() && descent.swap_star(first, second);
        for (int route = 0; route < int(state.routes.size()); ++route) {
            if (deadline.passed()) return;
            refit(state, route);
            if (!state.touched().empty()) improved |= descent.keep_if_better();
        }
    }
}

}  // namespace search
