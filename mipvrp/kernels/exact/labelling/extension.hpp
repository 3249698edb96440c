// How a label moves along an arc, in one direction.
#pragma once

#include <functional>

#include "pass.hpp"
#include "vertex_labels.hpp"
#include "wide_resources.hpp"

namespace mipvrp {

// What both directions of a pass share.
struct Context {
    const Graph& graph;
    const Duals& duals;
    const Neighbourhoods& neighbourhoods;
    Settings settings;
    std::vector<LocalCuts> local_cuts;
    int steps;  // Buckets for each vertex.
    double steps_per_unit;

    int step(double used) const { return std::clamp(static_cast<int>(used * steps_per_unit), 0, steps - 1); }
};

template <class R>
class Extension {
public:
    using State = typename R::State;
    using Path = Label<State>;

    struct Move {
        double cost, reach;
        typename R::Use use;
        uint32_t revisit;  // The bit of `to` in a memory at `from`.
        int from, to, arc;
    };

    Extension(const Context& context, bool backward, std::span<const double> reach)
        : resources(context.graph, backward, context.settings.enforced),
          context_(context),
          cuts_(context.duals.cuts),
          vertices_(context.graph.vertices()),
          moves_of_(vertices_ + 1) {
        collect_moves(backward, reach);
    }

    static constexpr bool may_reload = requires { R::reloads; };
    static bool reloads(const Move& move) {
        if constexpr (may_reload) return R::reloads(move.use);
        return false;
    }

    const R resources;
    // The reloads come last.
    std::span<const Move> moves(int from) const {
        return {moves_.data() + moves_of_[from], moves_.data() + moves_of_[from + 1]};
    }

    // The cheap part of a move: resources and cost, without memory and cuts. False if the move is not allowed.
    bool advance(const Path& from, const Move& move, Path& to) const {
        if (from.memory & move.revisit) return false;
        to.cost = from.cost + move.cost;
        to.state = from.state;
        return resources.extend(to.state, move.use, move.to, to.cost) && to.state.used[0] <= move.reach;
    }

    // The rest of a move from the label in `slot`, short of counting the visit in the cuts.
    void carry(const VertexLabels<State>& origin, int slot, const Move& move, Path& to, Remainders* cuts) const {
        to.memory = context_.neighbourhoods.carry(origin[slot].memory, move.from, move.to);
        to.move = static_cast<int>(&move - moves_.data());
        to.parent = slot;
        cuts_.cross(origin.cuts(slot), move.from, move.to, cuts);
    }

    void count_visit(int vertex, double& cost, Remainders* cuts) const {
        cuts_.visit(cuts, vertex, [&](int cut) { cost += context_.duals.penalties[cut]; });
    }

protected:
    const Context& context_;
    const CutStates& cuts_;
    int vertices_;
    std::vector<Move> moves_;

private:
    void collect_moves(bool backward, std::span<const double> reach) {
        const Graph& graph = context_.graph;
        std::vector<std::vector<Move>> lists(vertices_);
        for (int index = 0; index < static_cast<int>(graph.arcs.size()); ++index) {
            if (reach[index] < 0) continue;
            const Arc& arc = graph.arcs[index];
            const int from = backward ? arc.head : arc.tail, to = backward ? arc.tail : arc.head;
            const double cost = arc.cost - context_.duals.arc_price(graph.number, arc.tail, arc.head, index);
            lists[from].push_back(
                {cost, reach[index], R::use_of(graph, index), context_.neighbourhoods.bit(from, to), from, to, index});
        }
        const size_t kept = context_.settings.arcs_per_vertex;
        for (int from = 0; from < vertices_; ++from) {
            std::vector<Move>& list = lists[from];
            // Reloads are dearer than other moves and would all be dropped, so they are counted apart.
            const auto first_reload = std::stable_partition(list.begin(), list.end(), std::not_fn(reloads));
            for (std::span<Move> some : {std::span(list.begin(), first_reload), std::span(first_reload, list.end())}) {
                if (from && kept && some.size() > kept) {
                    // The way home comes first, so that it always stays.
                    std::nth_element(some.begin(), some.begin() + kept, some.end(), [](const Move& a, const Move& b) {
                        return std::pair(a.to != 0, a.cost) < std::pair(b.to != 0, b.cost);
                    });
                    some = some.first(kept);
                }
                moves_.insert(moves_.end(), some.begin(), some.end());
            }
            moves_of_[from + 1] = moves_.size();
        }
    }

    std::vector<size_t> moves_of_;
};

}  // namespace mipvrp
