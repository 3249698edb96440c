// Lists the elementary routes inside a gap, one more customer at a time.
#pragma once

#include <random>

#include "labeller.hpp"

namespace mipvrp {

// A path gives way to a cheaper one with the same end, customers and signature. Swapping them keeps a solution
// feasible, inside its branch and no dearer, so some best solution is made of listed routes.
template <class Pack>
class Enumerator {
public:
    Enumerator(const Context& context, const Labeller<Pack>& forward, const Labeller<Pack>& backward,
               std::span<const uint64_t> signatures, double gap, bool by_reduced_cost)
        : context_(context),
          forward_(forward),
          backward_(backward),
          signatures_(signatures),
          gap_(gap),
          by_reduced_cost_(by_reduced_cost),
          pack_(context.graph.sums, context.graph.others, false),
          home_(Pack(context.graph.sums, context.graph.others, true).start()),
          vertices_(context.graph.vertices()),
          set_words_((vertices_ + 63) / 64),
          cut_words_(context.duals.cuts.words()),
          keys_(vertices_),
          cuts_(cut_words_),
          set_(set_words_) {
        std::mt19937_64 random(1);
        for (uint64_t& key : keys_) key = random();
    }

    ArcPaths run(size_t width, double memory, Meter& meter) {
        Layer layer;
        layer.partials.push_back({0, 0, pack_.start(), 0, 0, 0, {-1, -1}, false});
        layer.sets.resize(set_words_);
        layer.cuts.resize(cut_words_);
        while (!layer.partials.empty()) {
            Layer next;
            for (size_t index = 0; index < layer.partials.size(); ++index) {
                const Partial& partial = layer.partials[index];
                if (partial.beaten) continue;
                if (partial.vertex == 0 && partial.step.arc >= 0)
                    record(partial.step);
                else
                    branch(layer, index, next, meter);
                if (next.partials.size() > width || steps_.size() > 10 * width) throw Exhausted{};
                if (bytes(layer.partials.size() + next.partials.size()) > memory) throw Exhausted{};
            }
            layer = std::move(next);
        }
        return std::move(routes_);
    }

private:
    using State = typename Pack::State;
    using Move = typename Labeller<Pack>::Move;

    struct Step {
        int arc, previous;
    };
    struct Partial {
        double reduced, cost;
        State state;
        uint64_t hash, signature;
        int vertex;
        Step step;
        bool beaten;
    };
    // Paths with the same number of arcs, in an open-addressed table.
    struct Layer {
        std::vector<Partial> partials;
        std::vector<uint64_t> sets;
        std::vector<Remainders> cuts;
        std::vector<int> table = std::vector<int>(64, -1);
    };

    // The memory in use with so many paths in the layers. A growing vector may be half empty.
    size_t bytes(size_t paths) const {
        const size_t each =
            sizeof(Partial) + set_words_ * sizeof(uint64_t) + cut_words_ * sizeof(Remainders) + 4 * sizeof(int);
        return 2 * (paths * each + steps_.size() * sizeof(Step) + routes_.arcs.size() * sizeof(int32_t));
    }

    static bool contains(const uint64_t* set, int vertex) { return set[vertex / 64] >> vertex % 64 & 1; }
    static size_t place(const Partial& partial, const Layer& layer) {
        return (partial.hash + partial.signature + partial.vertex * 0x9e3779b97f4a7c15) & (layer.table.size() - 1);
    }

