// The resources of the wider model: trips, shipments, groups, releases, several windows and loads of many dimensions.
//
// An arc owns the visit at its head. So a forward label includes its own vertex and a backward label does not, and both
// describe the moment just after the service there.
#pragma once

#include <bit>
#include <utility>

#include "resources.hpp"

namespace mipvrp {

// Less is better in every number.
template <int Dimensions, int Words>
struct WideState : PlainState<4> {
    struct Hold {
        double collected = 0, carried = 0, peak = 0;  // On this trip: goods for the depot, shipments, and the most.
    };
    std::array<Hold, Dimensions> holds{};
    std::array<uint64_t, Words> bits{};  // Open shipments, members of unfinished groups, and groups kept apart.
    double delivered = 0;                // Over all trips, as far as the minimum load asks. Here more is better.
    double busy = 0;                     // Travel and service.
    double pressure = 0;                 // Forward, minus the latest first departure. Backward, the earliest end.
    double trip = 0;       // Forward, the time since the trip left. Backward, the last release on the trip.
    double trip_rush = 0;  // Forward, minus the latest time at which the trip can have left.
};

template <int Dimensions, int Words>
class WideResources {
public:
    static constexpr int count = 4;
    using State = WideState<Dimensions, Words>;
    using Sums = Resources<count, false>;
    struct Use {
        Sums::Use sums;
        const WideRules::Step* step;
    };

    static bool can_hold(const WideRules& rules) { return rules.dimensions <= Dimensions && rules.bits <= 64 * Words; }
    static Use use_of(const Graph& graph, int arc) { return {Sums::use_of(graph, arc), &graph.wide->steps[arc]}; }

    WideResources(const Graph& graph, bool backward, int)
        : sums_(graph, backward, count),
          rules_(*graph.wide),
          times_(graph.duration),
          loads_(graph.loads),
          backward_(backward) {
        for (int bit = 0; bit < rules_.shipments; ++bit) set(shipments_, bit);
        unshared_ = shipments_;
        for (const std::vector<int>& members : rules_.together) {
            Bits& group = groups_.emplace_back();
            for (const int bit : members) set(group, bit), set(unshared_, bit);
        }
    }

    bool is_ordered_by_main() const { return false; }
    double horizon(int resource) const { return sums_.horizon(resource); }
    double second(const State& state) const { return rules_.only_deliveries ? state.holds[0].peak : state.used[1]; }
    double second_limit() const { return rules_.only_deliveries ? rules_.capacities[0] : horizon(1); }

    // Four of the top eight bits, chosen by the open shipments. One tag lies within another only if they are equal.
    uint32_t tag(const State& state) const {
        static constexpr auto tags = [] {
            std::array<uint8_t, 70> all{};
            for (unsigned value = 0, found = 0; value < 256; ++value)
                if (std::popcount(value) == 4) all[found++] = static_cast<uint8_t>(value);
            return all;
        }();
        uint64_t hash = 0;
        for (int word = 0; word < Words; ++word)
            hash = (hash ^ (state.bits[word] & shipments_[word])) * 0x9e3779b97f4a7c15;
        return uint32_t{tags[(hash >> 32) * tags.size() >> 32]} << 24;
    }

    State start() const {
        State state;
        if (!backward_ && minds_waiting()) state.pressure = -times_.latest_start;
        if (!backward_) state.trip_rush = -std::min(times_.latest_start + times_.slack, rules_.last_release);
        return state;
    }

    bool extend(State& state, const Use& use, int vertex, double& cost) const {
        const WideRules::Step& step = *use.step;
        if (backward_) {
            if (is_timed() && !step_back(state, step, use.sums[rules_.time])) return false;
            if (!sums_.extend(state, use.sums, vertex, cost) || !visit(state, step.head)) return false;
            if (step.reloads() && !reload(state)) return false;
        } else {
            const double left = is_timed() ? state.used[rules_.time] : 0;
            if (!sums_.extend(state, use.sums, vertex, cost) || (step.reloads() && !reload(state))) return false;
            if (is_timed() && !step_forward(state, step, left, use.sums[rules_.time])) return false;
            if (!visit(state, vertex)) return false;
        }
        return !is_timed() || can_finish(state, vertex);
    }

