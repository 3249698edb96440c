// Grows the labels of one direction, a bucket at a time.
#pragma once

#include <numeric>
#include <utility>

#include "../crew.hpp"
#include "buckets.hpp"
#include "outlook.hpp"
#include "sure_dominance.hpp"

namespace mipvrp {

template <class Pack>
class Labeller : public Buckets<Pack> {
public:
    using typename Buckets<Pack>::State, typename Buckets<Pack>::Path, typename Buckets<Pack>::Move;
    using Buckets<Pack>::moves, Buckets<Pack>::advance;

    // With an outlook, it leaves out paths that are on no route of a reduced cost below `ceiling`.
    Labeller(const Context& context, bool backward, std::span<const double> reach, double ceiling)
        : Buckets<Pack>(context, backward, reach),
          survivors_(vertices_),
          sure_(vertices_),
          noted_(vertices_),
          ceiling_(ceiling) {
        if (Outlook::suits(context.graph)) outlook_.emplace(context.graph, context.duals, moves_, backward);
    }

    int64_t labels() const { return labels_; }

    // Makes the labels that use more than `above` and at most `up_to` of the main sum.
    // With `other`, only those that one of its labels completes for less than `gap`.
    void grow(double above, double up_to, int threads, Meter& meter, const Labeller* other = nullptr,
              double gap = infinity) {
        growth_ = {up_to, gap, other};
        // A greedy pass looks at what waits at other vertices.
        const int workers = context_.settings.bucket_limit == 1 ? 1 : std::max(threads, 1);
        desks_.assign(workers, Desk(context_.steps));
        Crew crew(workers, meter);
        crew.run(vertices_, [&](int vertex, int worker, Meter& own) {
            Desk& desk = desks_[worker];
            select_moves(vertex, stored_[vertex].least(), desk, own);
            for (int slot = 0; slot < stored_[vertex].size(); ++slot) spread(vertex, slot, above, desk, own);
        });
        for (int step = context_.step(above); step < context_.steps; ++step) {
            while (sort_waiting(step)) settle(step, crew, meter);
            this->close(step);
            if (!this->pack.is_ordered_by_main()) continue;
            for (int vertex = 0; vertex < vertices_; ++vertex) note_labels(vertex);
        }
    }

private:
    using typename Buckets<Pack>::Bucket;
    using Buckets<Pack>::context_, Buckets<Pack>::cuts_, Buckets<Pack>::vertices_, Buckets<Pack>::moves_,
        Buckets<Pack>::stored_;
    using Buckets<Pack>::bucket, Buckets<Pack>::dominated;

    struct Candidate {
        int move, parent;
        float cost;  // With an outlook, that of its likely route.
        uint32_t memory;
    };
    struct Survivor {
        Path label;
        Digest digest;
        int index;       // Of its cuts among the survivors'.
        float rest = 0;  // What its completion is likely to cost, where that decides which labels are kept.
    };
    struct alignas(64) Survivors {
        std::vector<Survivor> labels;
        std::vector<Remainders> cuts;
        std::vector<Remainders> carried;  // Of the candidate at hand, before its visit counts.
    };
    // What each thread has for itself, on cache lines of its own.
    struct alignas(64) Desk {
        explicit Desk(int steps) : pending(steps) {}

        std::vector<std::vector<Candidate>> pending;  // By step.
        std::vector<const Move*> selected;
        std::vector<std::pair<const Move*, uint32_t>> hopeful;  // Moves of one label, each with the memory after it.
        int64_t new_labels = 0, new_candidates = 0, new_heap = 0;
    };
    struct Growth {
        double up_to, gap;
        const Labeller* other;
    };

    static constexpr size_t least_to_share = 150;  // Candidates of one step.

    // As far as one thread can tell.
    size_t bytes(const Desk& desk) const {
        const size_t key = this->is_keyed_ ? VertexLabels<State>::bytes_per_key : 0;
        const size_t labels = labels_ + desks_.size() * desk.new_labels;
        const size_t candidates = std::max<int64_t>(waiting_ + std::ssize(desks_) * desk.new_candidates, 0);
        return labels * (VertexLabels<State>::bytes_per_label(cuts_.words()) + key) +
               candidates * 2 * sizeof(Candidate) + heap_ + desks_.size() * desk.new_heap;
    }

    // The moves on which a label of this cost, or a dearer one, may not be beaten at once.
    void select_moves(int vertex, double cost, Desk& desk, Meter& meter) {
        desk.selected.resize(moves(vertex).size());
        desk.hopeful.resize(std::max(desk.hopeful.size(), desk.selected.size()));
        size_t kept = 0;
        for (const Move& move : moves(vertex)) {
            desk.selected[kept] = &move;
            kept += (move.to != 0) & !sure_.beats_any_memory(move.to, cost + move.cost);
        }
        desk.selected.resize(kept);
        meter.add(static_cast<int64_t>(moves(vertex).size()));
    }