    void branch(const Layer& layer, size_t index, Layer& next, Meter& meter) {
        const Partial& partial = layer.partials[index];
        const uint64_t* set = layer.sets.data() + index * set_words_;
        const int previous = static_cast<int>(steps_.size());
        steps_.push_back(partial.step);
        meter.add(200 + 8 * static_cast<int64_t>(forward_.moves(partial.vertex).size()));
        meter.check();
        for (const Move& move : forward_.moves(partial.vertex)) {
            if (contains(set, move.to)) continue;
            State state = partial.state;
            double extra = 0;
            if (!pack_.extend(state, move.step, extra) || state.main() > move.reach) continue;
            Label<State> path{partial.reduced + move.cost + extra, state, 0, -1, -1};
            if (path.cost + backward_.least_completion(move.to, state) >= gap_) continue;
            for (int k = 0; k < Neighbourhoods::width && context_.neighbourhoods.member(move.to, k) >= 0; ++k)
                path.memory |= static_cast<uint32_t>(contains(set, context_.neighbourhoods.member(move.to, k))) << k;
            context_.duals.cuts.cross(layer.cuts.data() + index * cut_words_, move.from, move.to, cuts_.data());
            if (!backward_.can_complete(move.to, path, cuts_.data(), gap_, meter)) continue;
            forward_.count_visit(move.to, path.cost, cuts_.data());
            std::copy_n(set, set_words_, set_.begin());
            if (move.to)
                set_[move.to / 64] |= uint64_t{1} << move.to % 64;
            else
                extra += pack_.join(state, home_, 0);
            const uint64_t signature = signatures_.empty() ? 0 : signatures_[move.arc];
            const double cost =
                partial.cost + (by_reduced_cost_ ? move.cost : context_.graph.arcs[move.arc].cost) + extra;
            meter.add(150);
            if (cost < infinity)
                offer({path.cost,
                       cost,
                       state,
                       partial.hash ^ keys_[move.to],
                       partial.signature + signature,
                       move.to,
                       {move.arc, previous},
                       false},
                      next);
        }
    }

    bool beats(const Partial& a, const Partial& b) const {
        return a.cost + (a.vertex ? pack_.handicap(a.state, b.state) : 0) <= b.cost;
    }

    // Adds a path whose customers and cuts are in `set_` and `cuts_`, unless it is beaten.
    void offer(const Partial& partial, Layer& layer) {
        if (2 * layer.partials.size() >= layer.table.size()) enlarge(layer);
        size_t at = place(partial, layer);
        for (; layer.table[at] >= 0; at = (at + 1) & (layer.table.size() - 1)) {
            const size_t index = layer.table[at];
            Partial& rival = layer.partials[index];
            if (rival.beaten || rival.hash != partial.hash || rival.vertex != partial.vertex) continue;
            if (rival.signature != partial.signature) continue;
            if (!std::equal(set_.begin(), set_.end(), layer.sets.begin() + index * set_words_)) continue;
            if (beats(rival, partial)) return;
            rival.beaten = beats(partial, rival);
        }
        layer.table[at] = static_cast<int>(layer.partials.size());
        layer.partials.push_back(partial);
        layer.sets.insert(layer.sets.end(), set_.begin(), set_.end());
        layer.cuts.insert(layer.cuts.end(), cuts_.begin(), cuts_.end());
    }

    static void enlarge(Layer& layer) {
        layer.table.assign(4 * layer.table.size(), -1);
        for (size_t index = 0; index < layer.partials.size(); ++index) {
            size_t at = place(layer.partials[index], layer);
            while (layer.table[at] >= 0) at = (at + 1) & (layer.table.size() - 1);
            layer.table[at] = static_cast<int>(index);
        }
    }

    void record(Step step) {
        std::vector<int32_t> arcs;
        for (; step.arc >= 0; step = steps_[step.previous]) arcs.push_back(step.arc);
        std::reverse(arcs.begin(), arcs.end());
        routes_.add(arcs);
    }

    const Context& context_;
    const Labeller<Pack>&forward_, &backward_;
    std::span<const uint64_t> signatures_;
    double gap_;
    bool by_reduced_cost_;
    Pack pack_;  // Enforces every sum, also where pricing relaxed some.
    State home_;
    size_t vertices_, set_words_, cut_words_;
    std::vector<uint64_t> keys_;
    std::vector<Remainders> cuts_;
    std::vector<uint64_t> set_;
    std::vector<Step> steps_;
    ArcPaths routes_;
};

}  // namespace mipvrp
