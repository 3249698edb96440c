// The checker's one loop: the least reduced cost of any ng-route, in whole numbers.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <queue>
#include <tuple>
#include <vector>

namespace nb = nanobind;

namespace {

using Number = std::int64_t;
using Numbers = std::vector<Number>;
using Matrix = std::vector<Numbers>;

// The caller keeps every input, and the penalties together, within 2^59. So one step from a sum within this fits.
constexpr Number largest_sum = Number{1} << 61;
constexpr std::size_t most_labels = 3'000'000, most_waiting = 40'000'000, most_resources = 3;

// An arc adds `use`. The sum is then raised to the head's `low`, and must not pass its `high`.
struct Resource {
    Matrix use;
    Numbers low, high;
};

struct Cut {
    Numbers multipliers;  // by node
    Number denominator, penalty;
    std::vector<bool> memory;  // by tail × nodes + head
};

using Used = std::array<Number, most_resources>;

struct Label {
    Number cost;
    Used used;
    std::uint32_t memory;                           // a bit for each member of its node's ng-set
    std::vector<std::pair<int, int>> remainders{};  // of each cut that has one
};

// For each node: the least cost of a path to it, from each use of the first resource on.
using Gains = std::vector<std::vector<std::pair<Number, Number>>>;

struct TooLarge {};

class Labelling {
public:
    Labelling(const Matrix& costs, const std::vector<Resource>& resources, const Matrix& ng,
              const std::vector<Cut>& cuts, const std::optional<Gains>& back, Number horizon)
        : back_(back),
          horizon_(horizon),
          costs_(costs),
          resources_(resources),
          ng_(ng),
          cuts_(cuts),
          nodes_(int(costs.size())),
          bits_(nodes_),
          cuts_at_(nodes_),
          labels_(nodes_),
          by_cost_(nodes_),
          cheapest_(nodes_),
          remainder_(cuts.size()) {
        for (int node = 0; node < nodes_; ++node) {
            bits_[node].resize(nodes_);
            for (std::size_t k = 0; k < ng[node].size(); ++k) bits_[node][ng[node][k]] = 1u << k;
            for (std::size_t cut = 0; cut < cuts.size(); ++cut)
                if (cuts[cut].multipliers[node]) cuts_at_[node].push_back(int(cut));
        }
    }

    // The least cost of a route, or 0 if none is below that.
    Number run(const nb::callable& tick) {
        Label start{0, {}, 0};
        for (std::size_t r = 0; r < resources_.size(); ++r) start.used[r] = resources_[r].low[0];
        settle(0, start);
        for (std::size_t turn = 1; !waiting_.empty(); ++turn) {
            if (turn % 4096 == 0) tick();
            const auto [used, cost, head, tail, slot] = waiting_.top();
            waiting_.pop();
            Label label = *step(labels_[tail][slot], tail, head);
            count_cuts(labels_[tail][slot], tail, head, label);
            if (is_promising(label, head) && !is_dominated(label, head)) settle(head, label);
        }
        return least_;
    }

    const Gains& gains() const { return cheapest_; }

private:
    // Along one arc, without the cuts. Nothing if that breaks a limit, or returns to a customer in the memory.
    std::optional<Label> step(const Label& from, int tail, int head) const {
        if (tail == head || from.memory & bits_[tail][head]) return {};
        Label to{from.cost + costs_[tail][head], {}, bits_[head][tail]};
        for (std::size_t r = 0; r < resources_.size(); ++r) {
            to.used[r] = std::max(from.used[r] + resources_[r].use[tail][head], resources_[r].low[head]);
            if (to.used[r] > resources_[r].high[head]) return {};
        }
        for (std::size_t k = 0; k < ng_[tail].size(); ++k)
            if (from.memory >> k & 1) to.memory |= bits_[head][ng_[tail][k]];
        return to;
    }

    // Also leaves the label's remainders in `remainder_`.
    void count_cuts(const Label& from, int tail, int head, Label& to) {
        std::ranges::fill(remainder_, 0);
        for (const auto& [cut, remainder] : from.remainders)
            if (cuts_[cut].memory[std::size_t(tail) * nodes_ + head]) remainder_[cut] = remainder;
        for (const int cut : cuts_at_[head])
            if ((remainder_[cut] += int(cuts_[cut].multipliers[head])) >= cuts_[cut].denominator)
                remainder_[cut] -= int(cuts_[cut].denominator), to.cost += cuts_[cut].penalty;
        for (std::size_t cut = 0; cut < cuts_.size(); ++cut)
            if (remainder_[cut]) to.remainders.emplace_back(int(cut), remainder_[cut]);
    }

    // Whether the cheapest way home that leaves room for the first resource could make a negative route.
    bool is_promising(const Label& label, int node) const {
        if (!back_) return true;
        const auto& ways = (*back_)[node];
        const auto end =
            std::ranges::upper_bound(ways, horizon_ - label.used[0], {}, &std::pair<Number, Number>::first);
        return end != ways.begin() && label.cost + std::prev(end)->second < 0;
    }

