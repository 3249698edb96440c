// Levels that rise and fall along a path, with limits and costs: users' resources, a cost on the load, and latency.
#pragma once

#include "ramp.hpp"

namespace mipvrp::resources {

// What one leg does to one level, which is never negative. No cost is negative, so less of it is never worse.
struct LevelMove {
    double rate = 0;             // The cost of each unit that the leg begins with.
    double add = 0, floor = 0;   // The level then becomes max(level + add, floor),
    double limit = infinity;     // which may not pass this,
    double price = 0, free = 0;  // and pays for each unit above `free`.
    double resets = 0;           // Unless this is 0, the level is 0 afterwards.

    bool apply(double& level, auto& judge) const {
        const double reached = std::max(level + add, floor);
        judge.charge(rate * level + price * std::max(0.0, reached - free));
        level = reached;
        if (!judge.within(level, limit)) return false;
        if (resets != 0) level = 0;
        return true;
    }
};

struct LevelsData {
    LevelsData(std::vector<LevelMove> to_heads, std::vector<LevelMove> to_calls, std::vector<int> calls_by_arc,
               std::vector<double> highest_levels)
        : onward(std::move(to_heads)),
          earlier(std::move(to_calls)),
          calls(std::move(calls_by_arc)),
          highest(std::move(highest_levels)),
          most_calls(earlier.size() / std::max<size_t>(onward.size(), 1)) {
        for (size_t move = 0; move < onward.size(); move += highest.size())
            if (onward[move].limit < infinity) first_limit = std::max(first_limit, onward[move].limit);
    }

    std::vector<LevelMove> onward;   // By arc and level: the leg to the arc's head.
    std::vector<LevelMove> earlier;  // By arc, call and level: the legs to the calls on its way, of which
    std::vector<int> calls;          // each arc has so many.
    std::vector<double> highest;     // By level: no route that visits each customer once has more at a customer.
    size_t most_calls;
    double first_limit = -1;  // The first level's highest finite limit, if it has any.
};

// Room for N levels. A forward path has its levels. A backward path has, for the level with which its first vertex is
// left, the most that it can take in and what that costs.
template <int N>
class Levels {
public:
    using Data = LevelsData;
    struct One {
        double level = 0;
        double room = infinity;
        Ramp cost;
    };
    using State = std::conditional_t<N == any_size, std::vector<One>, std::array<One, N>>;
    struct Step {
        const LevelMove *earlier, *onward;
        int calls;
    };

    static bool can_hold(const Data& data) { return N == any_size || data.highest.size() <= N; }

    Levels(const Data& data, bool backward) : data_(data), backward_(backward), count_(data.highest.size()) {}

    State start() const {
        State state{};
        if constexpr (N == any_size) state.resize(count_);
        return state;
    }

    Step step(const Leg& leg) const {
        const size_t first = leg.arc * count();
        const int calls = data_.most_calls ? data_.calls[leg.arc] : 0;
        return {data_.earlier.data() + first * data_.most_calls, &data_.onward[first], calls};
    }

    bool extend(State& state, const Step& step, auto& judge) const {
        for (size_t k = 0; k < count(); ++k) {
            One& one = state[k];
            if (backward_) {
                if (!undo(step.onward[k], one, judge)) return false;
                for (int call = step.calls; call-- > 0;)
                    if (!undo(step.earlier[call * count() + k], one, judge)) return false;
            } else {
                for (int call = 0; call < step.calls; ++call)
                    if (!step.earlier[call * count() + k].apply(one.level, judge)) return false;
                if (!step.onward[k].apply(one.level, judge)) return false;
            }
        }
        return true;
    }

    // Near-ties do not count as equal here, since a price may be of any size.
    double handicap(const State& a, const State& b) const {
        double cost = 0;
        for (size_t k = 0; k < count(); ++k) {
            if (a[k].level > b[k].level || a[k].room < b[k].room) return infinity;
            if (backward_) cost += a[k].cost.most_above(b[k].cost, std::min(b[k].room, data_.highest[k]));
        }
        return cost;
    }

    double join(const State& front, const State& back, int) const {
        double cost = 0;
        for (size_t k = 0; k < count(); ++k) {
            if (front[k].level > back[k].room) return infinity;
            cost += back[k].cost(front[k].level);
        }
        return cost;
    }

    // By the first level. Without a limit the gauge only helps dominance, and lets every join pass.
    double gauge_limit() const { return has_limit() ? data_.first_limit : any_gauge; }
    double gauge(const State& state, int) const {
        const One& first = state[0];
        if (!has_limit()) return backward_ ? first.cost.last_slope() : first.level;
        return backward_ ? std::max(0.0, data_.first_limit - first.room) : std::min(first.level, data_.first_limit);
    }

private:
    size_t count() const { return N == 1 ? 1 : count_; }
    bool has_limit() const { return data_.first_limit >= 0; }

    // Takes a move's steps in reverse.
    static bool undo(const LevelMove& move, One& one, auto& judge) {
        if (move.resets != 0) {
            one.room = infinity;
            one.cost.clear();
        }
        one.room = std::min(one.room, move.limit);
        double least = std::max(move.add, move.floor);
        if (!judge.within(least, one.room)) return false;
        one.room -= move.add;
        judge.charge(one.cost.add(move.free, move.price));
        judge.charge(one.cost.precede(move.add, move.floor));
        one.cost.add(0, move.rate);
        one.cost.end_at(one.room);
        return true;
    }

    const Data& data_;
    bool backward_;
    size_t count_;
};

static_assert(Resource<Levels<1>> && Resource<Levels<any_size>>);

}  // namespace mipvrp::resources
