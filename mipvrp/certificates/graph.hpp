// A fleet's routes in whole numbers: a graph whose arcs take steps on levels. resources.py says what a step means.
#pragma once

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <span>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace checker {

using Number = std::int64_t;
using Numbers = std::vector<Number>;
using Word = std::uint64_t;

// A lower level or cost is never worse. So a sum may be cut off above, and may fall to `lowest`, which is minus
// infinity. The caller keeps every amount and every arc's cost within `highest`, so nothing overflows. It also keeps
// a level that can fall from being cut off on any route, since a pass from the end could not undo that.
constexpr Number highest = Number{1} << 58, lowest = -(Number{1} << 60);

enum Action { Add, Raise, Limit, Set, Charge, Flip, Match };

// Level 0 is always 0. A charge's rate is `factor` + `fraction` / 2^64, and a match wants `factor` under its mask.
struct Step {
    int action, level, source;
    Number amount, factor = 0;
    Word fraction = 0;
};

inline Number plus(Number level, Number amount) {
    return level == lowest || amount == lowest ? lowest : std::clamp(level + amount, lowest, highest);
}

// The upper half of the product.
inline Word times_fraction(Word value, Word fraction) {
    const Word half = 0xffffffff, a = value >> 32, b = value & half, c = fraction >> 32, d = fraction & half;
    const Word middle = a * d + (b * d >> 32);
    return a * c + (middle >> 32) + (((middle & half) + b * c) >> 32);
}

inline Number charge(const Step& step, Number level) {
    const Number excess = std::max<Number>(level - step.amount, 0);
    if (step.factor && excess > highest / step.factor) return highest;
    return excess * step.factor + Number(times_fraction(excess, step.fraction));
}

// Takes the steps, and adds their charges to the cost. False if one of them fails.
inline bool take(std::span<const Step> steps, Number* levels, Number& cost) {
    Number charges = 0;
    for (const Step& step : steps) {
        Number& level = levels[step.level];
        switch (step.action) {
            case Add:
                level = plus(level, plus(levels[step.source], step.amount));
                break;
            case Raise:
                level = std::max(level, plus(levels[step.source], step.amount));
                break;
            case Limit:
                if (level > step.amount) return false;
                break;
            case Set:
                level = step.amount;
                break;
            case Charge:
                charges = plus(charges, charge(step, level));
                break;
            case Flip:
                level ^= step.amount;
                break;
            case Match:
                if ((level & step.amount) != step.factor) return false;
                break;
        }
    }
    cost += charges;
    return true;
}

// The levels after the steps, if each stops at its limits. Higher ones before give no lower ones after.
inline Numbers held_to_limits(const std::vector<Step>& steps, Numbers levels) {
    Number cost = 0;
    for (const Step& step : steps) {
        if (step.action == Limit) levels[step.level] = std::min(levels[step.level], step.amount);
        if (step.action == Add || step.action == Raise || step.action == Set) take({&step, 1}, levels.data(), cost);
    }
    return levels;
}

// Backwards, a path holds minus the highest level with which it can be entered, and the flags that it needs. What
// cannot be said so is left out, which only admits more: a charge, and the adding of a level that is never negative.
inline std::vector<Step> reversed(const std::vector<Step>& steps) {
    std::vector<Step> back;
    for (const Step& step : steps | std::views::reverse) {
        const auto [action, level, source, amount, factor, fraction] = step;
        if (action == Add) back.push_back({Add, level, 0, amount});
        if (action == Raise && source) back.push_back({Raise, source, level, amount});
        if ((action == Raise && !source) || action == Set) back.push_back({Limit, level, 0, -amount});
        if (action == Set) back.push_back({Set, level, 0, lowest});
        if (action == Limit) back.push_back({Raise, level, 0, -amount});
        if (action == Flip || action == Match) back.push_back(step);
    }
    return back;
}

struct Arc {
    int to;
    int pair;  // Its position among the prices; -1 if it stays at one node.
    Number cost;
    std::vector<Step> steps;
};

using GivenStep = std::tuple<int, int, int, Number, Number, Word>;
using GivenMove = std::pair<Number, std::vector<GivenStep>>;
using GivenArc = std::tuple<int, int, int, std::vector<int>>;  // tail, head, pair and moves

// Routes lead from vertex 0 to vertex 0. Vertex i up to `customers` is a visit, and any other is a call at a depot.
// `nodes` has the customer last visited at each. The level `leading` orders the labels, so no step may lower it.
struct Graph {
    int customers, levels, leading;
    std::vector<int> nodes;
    std::vector<int> flags, amounts;  // The levels that are flags, and the others.
    std::vector<std::vector<Arc>> forward, backward;

    Graph(int customers, int levels, int leading, std::vector<int> nodes, std::vector<int> flags,
          const std::vector<GivenMove>& moves, const std::vector<GivenArc>& arcs)
        : customers(customers),
          levels(levels),
          leading(leading),
          nodes(nodes),
          flags(flags),
          forward(nodes.size()),
          backward(nodes.size()) {
        for (const auto& [tail, head, pair, numbers] : arcs) {
            Arc arc{head, pair, 0, {}};
            for (const int number : numbers) {
                arc.cost = plus(arc.cost, moves.at(number).first);
                for (const auto& [action, level, source, amount, factor, fraction] : moves[number].second) {
                    if (level == leading && (action == Set || action == Flip || (action == Add && amount < 0)))
                        throw std::invalid_argument("a step lowers the leading level");
                    arc.steps.push_back({action, level, source, amount, factor, fraction});
                }
            }
            backward.at(head).push_back({tail, pair, arc.cost, reversed(arc.steps)});
            forward.at(tail).push_back(std::move(arc));
        }
        for (int level = 1; level < levels; ++level)
            if (!std::ranges::count(flags, level)) amounts.push_back(level);
        add_ranges_backward();
    }

private:
    // A path from the end need only suit the levels that some arc can bring to its vertex.
    void add_ranges_backward() {
        Numbers floors(levels, 0), ceilings(levels, highest);
        ceilings[0] = 0;
        for (const Arc& arc : forward | std::views::join)
            for (const Step& step : arc.steps)
                if ((step.action == Add || step.action == Set) && step.amount < 0) floors[step.level] = lowest;
        std::vector<Numbers> low(nodes.size(), Numbers(levels, highest)), high(nodes.size(), Numbers(levels, lowest));
        for (const Arc& arc : forward | std::views::join) {
            const Numbers least = held_to_limits(arc.steps, floors), most = held_to_limits(arc.steps, ceilings);
            for (const int level : amounts) {
                low[arc.to][level] = std::min(low[arc.to][level], least[level]);
                high[arc.to][level] = std::max(high[arc.to][level], most[level]);
            }
        }
        for (Arc& arc : backward | std::views::join)
            for (const int level : amounts) {
                if (arc.to == 0) break;
                const Number least = low[arc.to][level], most = high[arc.to][level];
                if (least > lowest) arc.steps.push_back({Limit, level, 0, -least});
                if (most > lowest && most < highest) arc.steps.push_back({Raise, level, 0, -most});
            }
    }
};

}  // namespace checker
