// The checker's one loop: a lower bound on the reduced cost of any route, in whole numbers.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <bit>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <queue>

#include "graph.hpp"

namespace nb = nanobind;

namespace checker {
namespace {

using Nodes = std::vector<int>;

// The caller keeps each price, and the penalties together, within `highest`. So one arc from a cost within this fits.
constexpr Number largest_cost = Number{1} << 61;
constexpr std::size_t most_labels = 3'000'000, most_waiting = 30'000'000, most_words = 100'000'000;
constexpr std::size_t most_in_ng_set = 64;

struct TooLarge {};

// A path with far more visits than there are customers. It may be on a cycle that never ends.
struct TooLong {
    Nodes path;
};

// A rank-1 cut: its multipliers by node, denominator, penalty, and the two ends of each edge in its memory in turn.
using Cut = std::tuple<Nodes, int, Number, std::optional<Nodes>>;

// A path's remainders are bits: a cut has one less than its denominator, of which the first so many are set.
class Cuts {
public:
    std::size_t words = 0;

    Cuts(const std::vector<Cut>& cuts, std::size_t nodes) : nodes_(nodes), at_(nodes) {
        for (const auto& [multipliers, denominator, penalty, memory] : cuts) {
            const int first = int(owners_.size());
            for (std::size_t node = 1; node < nodes; ++node)
                if (multipliers.at(node)) at_[node].push_back({first, denominator, multipliers[node], penalty});
            owners_.resize(first + denominator - 1, {first, penalty});
            for (int bit = denominator - 2; bit >= 0; --bit) mirrors_.push_back(first + bit);
        }
        words = (owners_.size() + 63) / 64;
        if (words * nodes * nodes > most_words) throw TooLarge{};
        kept_.resize(words * nodes * nodes);
        int first = 0;
        for (const auto& [multipliers, denominator, penalty, memory] : cuts) {
            const auto keep = [&, bits = denominator - 1](std::size_t tail, std::size_t head) {
                for (int bit = first; bit < first + bits; ++bit) set_bit(&kept_[(tail * nodes + head) * words], bit);
            };
            for (std::size_t pair = 0; !memory && pair < nodes * nodes; ++pair) keep(pair / nodes, pair % nodes);
            for (std::size_t end = 0; memory && end < memory->size(); ++end) keep((*memory)[end], memory->at(end ^ 1));
            first += denominator - 1;
        }
    }

    void drive(int tail, int head, Word* state) const {
        for (std::size_t word = 0; word < words; ++word) state[word] &= kept_[(tail * nodes_ + head) * words + word];
    }

    // Returns the penalties.
    Number visit(int node, Word* state) const {
        Number paid = 0;
        for (const auto& [first, denominator, multiplier, penalty] : at_[node]) {
            int remainder = multiplier;
            for (int bit = first; bit < first + denominator - 1; ++bit) {
                remainder += state[bit / 64] >> bit % 64 & 1;
                state[bit / 64] &= ~(Word{1} << bit % 64);
            }
            if (remainder >= denominator) remainder -= denominator, paid += penalty;
            for (int bit = first; bit < first + remainder; ++bit) set_bit(state, bit);
        }
        return paid;
    }

    // For each cut, the greatest remainder that can be added to a path's without a penalty.
    void room_left(const Word* state, Word* room) const {
        std::fill_n(room, words, ~Word{0});
        for (std::size_t word = 0; word < words; ++word)
            for (Word rest = state[word]; rest; rest &= rest - 1) {
                const int bit = mirrors_[64 * word + std::countr_zero(rest)];
                room[bit / 64] &= ~(Word{1} << bit % 64);
            }
    }

    // Whether `spare` pays for each cut in which one path's remainder is greater than the other's.
    bool pays_for_lead(const Word* one, const Word* other, Number spare) const {
        int last = -1;
        for (std::size_t word = 0; word < words; ++word)
            for (Word ahead = one[word] & ~other[word]; ahead; ahead &= ahead - 1) {
                const auto [first, penalty] = owners_[64 * word + std::countr_zero(ahead)];
                if (first != last && (spare -= penalty) < 0) return false;
                last = first;
            }
        return true;
    }

private:
    static void set_bit(Word* state, int bit) { state[bit / 64] |= Word{1} << bit % 64; }

