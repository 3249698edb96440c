// Several resources as one: some sums, and at most one of each other kind. It is all that a labeller knows of them.
//
// The first sum, the main one, orders the labels. Beyond the concept, a kind may offer:
//   raise(state, sums, vertex)       after a step, lifts a sum that is a lower bound on its own level;
//   can_finish(state, sums, vertex)  then says false if no completion can fit;
//   handicap_at_reload(a, b)         a smaller handicap, for two paths that both reload next;
//   shed(a, b, limit)                takes from a new state b the parts whose handicap against a is within the limit,
//                                    and is true if none is left. One kind of a graph at most may offer it;
//   key(state)                       a hash that is equal for states that can dominate or complete each other;
//   heap_bytes(state)                the memory that it holds beyond its size;
//   least_charge(state, step)        a quick lower bound on what a step charges;
//   preview(state, step, sums, cost) the same and what `raise` would do, at once; false if the step is not allowed;
//   a `limit` for handicap and join  above which their result may be infinite;
//   be_rough()                       lets it lose paths or overprice them from now on, if that saves time;
//   work(state)                      what a step or a join takes in the meter's units, if that is far from nothing;
//   words(state)                     its bits, the first of which are the open shipments;
//   gauge(state, vertex)             a number that is no greater for a state that dominates, and of which two states
//                                    that join have at most `gauge_limit()` together; unless that is infinite.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>
#include <variant>

#include "sums.hpp"

namespace mipvrp::resources {

template <class Kind>
concept is_slow = requires { &Kind::least_charge; } || requires { &Kind::preview; };
template <class Kind>
concept foresees_sums = requires { &Kind::preview; } || !requires { &Kind::raise; };

template <int N, Resource... Kinds>
class Pack {
    template <class Kind>
    struct Part {
        typename Kind::State state{};
    };
    struct Nothing {
        Nothing(const Leg&) {}
    };

public:
    static constexpr bool has_only_sums = sizeof...(Kinds) == 0;
    // Whether a step takes so long that `preview` should go first, and that gives the sums as they will be.
    static constexpr bool has_preview = (is_slow<Kinds> || ...) && (foresees_sums<Kinds> && ...);
    static constexpr bool can_shed = (requires { &Kinds::shed; } || ...);
    static constexpr bool has_keys = (requires { &Kinds::key; } || ...);

    struct State : Part<Sums<N>>, Part<Kinds>... {
        auto& sums() { return Part<Sums<N>>::state; }
        const auto& sums() const { return Part<Sums<N>>::state; }
        double main() const { return sums()[0]; }
    };
    // The sums turn most paths down, so their step is kept at hand. The others' are looked up.
    struct Step {
        typename Sums<N>::Step sums;
        [[no_unique_address]] std::conditional_t<has_only_sums, Nothing, Leg> leg;
    };

    // `others` is a list of variants, each with the data of one resource. None may be left over.
    static bool can_hold(const SumsData& sums, const auto& others) {
        [[maybe_unused]] const auto holds = [&]<class Kind>(std::type_identity<Kind>) {
            const auto* data = data_of<Kind>(others);
            return data && Kind::can_hold(*data);
        };
        return Sums<N>::can_hold(sums) && others.size() == (size_t{0} + ... + holds(std::type_identity<Kinds>{}));
    }

    // If `relaxed`, the main sum is the only sum that binds. A `rough` pack serves only to find good paths.
    Pack(const SumsData& sums, const auto& others, bool backward, bool relaxed = false, bool rough = false)
        : sums_(sums, backward, relaxed ? 1 : N), kinds_(make<Kinds>(others, backward, rough)...), backward_(backward) {
        if (sums_.binds(1)) gauge_limit_ = sums_.horizon(1);
        for_each([&](const auto& kind) {
            if constexpr (requires { kind.gauge_limit(); })
                if (kind.gauge_limit() < infinity) gauge_limit_ = kind.gauge_limit();
        });
    }

    double horizon() const { return sums_.horizon(0); }
    // Whether less of the main sum is all that dominance asks of the resources.
    bool is_ordered_by_main() const { return has_only_sums && !sums_.binds(1); }

    State start() const {
        State state;
        for_each([&]<class Kind>(const Kind& kind) { of<Kind>(state) = kind.start(); });
        return state;
    }

    Step step(const Leg& leg) const { return {sums_.step(leg), leg}; }
    static bool reloads(const Step& step) {
        if constexpr (has_only_sums)
            return false;
        else
            return step.leg.reloads;
    }

    // Adds to `cost` what the arcs' costs cannot hold. False if a limit is passed.
    [[gnu::always_inline]] bool extend(State& state, const Step& step, double& cost) const {
        Strict judge{cost};
        if (!sums_.extend(state.sums(), step.sums, judge)) return false;
        if constexpr (has_only_sums)
            return true;
        else
            return extend_others(state, step.leg, judge);
    }

