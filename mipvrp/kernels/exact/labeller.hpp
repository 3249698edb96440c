// Bucket labelling in one direction.
#pragma once

#include <numeric>

#include "pass.hpp"
#include "resources.hpp"
#include "shelf.hpp"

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
class Labeller {
public:
    using State = typename R::State;
    using Path = Label<State>;

    struct Move {
        double cost, reach;
        typename R::Use use;
        uint32_t revisit;  // The bit of `to` in a memory at `from`.
        int from, to, arc;
    };

    Labeller(const Context& context, bool backward, std::span<const double> reach)
        : resources(context.graph, backward, context.settings.enforced),
          context_(context),
          cuts_(context.duals.cuts),
          vertices_(context.graph.vertices()),
          moves_of_(vertices_ + 1),
          shelves_(vertices_, Shelf<State>(cuts_.words())),
          buckets_(static_cast<size_t>(vertices_) * context.steps),
          pending_(context.steps),
          survivors_(vertices_) {
        collect_moves(backward, reach);
        const std::vector<Remainders> none(cuts_.words());
        shelves_[0].add({0, resources.start(), 0, -1, -1}, none.data(), 0, 0);
    }

    const R resources;
    int64_t labels() const { return labels_; }
    const Shelf<State>& shelf(int vertex) const { return shelves_[vertex]; }
    std::span<const Move> moves(int from) const {
        return {moves_.data() + moves_of_[from], moves_.data() + moves_of_[from + 1]};
    }

    // Makes the labels that use more than `above` and at most `up_to` of the main resource.
    // With `other`, only those that one of its labels completes for less than `gap`.
    void grow(double above, double up_to, int threads, Meter& meter, const Labeller* other = nullptr,
              double gap = infinity) {
        threads_ = threads;
        growth_ = {up_to, gap, other};
        for (int vertex = 0; vertex < vertices_; ++vertex)
            for (int slot = 0; slot < shelves_[vertex].size(); ++slot) spread(vertex, slot, above, meter);
        for (int step = context_.step(above); step < context_.steps; ++step) {
            while (!pending_[step].empty()) settle_step(step, meter);
            for (int vertex = 0; vertex < vertices_; ++vertex) {
                Bucket& closed = bucket(vertex, step);
                closed.end = shelves_[vertex].size();
                closed.least = shelves_[vertex].least();
            }
        }
    }

    // The cheap part of a move: resources and cost, without memory and cuts. False if the move is not allowed.
    bool advance(const Path& from, const Move& move, Path& to) const {
        if (from.memory & move.revisit) return false;
        to.cost = from.cost + move.cost;
        to.state = from.state;
        return resources.extend(to.state, move.use, move.to, to.cost) && to.state.used[0] <= move.reach;
    }

    // The rest of a move from the label in `slot`, short of counting the visit in the cuts.
    void carry(int slot, const Move& move, Path& to, Remainders* cuts) const {
        const Shelf<State>& origin = shelves_[move.from];
        to.memory = context_.neighbourhoods.carry(origin[slot].memory, move.from, move.to);
        to.move = static_cast<int>(&move - moves_.data());
        to.parent = slot;
        cuts_.cross(origin.cuts(slot), move.from, move.to, cuts);
    }

    void count_visit(int vertex, double& cost, Remainders* cuts) const {
        cuts_.visit(cuts, vertex, [&](int cut) { cost += context_.duals.penalties[cut]; });
    }

    // A lower bound on completing a path of the other direction.
    double least_completion(int vertex, const State& state) const { return room(vertex, state).least; }

    // Calls `found(slot, total)` for labels that complete a path of the other direction, carried to `vertex`, for
    // less than `limit`, until it returns true. `found` may lower `limit`.
    template <class Found>
    bool complete(int vertex, const Path& path, const Remainders* cuts, const double& limit, Meter& meter,
                  Found found) const {
        const Shelf<State>& own = shelves_[vertex];
        const LocalCuts& local = context_.local_cuts[vertex];
        const double spare = binds_second() ? resources.horizon(R::count > 1) - second(path.state) : infinity;
        Query query{rounded_up(limit - path.cost), rounded_up(spare), path.memory,
                    local.digest([&](int word) { return cuts_.brimming(cuts[word], word); }), &local};
        meter.add(40);
        return own.any(0, room(vertex, path.state).end, query, meter, [&](int slot) {
            double total = path.cost + own[slot].cost + resources.join(own[slot].state, path.state, vertex);
            for (int word = 0; word < cuts_.words() && total < limit; ++word) {
                Remainders sum = cuts[word];
                for_each_bit(cuts_.add(sum, own.cuts(slot)[word], word), word,
                             [&](int cut) { total += context_.duals.penalties[cut]; });
            }
            if (!(total < limit)) return false;
            const bool done = found(slot, total);
            query.cost = rounded_up(limit - path.cost);
            return done;
        });
    }

