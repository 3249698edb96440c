#include "pass.hpp"

#include <optional>
#include <set>
#include <stdexcept>

#include "../enumeration/enumerator.hpp"
#include "labeller.hpp"

namespace mipvrp {

namespace {

constexpr int most_steps = 200;

bool is_symmetric(const Graph& graph, const Duals& duals, std::span<const double> reach) {
    if (graph.reverse.empty() || duals.directed) return false;
    for (size_t arc = 0; arc < graph.arcs.size(); ++arc)
        if (reach[arc] != reach[graph.arcs.size() + graph.reverse[arc]]) return false;
    return true;
}

Context make_context(const Graph& graph, const Duals& duals, const Neighbourhoods& neighbourhoods,
                     std::span<const double> reach, const Settings& settings) {
    // Buckets that no arc fits into need no second round.
    double shortest = graph.horizon();
    for (size_t arc = 0; arc < graph.arcs.size(); ++arc)
        if (graph.arcs[arc].tail && graph.arcs[arc].head) shortest = std::min(shortest, graph.main_use(arc));
    const double width = std::max(shortest, graph.horizon() / most_steps);
    const int directions = is_symmetric(graph, duals, reach) ? 1 : 2;
    const int steps = static_cast<int>(graph.horizon() / width) + 1;
    Context context{graph, duals, neighbourhoods, settings, directions, {}, steps, 1 / width};
    for (int vertex = 0; vertex < graph.vertices(); ++vertex) context.local_cuts.emplace_back(duals, vertex);
    return context;
}

// Labels grow from both ends to the middle and are joined across it. On a symmetric graph one set serves as both.
template <class Pack>
class BidirectionalPass final : public Pass {
public:
    BidirectionalPass(const Graph& graph, const Duals& duals, const Neighbourhoods& neighbourhoods,
                      std::span<const double> reach, const Settings& settings)
        : graph_(graph), context_(make_context(graph, duals, neighbourhoods, reach, settings)) {
        start_labels(reach, settings.below);
        if (Outlook::suits(graph)) first_reach_.assign(reach.begin(), reach.end());
        const double middle = backward_ ? settings.middle : graph.horizon() / 2;
        halves_ = {middle, graph.horizon() - middle};
    }

    Priced price(int count, Budget& budget) override {
        grow_halves(budget);
        std::vector<std::vector<Join>> best(graph_.vertices());
        const size_t each = 1 + std::min(12 * count, 800 + 2 * count) / std::max(graph_.vertices(), 96);
        in_parallel(graph_.vertices(), threads(), budget,
                    [&](int vertex, Meter& meter) { best[vertex] = best_joins(vertex, each, meter); });
        // Every vertex's best route comes before any second best, which keeps the columns varied.
        std::vector<Join> joins;
        for (size_t rank = 0; rank < each; ++rank) {
            const auto earlier = std::ssize(joins);
            for (const std::vector<Join>& some : best)
                if (rank < some.size()) joins.push_back(some[rank]);
            std::stable_sort(joins.begin() + earlier, joins.end());
        }

        Priced priced{{},
                      joins.empty() ? 0 : std::min(joins[0].total, 0.0),
                      least_light(),
                      halves_[0],
                      labeller(0).labels(),
                      labeller(1).labels()};
        std::set<std::vector<int32_t>> seen;
        for (const Join& join : joins) {
            if (static_cast<int>(seen.size()) == count) break;
            const std::vector<int32_t> route = assemble(join);
            if (seen.insert(route).second) priced.routes.add(route);
        }
        return priced;
    }