    std::size_t nodes_;
    std::vector<std::vector<std::tuple<int, int, int, Number>>> at_;  // first bit, denominator, multiplier, penalty
    std::vector<std::pair<int, Number>> owners_;                      // for each bit, its cut's first bit and penalty
    std::vector<int> mirrors_;  // for each bit, the one as far from its cut's other end
    std::vector<Word> kept_;    // by tail and head, the bits that an edge keeps
};

// No solution visits two nodes with one of the `leaders`. Only routes that cost less than `cutoff` are looked for.
struct Question {
    const Graph& graph;
    const Numbers& prices;
    const Nodes& leaders;
    const std::vector<Nodes>& ng_sets;
    Number cutoff;
    std::function<void()> tick;
};

// Grows paths from one end, in the order of their leading level. An ng-set counts up to `ng_size` of its members.
class Labelling {
public:
    Number least;
    Nodes best_route;
    // From the other end: a finished pass without cuts, and one like this. They tell what a path can still gain.
    const Labelling *relaxed_opposite = nullptr, *other_half = nullptr;

    Labelling(const Question& question, bool is_backward, std::size_t ng_size, const Cuts& cuts)
        : least(question.cutoff),
          question_(question),
          graph_(question.graph),
          arcs_(is_backward ? graph_.backward : graph_.forward),
          cuts_(cuts),
          ng_sets_(question.ng_sets),
          bits_(ng_sets_.size(), std::vector<Word>(ng_sets_.size())),
          groups_(graph_.nodes.size()),
          levels_(graph_.levels, is_backward ? lowest : 0),
          remainders_(cuts.words),
          room_(cuts.words) {
        for (std::size_t node = 0; node < ng_sets_.size(); ++node) {
            ng_sets_[node].resize(std::min(ng_sets_[node].size(), ng_size));
            for (std::size_t k = 0; k < ng_sets_[node].size(); ++k) bits_[node].at(ng_sets_[node][k]) = Word{1} << k;
        }
        levels_[0] = 0;
        for (const int level : graph_.flags) levels_[level] = 0;
        read_flags();
        settle({0, 0, 0, -1, 0});
    }

    bool is_done() const { return waiting_.empty(); }
    std::size_t size() const { return labels_.size(); }

    // Every path with a lower leading level has been seen.
    Number front() const { return is_done() ? largest_cost : std::get<0>(waiting_.top()); }

    void advance() {
        if (++turns_ % 16384 == 0) question_.tick();
        const auto [leading, cost, parent, number] = waiting_.top();
        waiting_.pop();
        if (const auto label = extend(parent, arcs_[labels_[parent].vertex][number])) settle(*label);
    }

private:
    struct Label {
        Number cost;
        Word memory;  // a bit for each member of its node's ng-set
        int vertex, parent, visits;
    };

    // The paths to one vertex with the same flags.
    struct Group {
        std::vector<std::tuple<Number, Word, int>> by_cost;  // cost, memory and label
        std::vector<std::pair<Number, Number>> cheapest;     // the least cost from each leading level on
    };

    const Number* levels_of(int label) const { return all_levels_.data() + label * levels_.size(); }
    const Word* remainders_of(int label) const { return all_remainders_.data() + label * cuts_.words; }

    void read_flags() {
        flags_.clear();
        for (const int level : graph_.flags) flags_.push_back(levels_[level]);
    }

    // The group at a vertex with some flags, if there is one.
    const Group* find(int vertex, const Numbers& flags) const {
        const auto found = groups_[vertex].find(flags);
        return found == groups_[vertex].end() ? nullptr : &found->second;
    }