    bool can_complete(int vertex, const Path& path, const Remainders* cuts, double limit, Meter& meter) const {
        return complete(vertex, path, cuts, limit, meter, [](int, double) { return true; });
    }

    // A label's arcs, from its own vertex to the depot.
    std::vector<int32_t> trace(int vertex, int slot) const {
        std::vector<int32_t> arcs;
        for (const Path* label = &shelves_[vertex][slot]; label->move >= 0;) {
            const Move& move = moves_[label->move];
            arcs.push_back(move.arc);
            label = &shelves_[move.from][label->parent];
        }
        return arcs;
    }

private:
    struct Bucket {
        double least = infinity, least_pending = infinity;  // `least` and `end` include the earlier buckets.
        int end = 0, admitted = 0;
    };
    struct Candidate {
        int move, parent;
        float cost;
    };
    struct Survivor {
        Path label;
        uint32_t digest;
        int index;  // Of its cuts among the survivors'.
    };
    struct Survivors {
        std::vector<Survivor> labels;
        std::vector<Remainders> cuts;
    };
    struct Growth {
        double up_to, gap;
        const Labeller* other;
    };

    Bucket& bucket(int vertex, int step) { return buckets_[static_cast<size_t>(step) * vertices_ + vertex]; }
    const Bucket& room(int vertex, const State& state) const {
        return buckets_[static_cast<size_t>(context_.step(resources.horizon(0) - state.used[0])) * vertices_ + vertex];
    }
    bool binds_second() const { return R::count > 1 && resources.binds(1); }
    static double second(const State& state) { return state.used[R::count > 1]; }

    void collect_moves(bool backward, std::span<const double> reach) {
        const Graph& graph = context_.graph;
        std::vector<std::vector<Move>> lists(vertices_);
        for (int index = 0; index < static_cast<int>(graph.arcs.size()); ++index) {
            if (reach[index] < 0) continue;
            const Arc& arc = graph.arcs[index];
            const int from = backward ? arc.head : arc.tail, to = backward ? arc.tail : arc.head;
            const double cost = arc.cost - context_.duals.arc_price(graph.number, arc.tail, arc.head, index);
            lists[from].push_back(
                {cost, reach[index], R::narrow(arc.use), context_.neighbourhoods.bit(from, to), from, to, index});
        }
        const size_t kept = context_.settings.arcs_per_vertex;
        for (int from = 0; from < vertices_; ++from) {
            std::vector<Move>& list = lists[from];
            if (from && kept && list.size() > kept) {
                // The way home comes first, so that it always stays.
                std::nth_element(list.begin(), list.begin() + kept, list.end(), [](const Move& a, const Move& b) {
                    return std::pair(a.to != 0, a.cost) < std::pair(b.to != 0, b.cost);
                });
                list.resize(kept);
            }
            moves_.insert(moves_.end(), list.begin(), list.end());
            moves_of_[from + 1] = moves_.size();
        }
    }

    void spread(int vertex, int slot, double above, Meter& meter) {
        const Path label = shelves_[vertex][slot];
        const bool greedy = context_.settings.bucket_limit == 1;
        Path next;
        for (const Move& move : moves(vertex)) {
            if (move.to == 0 || !advance(label, move, next)) continue;
            const double used = next.state.used[0];
            if (used <= above || used > growth_.up_to) continue;
            if (growth_.other && next.cost + growth_.other->least_completion(move.to, next.state) >= growth_.gap)
                continue;
            const int step = context_.step(used);
            if (greedy) {
                double& least = bucket(move.to, step).least_pending;
                if (next.cost >= std::min(least, shelves_[move.to].least())) continue;
                least = next.cost;
            }
            pending_[step].push_back({static_cast<int>(&move - moves_.data()), slot, static_cast<float>(next.cost)});
            ++waiting_;
        }
        meter.add(5 * static_cast<int64_t>(moves(vertex).size()));
    }

    // Settles the step's waiting candidates vertex by vertex, so that each shelf stays in the cache.
    void settle_step(int step, Meter& meter) {
        std::vector<int> ends(vertices_ + 1);
        for (const Candidate& candidate : pending_[step]) ++ends[moves_[candidate.move].to + 1];
        std::partial_sum(ends.begin(), ends.end(), ends.begin());
        sorted_.resize(pending_[step].size());
        for (const Candidate& candidate : pending_[step]) sorted_[ends[moves_[candidate.move].to]++] = candidate;
        waiting_ -= static_cast<int64_t>(sorted_.size());
        pending_[step] = std::vector<Candidate>();
        // Screening only reads the shelves, so a large step is worth a second thread.
        const int threads = sorted_.size() > 4000 ? std::max(threads_, 1) : 1;
        auto screen_vertex = [&](int index, Meter& own) {
            screen(index + 1, {sorted_.data() + ends[index], sorted_.data() + ends[index + 1]}, own);
        };
        if (threads > 1) in_parallel(vertices_ - 1, threads, meter.budget(), screen_vertex);
        for (int vertex = 1; vertex < vertices_; ++vertex) {
            if (ends[vertex] == ends[vertex - 1]) continue;
            if (threads == 1) screen_vertex(vertex - 1, meter);
            admit(vertex, bucket(vertex, step), meter);
            // A waiting candidate takes about a tenth of a label's memory.
            if (labels_ + waiting_ / 10 > context_.settings.max_labels) throw Exhausted{};
        }
    }