    std::vector<double> fix_arcs(double gap, Budget& budget) override {
        // An outlook has left out paths that the gap lets in.
        if (Outlook::suits(graph_) && gap > context_.settings.below) {
            start_labels(first_reach_, gap);
            grow_halves(budget);
        }
        for (int side = 0; side < directions(); ++side) {
            Meter meter(budget);
            labeller(side).grow(halves_[side], infinity, threads(), meter, &labeller(1 - side), gap);
        }
        const size_t arcs = graph_.arcs.size();
        std::vector<double> reach(2 * arcs, -1);
        for (int side = 0; side < directions(); ++side) {
            in_parallel(graph_.vertices(), threads(), budget, [&](int vertex, Meter& meter) {
                for (const Move& move : labeller(side).moves(vertex)) {
                    const double earliest = earliest_use(side, move, gap, meter);
                    // What a path needs before the arc, no path from the other end can have used.
                    if (earliest < infinity)
                        reach[(1 - side) * arcs + move.arc] = graph_.horizon() * (1 + 1e-12) - earliest;
                }
            });
        }
        for (size_t arc = 0; arc < arcs && !backward_; ++arc) reach[graph_.reverse[arc]] = reach[arcs + arc];
        reach_ = reach;
        return reach;
    }

    ArcPaths enumerate(const Listing& listing, Budget& budget) const override {
        if (reach_.empty() || listing.signatures.size() != graph_.arcs.size())
            throw std::invalid_argument("fix arcs first, and give a signature for each");
        Meter meter(budget);
        return Enumerator<Pack>(context_, *forward_, backward_ ? *backward_ : *forward_, reach_, listing)
            .run(halves_[0], meter);
    }

private:
    using Move = typename Labeller<Pack>::Move;
    using Path = typename Labeller<Pack>::Path;

    struct Join {
        double total;
        int front, back;
        const Move* move;
        bool operator<(const Join& other) const { return total < other.total; }
    };

    int directions() const { return context_.directions; }
    int threads() const { return context_.settings.threads; }
    Labeller<Pack>& labeller(int side) { return side && backward_ ? *backward_ : *forward_; }

    void start_labels(std::span<const double> reach, double ceiling) {
        forward_.emplace(context_, false, reach.first(graph_.arcs.size()), ceiling);
        if (directions() == 2) backward_.emplace(context_, true, reach.last(graph_.arcs.size()), ceiling);
    }

    void grow_halves(Budget& budget) {
        in_parallel(directions(), threads(), budget, [&](int side, Meter& meter) {
            labeller(side).grow(-1, halves_[side], threads() / directions(), meter);
        });
    }

    // The best routes that cross the middle, or end, on leaving `vertex`.
    std::vector<Join> best_joins(int vertex, size_t quota, Meter& meter) {
        const Labeller<Pack>& backward = labeller(1);
        std::vector<Join> heap;
        std::vector<Remainders> cuts(context_.duals.cuts.words());
        double limit = context_.settings.below;
        // With the least that each move can add, in order, so that a label stops at the first that is too dear.
        std::vector<std::pair<double, const Move*>> ranked;
        for (const Move& move : forward_->moves(vertex))
            ranked.emplace_back(move.cost + backward.labels_at(move.to).least(), &move);
        std::ranges::sort(ranked);
        Path next;
        for (int slot = forward_->labels_at(vertex).size() - 1; slot >= 0; --slot) {
            meter.check();
            for (const auto& [least, chosen] : ranked) {
                if (forward_->labels_at(vertex)[slot].cost + least >= limit) break;
                meter.add(5);
                const Move& move = *chosen;
                const auto may_join = [&](const Path& path) {
                    if (move.to && path.state.main() <= halves_[0]) return false;
                    return path.cost + backward.least_completion(move.to, path.state) < limit;
                };
                if (!forward_->advance_if(forward_->labels_at(vertex)[slot], move, next, meter, may_join)) continue;
                forward_->carry(forward_->labels_at(vertex), slot, move, next, cuts.data());
                Join best{limit, slot, -1, &move};
                backward.complete(move.to, next, cuts.data(), best.total, meter, [&](int back, double total) {
                    best.total = total;
                    best.back = back;
                    return false;
                });
                if (best.back < 0) continue;
                heap.insert(std::upper_bound(heap.begin(), heap.end(), best), best);
                if (heap.size() > quota) heap.pop_back();
                if (heap.size() == quota) limit = heap.back().total;
            }
        }
        return heap;
    }