    // Open shipments must be the same. Without the triangle inequality, a path cannot just leave out a further one.
    double handicap(const State& a, const State& b) const {
        for (int word = 0; word < Words; ++word)
            if ((a.bits[word] ^ b.bits[word]) & (a.bits[word] | unshared_[word])) return infinity;
        if (sums_.handicap(a, b) > 0 || a.trip > b.trip + noise || a.trip_rush > b.trip_rush + noise) return infinity;
        for (int d = 0; d < rules_.dimensions; ++d)
            if (a.holds[d].peak > b.holds[d].peak + noise || a.holds[d].collected > b.holds[d].collected + noise)
                return infinity;
        const double light = a.delivered < b.delivered - noise ? loads_.underload_cost : 0;
        if (!minds_waiting()) return light;
        if (a.busy > b.busy + noise || a.pressure > b.pressure + noise) return infinity;
        // What `a` has saved in driving, it may yet have to wait.
        return light + times_.cost * std::max(0.0, b.busy - a.busy);
    }

    static bool reloads(const Use& use) { return use.step->reloads(); }

    // The same for two paths that reload next, when most of what they did on this trip is forgotten.
    double handicap_at_reload(State a, const State& b, int vertex) const {
        if (State visited = a; backward_ && !visit(visited, vertex)) return infinity;
        a.holds = b.holds;
        if (!backward_) a.trip = b.trip, a.trip_rush = b.trip_rush;
        return handicap(a, b);
    }

    double join(const State& own, const State& other, int vertex) const {
        const State &front = backward_ ? other : own, &back = backward_ ? own : other;
        if (!bits_fit(front.bits, back.bits) || sums_.join(own, other, vertex) > 0) return infinity;
        for (int d = 0; d < rules_.dimensions; ++d) {
            const auto &before = front.holds[d], &after = back.holds[d];
            if (std::max(before.peak + after.collected, after.peak + before.collected) > rules_.capacities[d])
                return infinity;
        }
        const double light = front.delivered + back.delivered < loads_.minimum ? loads_.underload_cost : 0;
        return light + (is_timed() ? join_times(front, back) : 0);
    }

private:
    using Bits = std::array<uint64_t, Words>;
    static constexpr double noise = Sums::noise;

    static void set(Bits& bits, int bit) { bits[bit / 64] |= uint64_t{1} << bit % 64; }
    // Returns whether the bit was set before.
    static bool flip(Bits& bits, int bit) { return !((bits[bit / 64] ^= uint64_t{1} << bit % 64) >> bit % 64 & 1); }

    bool is_timed() const { return rules_.time >= 0; }
    bool minds_waiting() const { return times_.time >= 0; }
    // A backward label's latest start of service.
    double latest(const State& state) const { return horizon(rules_.time) - state.used[rules_.time]; }

    bool reload(State& state) const {
        for (int word = 0; word < Words; ++word)
            if (state.bits[word] & shipments_[word]) return false;
        state.holds = {};
        return true;
    }

    // Driven backwards, deliveries are collected, pickups are dropped, and a shipment goes the other way.
    bool visit(State& state, int vertex) const {
        const WideRules::Site& site = rules_.sites[vertex];
        if (site.shipment >= 0 && flip(state.bits, site.shipment) == (site.loads != backward_)) return false;
        for (int d = 0; d < rules_.dimensions; ++d) {
            const WideRules::Goods& goods = rules_.goods[vertex * rules_.dimensions + d];
            auto& hold = state.holds[d];
            hold.collected += backward_ ? goods.delivery : goods.pickup;
            hold.carried += backward_ ? -goods.shipped : goods.shipped;
            hold.peak =
                std::max(hold.peak + (backward_ ? goods.pickup : goods.delivery), hold.collected + hold.carried);
            if (hold.peak > rules_.capacities[d]) return false;
        }
        state.delivered = std::min(state.delivered + rules_.goods[vertex * rules_.dimensions].delivery, loads_.minimum);
        for (const int bit : site.apart)
            if (flip(state.bits, bit)) return false;
        if (site.member < 0) return true;
        if (flip(state.bits, site.member)) return false;
        // A whole group is forgotten, so that such paths compare with those that never met it.
        const Bits& group = groups_[site.group];
        for (int word = 0; word < Words; ++word)
            if (group[word] & ~state.bits[word]) return true;
        for (int word = 0; word < Words; ++word) state.bits[word] &= ~group[word];
        return true;
    }

    bool bits_fit(const Bits& front, const Bits& back) const {
        uint64_t unfinished = 0;
        for (int word = 0; word < Words; ++word) {
            if (((front[word] ^ back[word]) & shipments_[word]) | (front[word] & back[word] & ~shipments_[word]))
                return false;
            unfinished |= (front[word] | back[word]) & unshared_[word] & ~shipments_[word];
        }
        return !unfinished || std::ranges::all_of(groups_, [&](const Bits& group) {
            uint64_t met = 0, missed = 0;
            for (int word = 0; word < Words; ++word)
                met |= group[word] & (front[word] | back[word]), missed |= group[word] & ~(front[word] | back[word]);
            return !met || !missed;
        });
    }