    // Another label can go wherever this one can, and costs no more even after paying each cut that it is ahead in.
    bool is_dominated(const Label& label, int node) const {
        for (const auto& [cost, memory, used, slot] : by_cost_[node]) {
            if (cost > label.cost) break;
            if (memory & ~label.memory || !std::ranges::equal(used, label.used, std::less_equal{})) continue;
            Number total = cost;
            for (const auto& [cut, remainder] : labels_[node][slot].remainders)
                if (remainder > remainder_[cut] && (total += cuts_[cut].penalty) > label.cost) break;
            if (total <= label.cost) return true;
        }
        return false;
    }

    void settle(int node, const Label& label) {
        if (++settled_ > most_labels || waiting_.size() > most_waiting || std::abs(label.cost) > largest_sum)
            throw TooLarge{};
        const std::tuple entry(label.cost, label.memory, label.used, int(labels_[node].size()));
        by_cost_[node].insert(std::ranges::upper_bound(by_cost_[node], entry), entry);
        labels_[node].push_back(label);
        // Labels settle in the order of their first resource.
        if (cheapest_[node].empty() || label.cost < cheapest_[node].back().second)
            cheapest_[node].emplace_back(label.used[0], label.cost);
        for (int head = 0; head < nodes_; ++head) {
            const std::optional<Label> next = step(label, node, head);
            if (next && head == 0)
                least_ = std::min(least_, next->cost);
            else if (next && is_promising(*next, head))
                waiting_.emplace(next->used[0], next->cost, head, node, std::get<3>(entry));
        }
    }

    using Move = std::tuple<Number, Number, int, int, int>;  // first resource, cost, head, tail, and the label there

    const std::optional<Gains>& back_;  // of a relaxation, from the other end
    Number horizon_;  // the most of the first resource that two paths from opposite ends may use together
    const Matrix& costs_;
    const std::vector<Resource>& resources_;
    const Matrix& ng_;
    const std::vector<Cut>& cuts_;
    int nodes_;
    std::vector<std::vector<std::uint32_t>> bits_;
    std::vector<std::vector<int>> cuts_at_;
    std::vector<std::vector<Label>> labels_;
    std::vector<std::vector<std::tuple<Number, std::uint32_t, Used, int>>> by_cost_;
    Gains cheapest_;
    std::priority_queue<Move, std::vector<Move>, std::greater<>> waiting_;
    std::vector<int> remainder_;
    std::size_t settled_ = 0;
    Number least_ = 0;
};

Matrix transposed(const Matrix& matrix) {
    Matrix result = matrix;
    for (std::size_t tail = 0; tail < matrix.size(); ++tail)
        for (std::size_t head = 0; head < matrix.size(); ++head) result[head][tail] = matrix[tail][head];
    return result;
}

// Backwards, a resource counts down from the depot's limit.
Resource reversed(const Resource& resource) {
    Resource result{transposed(resource.use), {}, {}};
    for (const Number high : resource.high) result.low.push_back(resource.high[0] - high);
    for (const Number low : resource.low) result.high.push_back(resource.high[0] - low);
    return result;
}

std::optional<Number> least_cost(const Matrix& costs, const std::vector<Resource>& resources, const Matrix& ng,
                                 const std::vector<Cut>& cuts, const nb::typed<nb::callable, void()>& tick) try {
    const Matrix costs_back = transposed(costs);
    std::vector<Resource> resources_back;
    for (const Resource& resource : resources) resources_back.push_back(reversed(resource));
    // Passes without cuts and with ever larger ng-sets, to and fro, each tell the next what a path can still gain.
    const Number horizon = resources[0].high[0];
    std::optional<Gains> gains;
    bool backward = true;
    for (const std::size_t size : {3, 6, 32}) {
        Matrix smaller = ng;
        for (Numbers& set : smaller) set.resize(std::min(set.size(), size));
        const std::vector<Cut> no_cuts;
        Labelling pass(backward ? costs_back : costs, backward ? resources_back : resources, smaller, no_cuts, gains,
                       horizon);
        if (pass.run(tick) == 0) return 0;
        gains = pass.gains(), backward = !backward;
    }
    return Labelling(costs, resources, ng, cuts, gains, horizon).run(tick);
} catch (const TooLarge&) {
    return {};
}

}  // namespace

NB_MODULE(_labelling, module) {
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    module.doc() = "Node 0 is the depot. Matrices are square over the nodes, and no number is beyond 2^59 in size.";
    nb::class_<Resource>(module, "Resource").def(nb::init<Matrix, Numbers, Numbers>());
    nb::class_<Cut>(module, "Cut").def(nb::init<Numbers, Number, Number, std::vector<bool>>());
    module.def("least_cost", least_cost,
               "The least cost of an ng-route with the cuts' penalties, at most 0; None if there are too many labels. "
               "There are one to three resources, and an ng-set has up to 32 customers. The last argument is called "
               "often, and may raise.");
}