    double least_light() const {
        double least = 0;
        for (int vertex = 1; vertex < graph_.vertices(); ++vertex)
            for (const Move& move : forward_->moves(vertex))
                if (move.to == 0) least = std::min(least, forward_->labels_at(vertex).least() + move.cost);
        return least;
    }

    std::vector<int32_t> mirrored(const std::vector<int32_t>& arcs) const {
        std::vector<int32_t> mirror;
        for (const int32_t arc : arcs) mirror.push_back(graph_.reverse[arc]);
        return mirror;
    }

    std::vector<int32_t> assemble(const Join& join) {
        std::vector<int32_t> route = forward_->trace(join.move->from, join.front);
        std::reverse(route.begin(), route.end());
        route.push_back(join.move->arc);
        std::vector<int32_t> back = labeller(1).trace(join.move->to, join.back);
        if (!backward_) back = mirrored(back);
        route.insert(route.end(), back.begin(), back.end());
        if (backward_) return route;
        // One direction stands for both, so that duplicates show.
        return std::min(route, mirrored({route.rbegin(), route.rend()}));
    }

    // The least main sum before the move on any route inside the gap.
    double earliest_use(int side, const Move& move, double gap, Meter& meter) {
        const Labeller<Pack>&own = labeller(side), &other = labeller(1 - side);
        const auto& labels = own.labels_at(move.from);
        std::vector<Remainders> cuts(context_.duals.cuts.words());
        const auto may_fit = [&](const Path& path) {
            return path.cost + other.least_completion(move.to, path.state) < gap;
        };
        double earliest = infinity;
        Path next;
        for (int slot = 0; slot < labels.size(); ++slot) {
            meter.add(6);
            meter.check();
            const double used = labels[slot].state.main();
            if (earliest < infinity && context_.step(used) > context_.step(earliest)) break;
            if (used >= earliest || !own.advance_if(labels[slot], move, next, meter, may_fit)) continue;
            own.carry(labels, slot, move, next, cuts.data());
            if (other.can_complete(move.to, next, cuts.data(), gap, meter)) earliest = used;
        }
        return earliest;
    }

    const Graph& graph_;
    Context context_;
    std::optional<Labeller<Pack>> forward_, backward_;
    std::array<double, 2> halves_;
    std::vector<double> first_reach_;  // Kept only to grow the labels again.
    std::vector<double> reach_;        // What `fix_arcs` left.
};

template <class Pack>
std::vector<double> costs_under(const Graph& graph, const Paths& routes) {
    const Pack pack(graph.sums, graph.others, false);
    const auto home = Pack(graph.sums, graph.others, true).start();
    std::vector<double> costs(routes.size());
    for (size_t route = 0; route < routes.size(); ++route) {
        auto state = pack.start();
        double& cost = costs[route];
        for (const int32_t arc : routes[route]) {
            cost += graph.arcs[arc].cost;
            if (!pack.extend(state, pack.step(graph.leg(arc)), cost)) cost = infinity;
        }
        cost += pack.join(state, home, 0);
    }
    return costs;
}

}  // namespace

std::unique_ptr<Pass> make_pass(const Graph& graph, const Duals& duals, const Neighbourhoods& neighbourhoods,
                                std::span<const double> reach, const Settings& settings) {
    return resources::with_pack(graph.pack, [&]<class Pack>(std::type_identity<Pack>) -> std::unique_ptr<Pass> {
        return std::make_unique<BidirectionalPass<Pack>>(graph, duals, neighbourhoods, reach, settings);
    });
}

std::vector<double> route_costs(const Graph& graph, const Paths& arcs) {
    return resources::with_pack(graph.pack,
                                [&]<class Pack>(std::type_identity<Pack>) { return costs_under<Pack>(graph, arcs); });
}

}  // namespace mipvrp