    // Along an arc; the rest of the label is left in `levels_` and `remainders_`. Nothing if the path is of no use.
    std::optional<Label> extend(int parent, const Arc& arc) {
        const Label& from = labels_[parent];
        const int tail = graph_.nodes[from.vertex], head = graph_.nodes[arc.to];
        Label label{from.cost + arc.cost, from.memory, arc.to, parent, from.visits};
        if (arc.pair >= 0) {
            if (from.memory & bits_[tail][question_.leaders[head]]) return {};
            label.cost += question_.prices[arc.pair];
        }
        std::copy_n(levels_of(parent), levels_.size(), levels_.begin());
        if (!take(arc.steps, levels_.data(), label.cost)) return {};
        if (arc.to == 0) return label;
        read_flags();
        if (!may_gain(label, relaxed_opposite)) return {};
        std::copy_n(remainders_of(parent), cuts_.words, remainders_.begin());
        if (arc.pair >= 0) {
            cuts_.drive(tail, head, remainders_.data());
            label.memory = bits_[head][question_.leaders[tail]];
            for (Word rest = from.memory; rest; rest &= rest - 1)
                label.memory |= bits_[head][ng_sets_[tail][std::countr_zero(rest)]];
        }
        // The other half has paid for this visit's cuts.
        if (has_seen(other_half) && !(may_gain(label, other_half) && joins(label, *other_half))) return {};
        if (arc.to == head) label.cost += cuts_.visit(head, remainders_.data()), ++label.visits;
        if (cuts_.words && !may_gain(label, relaxed_opposite)) return {};
        return is_dominated(label) ? std::nullopt : std::optional(label);
    }

    // Whether a pass from the other end has all its paths with room for `levels_`.
    bool has_seen(const Labelling* other) const { return other && other->front() + levels_[graph_.leading] > 0; }

    // Whether the cheapest of those, by the leading level alone, brings the cost below the cutoff.
    bool may_gain(const Label& label, const Labelling* other) const {
        if (!other) return true;
        const Group* group = other->find(label.vertex, flags_);
        if (!group) return false;
        const auto& ways = group->cheapest;
        const auto end =
            std::ranges::upper_bound(ways, -levels_[graph_.leading], {}, &std::pair<Number, Number>::first);
        return end != ways.begin() && label.cost + std::prev(end)->second < question_.cutoff;
    }

    // Whether one of them does so that has room for every level, shares no customer, and pays for the cuts of both.
    bool joins(const Label& label, const Labelling& other) {
        cuts_.room_left(remainders_.data(), room_.data());
        for (const auto& [cost, memory, slot] : other.find(label.vertex, flags_)->by_cost) {
            const Number spare = question_.cutoff - 1 - label.cost - cost;
            if (spare < 0) break;
            if (memory & label.memory) continue;
            const Number* needs = other.levels_of(slot);
            const auto fits = [&](int level) { return levels_[level] + needs[level] <= 0; };
            if (std::ranges::all_of(graph_.amounts, fits) &&
                cuts_.pays_for_lead(other.remainders_of(slot), room_.data(), spare))
                return true;
        }
        return false;
    }

    // Another label can go wherever this one can, and costs no more even after paying each cut that it is ahead in.
    bool is_dominated(const Label& label) const {
        const Group* group = find(label.vertex, flags_);
        if (!group) return false;
        for (const auto& [cost, memory, other] : group->by_cost) {
            if (cost > label.cost) break;
            if (!(memory & ~label.memory) &&
                std::equal(levels_.begin(), levels_.end(), levels_of(other), std::greater_equal{}) &&
                cuts_.pays_for_lead(remainders_of(other), remainders_.data(), label.cost - cost))
                return true;
        }
        return false;
    }

    void settle(const Label& label) {
        const bool is_full = size() > most_labels || waiting_.size() > most_waiting ||
                             all_levels_.size() + all_remainders_.size() > most_words;
        if (is_full || std::abs(label.cost) > largest_cost) throw TooLarge{};
        const int slot = int(size());
        const std::tuple entry(label.cost, label.memory, slot);
        Group& group = groups_[label.vertex][flags_];
        if (group.cheapest.empty() || label.cost < group.cheapest.back().second)
            group.cheapest.emplace_back(levels_[graph_.leading], label.cost);
        group.by_cost.insert(std::ranges::upper_bound(group.by_cost, entry), entry);
        labels_.push_back(label);
        all_levels_.insert(all_levels_.end(), levels_.begin(), levels_.end());
        all_remainders_.insert(all_remainders_.end(), remainders_.begin(), remainders_.end());
        if (label.visits > 4 * graph_.customers + 20) throw TooLong{path_to(slot)};
        for (int number = 0; const Arc& arc : arcs_[label.vertex]) {
            const std::optional<Label> next = extend(slot, arc);
            if (next && arc.to == 0 && next->cost < least) least = next->cost, best_route = path_to(slot);
            if (next && arc.to != 0) waiting_.emplace(levels_[graph_.leading], next->cost, slot, number);
            ++number;
        }
    }