    // A later customer's release may hold back the whole trip, so the trip's own times are kept until it ends.
    bool step_forward(State& state, const WideRules::Step& step, double left, double use) const {
        if (step.reloads()) {
            if (left + step.to_depot > rules_.depot_closes) return false;
            press(state, state.busy + step.to_depot, rules_.depot_closes);
            state.trip = -step.to_depot - rules_.reload_time;
            state.trip_rush = -rules_.last_release;
        }
        double& now = state.used[rules_.time];
        now = std::max(now, step.opens);
        if (rules_.last_release > 0) {
            const double release = rules_.sites[step.head].release;
            if (release > -state.trip_rush) return false;
            state.trip += use;
            now = std::max(now, release + state.trip);
            state.trip_rush = std::max(state.trip_rush, state.trip - step.closes);
            // No release can tell a shorter time from this one.
            state.trip = std::max(state.trip, now + state.trip_rush);
        } else {
            state.trip = 0;
        }
        if (now > step.closes) return false;
        if (!minds_waiting()) return true;
        press(state, state.busy += use, step.closes);
        return std::max(state.busy, now + state.pressure) <= times_.limit;
    }

    void press(State& state, double busy, double closes) const {
        if (minds_waiting()) state.pressure = std::max(state.pressure, busy - closes + times_.slack);
    }

    bool step_back(State& state, const WideRules::Step& step, double use) const {
        double by = std::min(latest(state), step.closes);
        if (by < step.opens) return false;
        double end = step.opens + state.busy;
        state.trip = std::max(state.trip, rules_.sites[step.head].release);
        if (step.reloads()) {
            const double outward = use - step.to_depot - rules_.reload_time;
            if (state.trip + outward > by) return false;
            end = std::max(end, std::exchange(state.trip, 0) + outward + state.busy);
            by = std::min(by, rules_.depot_closes + use - step.to_depot);
        }
        state.used[rules_.time] = std::max(state.used[rules_.time], horizon(rules_.time) - by);
        if (state.trip > by - use + times_.slack && state.trip > 0) return false;
        if (!minds_waiting()) return true;
        state.pressure = std::max(state.pressure, end);
        state.busy += use;
        return std::max(state.busy, state.pressure - (by - use)) <= times_.limit;
    }

    double join_times(const State& front, const State& back) const {
        double now = front.used[rules_.time];
        if (back.trip > 0) {
            now = std::max(now, back.trip + front.trip);
            if (back.trip > -front.trip_rush || now > latest(back)) return infinity;
        }
        if (!minds_waiting()) return 0;
        const double busy = front.busy + back.busy, end = std::max(now + back.busy, back.pressure);
        const double departure = std::min(-front.pressure, latest(back) - times_.slack - front.busy);
        const double duration = std::max(busy, end - departure);
        return duration > times_.limit ? infinity : times_.cost * (duration - busy);
    }

    // Whether each open shipment can still reach its other end in time.
    bool can_finish(const State& state, int vertex) const {
        const double* deadlines = rules_.deadlines.data() + (2 * vertex + backward_) * rules_.shipments;
        for (int word = 0; word < Words; ++word)
            for (uint64_t open = state.bits[word] & shipments_[word]; open; open &= open - 1)
                if (state.used[rules_.time] > deadlines[64 * word + std::countr_zero(open)]) return false;
        return true;
    }

    Sums sums_;
    const WideRules& rules_;
    const DurationRules& times_;
    const LoadRules& loads_;
    bool backward_;
    Bits shipments_{}, unshared_{};  // Labels compare only if their `unshared_` bits are equal.
    std::vector<Bits> groups_;
};

using NarrowerWide = WideResources<2, 2>;
using Widest = WideResources<WideRules::most_dimensions, WideRules::most_bits / 64>;

// Calls `visit` with the type of the leanest resources that can express the graph.
template <class Visit>
auto with_resources(const Graph& graph, Visit visit) {
    if (graph.wide && NarrowerWide::can_hold(*graph.wide)) return visit(std::type_identity<NarrowerWide>{});
    if (graph.wide) return visit(std::type_identity<Widest>{});
    if (!graph.rich() && graph.resources == 1) return visit(std::type_identity<Resources<1, false>>{});
    if (!graph.rich() && graph.resources == 2) return visit(std::type_identity<Resources<2, false>>{});
    if (graph.resources <= 2) return visit(std::type_identity<Resources<2, true>>{});
    return visit(std::type_identity<Resources<max_resources, true>>{});
}

}  // namespace mipvrp