    // Gives `to` its sums alone, and adds to `cost` no more than `extend` would.
    bool preview(const State& from, State& to, const Step& step, double& cost) const {
        Strict judge{cost};
        to.sums() = from.sums();
        if (!sums_.extend(to.sums(), step.sums, judge)) return false;
        return all_of([&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::least_charge; })
                cost += kind.least_charge(of<Kind>(from), kind.step(step.leg));
            if constexpr (requires { &Kind::preview; })
                return kind.preview(of<Kind>(from), kind.step(step.leg), to.sums(), cost);
            return true;
        });
    }

    double handicap(const State& a, const State& b, double limit = infinity) const {
        return total(sums_.handicap(a.sums(), b.sums()),
                     [&](const auto& kind) { return handicap_of(kind, a, b, limit); });
    }

    // Whether a's handicap is within the limit, against all that is left of b. That may become less.
    bool shed(const State& a, State& b, double limit) const {
        limit -= total(sums_.handicap(a.sums(), b.sums()), [&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::shed; })
                return 0.0;
            else
                return handicap_of(kind, a, b, limit);
        });
        return limit >= 0 && all_of([&]<class Kind>(const Kind& kind) {
                   if constexpr (requires { &Kind::shed; }) return kind.shed(of<Kind>(a), of<Kind>(b), limit);
                   return true;
               });
    }

    double handicap_at_reload(const State& a, const State& b) const {
        return total(sums_.handicap(a.sums(), b.sums()), [&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::handicap_at_reload; })
                return kind.handicap_at_reload(of<Kind>(a), of<Kind>(b));
            else
                return kind.handicap(of<Kind>(a), of<Kind>(b));
        });
    }

    // Of a path in this pack's direction, and one in the other.
    double join(const State& own, const State& other, int vertex, double limit = infinity) const {
        const State &front = backward_ ? other : own, &back = backward_ ? own : other;
        return total(sums_.join(own.sums(), other.sums(), vertex), [&]<class Kind>(const Kind& kind) {
            if constexpr (requires { kind.join(of<Kind>(front), of<Kind>(back), vertex, limit); })
                return kind.join(of<Kind>(front), of<Kind>(back), vertex, limit);
            else
                return kind.join(of<Kind>(front), of<Kind>(back), vertex);
        });
    }

    uint64_t key(const State& state) const {
        uint64_t hash = 0;
        for_each([&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::key; }) hash ^= kind.key(of<Kind>(state));
        });
        return hash;
    }

    std::span<const uint64_t> words(const State& state) const {
        std::span<const uint64_t> found;
        for_each([&]<class Kind>(const Kind&) {
            if constexpr (requires { &Kind::words; }) found = Kind::words(of<Kind>(state));
        });
        return found;
    }

    size_t heap_bytes(const State& state) const {
        size_t bytes = 0;
        for_each([&]<class Kind>(const Kind&) {
            if constexpr (requires { &Kind::heap_bytes; }) bytes += Kind::heap_bytes(of<Kind>(state));
        });
        return bytes;
    }

    int64_t work(const State& state) const {
        int64_t units = 0;
        for_each([&]<class Kind>(const Kind&) {
            if constexpr (requires { &Kind::work; }) units += Kind::work(of<Kind>(state));
        });
        return units;
    }

    // A kind's gauge, or else the second sum.
    double gauge_limit() const { return gauge_limit_; }
    double gauge(const State& state, int vertex) const {
        double gauge = sums_.binds(1) ? state.sums()[N > 1] : 0;
        for_each([&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::gauge; })
                if (kind.gauge_limit() < infinity) gauge = kind.gauge(of<Kind>(state), vertex);
        });
        return gauge;
    }

private:
    template <class Kind>
    static auto& of(auto& state) {
        return state.Part<Kind>::state;
    }

    template <class Kind>
    static double handicap_of(const Kind& kind, const State& a, const State& b, double limit) {
        if constexpr (requires { kind.handicap(of<Kind>(a), of<Kind>(b), limit); })
            return kind.handicap(of<Kind>(a), of<Kind>(b), limit);
        else
            return kind.handicap(of<Kind>(a), of<Kind>(b));
    }

    template <class Kind>
    static const typename Kind::Data* data_of(const auto& others) {
        for (const auto& other : others)
            if (const auto* data = std::get_if<typename Kind::Data>(&other)) return data;
        return nullptr;
    }

    template <class Kind>
    static std::optional<Kind> make(const auto& others, bool backward, [[maybe_unused]] bool rough) {
        std::optional<Kind> kind;
        if (const auto* data = data_of<Kind>(others)) kind.emplace(*data, backward);
        if constexpr (requires { &Kind::be_rough; })
            if (kind && rough) kind->be_rough();
        return kind;
    }

    // These three go through the kinds beside the sums for which there is data, in order.
    bool all_of([[maybe_unused]] auto test) const {
        return ((!std::get<std::optional<Kinds>>(kinds_) || test(*std::get<std::optional<Kinds>>(kinds_))) && ...);
    }
    void for_each(auto visit) const {
        all_of([&](const auto& kind) {
            visit(kind);
            return true;
        });
    }
    double total(double cost, auto cost_of) const {
        const auto add = [&](const auto& kind) {
            cost += cost_of(kind);
            return cost < infinity;
        };
        if (cost < infinity) all_of(add);
        return cost;
    }

    [[gnu::flatten]] bool extend_others(State& state, const Leg& leg, Strict judge) const {
        if (!all_of([&]<class Kind>(const Kind& kind) { return kind.extend(of<Kind>(state), kind.step(leg), judge); }))
            return false;
        const int vertex = backward_ ? leg.tail : leg.head;
        for_each([&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::raise; }) kind.raise(of<Kind>(state), state.sums(), vertex);
        });
        return all_of([&]<class Kind>(const Kind& kind) {
            if constexpr (requires { &Kind::can_finish; })
                return kind.can_finish(of<Kind>(state), state.sums(), vertex);
            return true;
        });
    }

    Sums<N> sums_;
    std::tuple<std::optional<Kinds>...> kinds_;
    bool backward_;
    double gauge_limit_ = infinity;
};

}  // namespace mipvrp::resources