    // Only labels of closed steps are noted, since every later path uses more of the main sum.
    void note_labels(int vertex) {
        const VertexLabels<State>& own = stored_[vertex];
        for (int& slot = noted_[vertex]; slot < own.size(); ++slot) {
            double cost = own[slot].cost;
            for (int word = 0; word < cuts_.words(); ++word)
                for_each_bit(own.cuts(slot)[word].nonzero(), word,
                             [&](int cut) { cost += context_.duals.penalties[cut]; });
            sure_.note(vertex, own[slot].memory, cost);
        }
    }

    void spread(int vertex, int slot, double above, Desk& desk, Meter& meter) {
        const Path label = stored_[vertex][slot];
        const bool greedy = context_.settings.bucket_limit == 1;
        Path next;
        std::span<const Move* const> tried = desk.selected;
        if (!tried.empty() && this->reloads(*tried.back()) && this->dominated_at_reload(vertex, slot, meter))
            tried = tried.first(
                std::ranges::partition_point(tried, [&](const Move* move) { return !this->reloads(*move); }) -
                tried.begin());
        // Most moves fail on these tests. Without a branch, the CPU need not guess which.
        size_t kept = 0;
        for (const Move* move : tried) {
            desk.hopeful[kept].first = move;
            kept += !sure_.beats_any_memory(move->to, label.cost + move->cost) & !(label.memory & move->revisit) &
                    (label.state.main() <= move->reach);
        }
        const size_t open = std::exchange(kept, 0);
        for (size_t k = 0; k < open; ++k) {
            const Move* move = desk.hopeful[k].first;
            const uint32_t memory = context_.neighbourhoods.carry(label.memory, vertex, move->to);
            desk.hopeful[kept] = {move, memory};
            kept += !sure_.beats(move->to, memory, label.cost + move->cost);
        }
        for (const auto& [selected, memory] : std::span(desk.hopeful).first(kept)) {
            const Move& move = *selected;
            if (!this->preview(label, move, next)) continue;
            const double used = next.state.main();
            if (used <= above || used > growth_.up_to) continue;
            if (growth_.other && next.cost + growth_.other->least_completion(move.to, next.state) >= growth_.gap)
                continue;
            const int step = context_.step(used);
            if (greedy) {
                double& least = bucket(move.to, step).least_pending;
                if (next.cost >= std::min(least, stored_[move.to].least())) continue;
                least = next.cost;
            }
            if (Pack::has_keys && outlook_ && !add_likely_rest(move.to, next, meter)) continue;
            desk.pending[step].push_back(
                {static_cast<int>(&move - moves_.data()), slot, rounded_down(next.cost), memory});
            ++desk.new_candidates;
        }
        meter.add(5 * static_cast<int64_t>(tried.size()));
    }

    // False if the path's outlook is above the ceiling.
    bool add_likely_rest(int vertex, Path& path, Meter& meter) const {
        meter.add(60);
        const auto [least, likely] = outlook_->rest(vertex, path.state.sums(), this->pack.words(path.state));
        const double optimism = context_.settings.optimism;
        if (least == infinity || path.cost + optimism * least + (1 - optimism) * likely >= ceiling_) return false;
        path.cost += likely;
        return true;
    }

    // Takes the step's waiting candidates in the order of their vertices. False if there are none.
    bool sort_waiting(int step) {
        if (std::ranges::all_of(desks_, [&](const Desk& desk) { return desk.pending[step].empty(); })) return false;
        ends_.assign(vertices_ + 1, 0);
        for (const Desk& desk : desks_)
            for (const Candidate& candidate : desk.pending[step]) ++ends_[moves_[candidate.move].to + 1];
        busy_.clear();
        for (int vertex = 1; vertex < vertices_; ++vertex)
            if (ends_[vertex + 1]) busy_.push_back(vertex);
        std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
        sorted_.resize(ends_.back());
        for (Desk& desk : desks_)
            for (const Candidate& candidate : std::exchange(desk.pending[step], {}))
                sorted_[ends_[moves_[candidate.move].to]++] = candidate;
        waiting_ -= std::ssize(sorted_);
        return true;
    }