    // Its visits, from the last.
    Nodes path_to(int label) const {
        Nodes path;
        for (; label > 0; label = labels_[label].parent)
            if (labels_[label].vertex <= graph_.customers) path.push_back(labels_[label].vertex);
        return path;
    }

    using Waiting = std::tuple<Number, Number, int, int>;  // leading level, cost, label, and the arc that it takes

    const Question& question_;
    const Graph& graph_;
    const std::vector<std::vector<Arc>>& arcs_;
    const Cuts& cuts_;
    std::vector<Nodes> ng_sets_;
    std::vector<std::vector<Word>> bits_;
    std::vector<std::map<Numbers, Group>> groups_;
    std::vector<Label> labels_;
    Numbers all_levels_, levels_, flags_;
    std::vector<Word> all_remainders_, remainders_, room_;
    std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting_;
    std::size_t turns_ = 0;
};

using Answer = std::pair<Number, Nodes>;

Answer answer(const Question& question, const std::vector<Cut>& given_cuts) {
    const Cuts no_cuts({}, question.ng_sets.size()), cuts(given_cuts, question.ng_sets.size());
    // Passes without cuts and with small ng-sets, to and fro, each tell the next what a path can still gain.
    std::deque<Labelling> passes;
    const Labelling* finished[2] = {};
    for (const auto& [is_backward, ng_size] : {std::pair{true, 3}, {false, 6}, {true, 8}}) try {
            Labelling& pass = passes.emplace_back(question, is_backward, ng_size, no_cuts);
            pass.relaxed_opposite = finished[!is_backward];
            while (!pass.is_done()) pass.advance();
            if (pass.least == question.cutoff) return {pass.least, {}};
            finished[is_backward] = &pass;
        } catch (const TooLong&) {
            continue;
        }
    // The full pass goes from both ends until they meet. From there on, a path goes on only if it joins.
    Labelling forward(question, false, most_in_ng_set, cuts), backward(question, true, most_in_ng_set, cuts);
    forward.relaxed_opposite = finished[true], backward.relaxed_opposite = finished[false];
    forward.other_half = &backward;
    while (!forward.is_done()) {
        const bool have_met = forward.front() + backward.front() > 0;
        (have_met || backward.is_done() || forward.size() <= backward.size() ? forward : backward).advance();
    }
    return {forward.least, forward.best_route};
}

std::optional<Answer> least_cost(const Graph& graph, const Numbers& prices, const Nodes& leaders,
                                 const std::vector<Nodes>& ng_sets, const std::vector<Cut>& cuts, Number cutoff,
                                 const nb::typed<nb::callable, void()>& tick) try {
    const auto tick_in_python = [&] {
        const nb::gil_scoped_acquire held;
        tick();
    };
    const nb::gil_scoped_release released;
    return answer({graph, prices, leaders, ng_sets, cutoff, tick_in_python}, cuts);
} catch (const TooLong& endless) {
    return Answer{std::numeric_limits<Number>::min(), endless.path};
} catch (const TooLarge&) {
    return {};
}

}  // namespace
}  // namespace checker

NB_MODULE(_labelling, module) {
    using namespace checker;
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    module.doc() = "Node 0 is the depot. No number is beyond 2^58 in size.";
    nb::class_<Graph>(module, "Graph")
        .def(nb::init<int, int, int, Nodes, Nodes, std::vector<GivenMove>, std::vector<GivenArc>>());
    module.def(
        "least_cost", least_cost,
        "From a graph, prices, leaders, ng-sets, cuts and a cutoff: a bound of at most the cutoff on the cost of "
        "a route, and the visits of a path that keeps it from being higher. None if there are too many labels. "
        "The last argument is called often, and may raise.");
}