    // Keeps the candidates that no earlier label dominates.
    void screen(int vertex, std::span<Candidate> candidates, Meter& meter) {
        if (const size_t most = 4 * context_.settings.bucket_limit; most && candidates.size() > most) {
            std::ranges::nth_element(candidates, candidates.begin() + most, {}, &Candidate::cost);
            candidates = candidates.first(most);
        }
        const size_t words = cuts_.words();
        Survivors& survivors = survivors_[vertex];
        survivors.labels.clear();
        survivors.cuts.clear();
        std::vector<Remainders> carried(words), cuts(words);
        for (const Candidate& candidate : candidates) {
            meter.add(30 + 10 * words);
            meter.check();
            const Move& move = moves_[candidate.move];
            Survivor survivor{{}, 0, static_cast<int>(survivors.labels.size())};
            advance(shelves_[move.from][candidate.parent], move, survivor.label);
            carry(candidate.parent, move, survivor.label, carried.data());
            const Path arrived = survivor.label;
            for (size_t word = 0; word < words; ++word) cuts[word] = carried[word];
            count_visit(vertex, survivor.label.cost, cuts.data());
            survivor.digest = context_.local_cuts[vertex].digest([&](int word) { return cuts[word].nonzero(); });
            if (dominated(vertex, 0, survivor, cuts.data(), meter)) continue;
            const Labeller* other = growth_.other;
            if (other && !other->can_complete(vertex, arrived, carried.data(), growth_.gap, meter)) continue;
            survivors.labels.push_back(survivor);
            survivors.cuts.insert(survivors.cuts.end(), cuts.begin(), cuts.end());
        }
        std::ranges::sort(survivors.labels, {}, [](const Survivor& s) { return std::pair(s.label.cost, s.index); });
    }

    // Shelves the survivors, cheapest first, unless they dominate each other.
    void admit(int vertex, Bucket& into, Meter& meter) {
        Shelf<State>& own = shelves_[vertex];
        const Survivors& survivors = survivors_[vertex];
        const int first = own.size(), limit = context_.settings.bucket_limit;
        for (const Survivor& survivor : survivors.labels) {
            // A path may return to its bucket, so there is some room for later rounds.
            if (limit && (own.size() - first == limit || into.admitted == 2 * limit)) break;
            meter.add(60);
            meter.check();
            const Remainders* cuts = survivors.cuts.data() + static_cast<size_t>(survivor.index) * cuts_.words();
            if (dominated(vertex, first, survivor, cuts, meter)) continue;
            own.add(survivor.label, cuts, survivor.digest, second(survivor.label.state));
            ++into.admitted;
            ++labels_;
            spread(vertex, own.size() - 1, -infinity, meter);
        }
    }

    bool dominated(int vertex, int begin, const Survivor& survivor, const Remainders* cuts, Meter& meter) const {
        const Shelf<State>& own = shelves_[vertex];
        const Path& label = survivor.label;
        const double limit = label.cost + context_.settings.tie;
        if (context_.settings.bucket_limit == 1) return own.least() <= limit;
        const Query query{rounded_up(limit), rounded_up(binds_second() ? second(label.state) : infinity), ~label.memory,
                          ~survivor.digest, &context_.local_cuts[vertex]};
        return own.any(begin, own.size(), query, meter, [&](int slot) {
            double cost = own[slot].cost + resources.handicap(own[slot].state, label.state);
            for (int word = 0; word < cuts_.words() && cost <= limit; ++word)
                for_each_bit(own.cuts(slot)[word].above(cuts[word]), word,
                             [&](int cut) { cost += context_.duals.penalties[cut]; });
            return cost <= limit;
        });
    }

    const Context& context_;
    const CutStates& cuts_;
    int vertices_;
    std::vector<Move> moves_;
    std::vector<size_t> moves_of_;
    std::vector<Shelf<State>> shelves_;
    std::vector<Bucket> buckets_;
    std::vector<std::vector<Candidate>> pending_;
    std::vector<Candidate> sorted_;
    std::vector<Survivors> survivors_;
    Growth growth_{};
    int threads_ = 1;
    int64_t labels_ = 0, waiting_ = 0;
};

}  // namespace mipvrp
