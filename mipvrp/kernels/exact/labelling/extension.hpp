// How a label moves along an arc, in one direction.
#pragma once

#include "pass.hpp"
#include "vertex_labels.hpp"

namespace mipvrp {

// What both directions of a pass share.
struct Context {
    const Graph& graph;
    const Duals& duals;
    const Neighbourhoods& neighbourhoods;
    Settings settings;
    int directions;  // 1 if the forward labels serve as backward ones too.
    std::vector<LocalCuts> local_cuts;
    int steps;  // Buckets for each vertex.
    double steps_per_unit;

    int step(double used) const { return std::clamp(static_cast<int>(used * steps_per_unit), 0, steps - 1); }
};

template <class Pack>
class Extension {
public:
    using State = typename Pack::State;
    using Path = Label<State>;

    struct Move {
        double cost, reach;
        typename Pack::Step step;
        uint32_t revisit;  // The bit of `to` in a memory at `from`.
        int from, to, arc;
    };

    Extension(const Context& context, bool backward, std::span<const double> reach)
        : pack(context.graph.sums, context.graph.others, backward, context.settings.relaxed,
               context.settings.bucket_limit > 0),
          context_(context),
          cuts_(context.duals.cuts),
          vertices_(context.graph.vertices()),
          moves_of_(vertices_ + 1) {
        collect_moves(backward, reach);
    }

    static bool reloads(const Move& move) { return Pack::reloads(move.step); }

    const Pack pack;
    // The reloads come last.
    std::span<const Move> moves(int from) const {
        return {moves_.data() + moves_of_[from], moves_.data() + moves_of_[from + 1]};
    }

    // The cheap part of a move: resources and cost, without memory and cuts. False if the move is not allowed.
    bool advance(const Path& from, const Move& move, Path& to) const {
        if (from.memory & move.revisit) return false;
        to.cost = from.cost + move.cost;
        to.state = from.state;
        return pack.extend(to.state, move.step, to.cost) && to.state.main() <= move.reach;
    }

    // The same, but a slow pack may leave all of the state but its sums unset, and the cost too low.
    [[gnu::always_inline]] bool preview(const Path& from, const Move& move, Path& to) const {
        if constexpr (Pack::has_preview) {
            if (from.memory & move.revisit) return false;
            to.cost = from.cost + move.cost;
            return pack.preview(from.state, to.state, move.step, to.cost) && to.state.main() <= move.reach;
        }
        return advance(from, move, to);
    }

    // Advances if the result `is_wanted`. That may look at the sums, and may ask for a low cost.
    [[gnu::always_inline]] bool advance_if(const Path& from, const Move& move, Path& to, Meter& meter,
                                           auto is_wanted) const {
        if (!preview(from, move, to) || !is_wanted(to)) return false;
        meter.add(pack.work(from.state));
        return !Pack::has_preview || (advance(from, move, to) && is_wanted(to));
    }

    // The rest of a move from the label in `slot`, short of counting the visit in the cuts.
    void carry(const VertexLabels<State>& origin, int slot, const Move& move, Path& to, Remainders* cuts) const {
        to.memory = context_.neighbourhoods.carry(origin[slot].memory, move.from, move.to);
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
    struct Choice {
        double cost;
        int arc, to;

        // The way home comes first, so that it always stays.
        bool operator<(const Choice& other) const { return (to == 0) == (other.to == 0) ? cost < other.cost : to == 0; }
    };

    void collect_moves(bool backward, std::span<const double> reach) {
        const Graph& graph = context_.graph;
        const size_t kept = context_.settings.arcs_per_vertex;
        std::vector<Choice> choices;
        for (int from = 0; from < vertices_; ++from) {
            // Reloads are dearer than other moves and would all be dropped, so they are counted apart.
            for (const std::vector<int>& arcs : graph.onward[backward][from]) {
                choices.clear();
                for (const int arc : arcs) {
                    if (reach[arc] < 0) continue;
                    const auto& [tail, head, cost, reloads] = graph.arcs[arc];
                    const double price = context_.duals.arc_price(graph.number, tail, head, arc);
                    choices.push_back({cost - price, arc, backward ? tail : head});
                }
                if (from && kept && choices.size() > kept) {
                    std::nth_element(choices.begin(), choices.begin() + kept, choices.end());
                    choices.resize(kept);
                }
                for (const auto& [cost, arc, to] : choices) {
                    const uint32_t revisit = context_.neighbourhoods.bit(from, to);
                    moves_.push_back({cost, reach[arc], pack.step(graph.leg(arc)), revisit, from, to, arc});
                }
            }
            moves_of_[from + 1] = moves_.size();
        }
    }

    std::vector<size_t> moves_of_;
};

}  // namespace mipvrp