    // Makes labels of the sorted candidates.
    void settle(int step, Crew& crew, Meter& meter) {
        const auto screen_one = [&](int index, int, Meter& own) {
            const int vertex = busy_[index];
            screen(vertex, {sorted_.data() + ends_[vertex - 1], sorted_.data() + ends_[vertex]}, own);
        };
        const auto admit_one = [&](int index, int worker, Meter& own) {
            Desk& desk = desks_[worker];
            admit(busy_[index], bucket(busy_[index], step), desk, own);
            if (bytes(desk) > context_.settings.memory / context_.directions) throw Exhausted{};
        };
        const int count = static_cast<int>(busy_.size());
        if (crew.is_alone() || sorted_.size() < least_to_share) {
            // Each vertex's labels then stay in the cache.
            for (int index = 0; index < count; ++index) screen_one(index, 0, meter), admit_one(index, 0, meter);
        } else {
            // Screening reads the labels of other vertices, so none is stored meanwhile.
            crew.run(count, screen_one);
            crew.run(count, admit_one);
        }
        for (Desk& desk : desks_) {
            labels_ += std::exchange(desk.new_labels, 0);
            heap_ += std::exchange(desk.new_heap, 0);
            waiting_ += std::exchange(desk.new_candidates, 0);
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
        survivors.carried.resize(words);
        Remainders* const carried = survivors.carried.data();
        for (const Candidate& candidate : candidates) {
            meter.add(10);
            if (sure_.beats(vertex, candidate.memory, candidate.cost)) continue;
            meter.add(20 + 10 * words);
            meter.check();
            const Move& move = moves_[candidate.move];
            Survivor survivor{{}, 0, static_cast<int>(survivors.labels.size())};
            const Path& parent = stored_[move.from][candidate.parent];
            meter.add(this->pack.work(parent.state));
            if (!advance(parent, move, survivor.label)) continue;
            survivor.label.memory = candidate.memory;
            survivor.label.move = candidate.move;
            survivor.label.parent = candidate.parent;
            cuts_.cross(stored_[move.from].cuts(candidate.parent), move.from, vertex, carried);
            const Path arrived = survivor.label;
            const size_t first_word = survivors.labels.size() * words;
            if (survivors.cuts.size() < first_word + words) survivors.cuts.resize(2 * first_word + words);
            Remainders* const cuts = survivors.cuts.data() + first_word;
            for (size_t word = 0; word < words; ++word) cuts[word] = carried[word];
            this->count_visit(vertex, survivor.label.cost, cuts);
            survivor.digest = context_.local_cuts[vertex].digest([&](int word) { return cuts[word].nonzero(); });
            if (dominated(vertex, 0, survivor.label, survivor.digest, cuts, meter)) continue;
            const Labeller* other = growth_.other;
            if (other && !other->can_complete(vertex, arrived, carried, growth_.gap, meter)) continue;
            if (Pack::has_keys && outlook_ && context_.settings.bucket_limit)
                survivor.rest = candidate.cost - static_cast<float>(arrived.cost);
            survivors.labels.push_back(survivor);
        }
        const auto rank = [](const Survivor& s) { return std::pair(s.label.cost + s.rest, s.index); };
        std::ranges::sort(survivors.labels, {}, rank);
    }

    // Stores the survivors, cheapest first, unless they dominate each other.
    void admit(int vertex, Bucket& into, Desk& desk, Meter& meter) {
        VertexLabels<State>& own = stored_[vertex];
        Survivors& survivors = survivors_[vertex];
        const int first = own.size(), limit = context_.settings.bucket_limit;
        for (Survivor& survivor : survivors.labels) {
            // A path may return to its bucket, so there is some room for later rounds.
            if (limit && (own.size() - first == limit || into.admitted == 2 * limit)) break;
            meter.add(60);
            meter.check();
            const Remainders* cuts = survivors.cuts.data() + static_cast<size_t>(survivor.index) * cuts_.words();
            if (dominated(vertex, first, survivor.label, survivor.digest, cuts, meter)) continue;
            if (own.size() == first) select_moves(vertex, survivor.label.cost, desk, meter);
            this->store(vertex, survivor.label, cuts, survivor.digest);
            ++into.admitted;
            ++desk.new_labels;
            desk.new_heap += this->pack.heap_bytes(survivor.label.state);
            spread(vertex, own.size() - 1, -infinity, desk, meter);
        }
    }

    std::vector<Desk> desks_;
    std::vector<Candidate> sorted_;
    std::vector<int> ends_, busy_;  // Where each vertex's candidates end among the sorted, and the vertices with any.
    std::vector<Survivors> survivors_;
    SureDominance sure_;
    std::vector<int> noted_;
    double ceiling_;
    std::optional<Outlook> outlook_;
    Growth growth_{};
    int64_t labels_ = 0, waiting_ = 0, heap_ = 0;
};

}  // namespace mipvrp
