// The labels of one direction, in buckets of the main sum, and the two searches among them: for a label that
// dominates a path, and for one that completes a path of the other direction.
#pragma once

#include "extension.hpp"

namespace mipvrp {

// Four of the top eight bits, chosen by a key. One tag lies within another only if they are equal.
inline uint32_t tag_of(uint64_t key) {
    static constexpr auto tags = [] {
        std::array<uint8_t, 70> all{};
        for (unsigned value = 0, found = 0; value < 256; ++value)
            if (std::popcount(value) == 4) all[found++] = static_cast<uint8_t>(value);
        return all;
    }();
    return uint32_t{tags[(key >> 32) * tags.size() >> 32]} << 24;
}

template <class Pack>
class Buckets : public Extension<Pack> {
public:
    using typename Extension<Pack>::State, typename Extension<Pack>::Path, typename Extension<Pack>::Move;
    using Extension<Pack>::pack;

    Buckets(const Context& context, bool backward, std::span<const double> reach)
        : Extension<Pack>(context, backward, reach),
          stored_(vertices_, VertexLabels<State>(cuts_.words())),
          buckets_(static_cast<size_t>(vertices_) * context.steps) {
        const std::vector<Remainders> none(cuts_.words());
        stored_[0].add({0, pack.start(), 0, -1, -1}, none.data(), 0, 0, tag(pack.start()));
    }

    const VertexLabels<State>& labels_at(int vertex) const { return stored_[vertex]; }

    // A lower bound on completing a path of the other direction.
    double least_completion(int vertex, const State& state) const { return room(vertex, state).least; }

    // Calls `found(slot, total)` for labels that complete a path of the other direction, carried to `vertex`, for
    // less than `limit`, until it returns true. `found` may lower `limit`.
    template <class Found>
    bool complete(int vertex, const Path& path, const Remainders* cuts, const double& limit, Meter& meter,
                  Found found) const {
        const VertexLabels<State>& own = stored_[vertex];
        const LocalCuts& local = context_.local_cuts[vertex];
        const double spare = pack.gauge_limit() - pack.gauge(path.state, vertex);
        const uint32_t own_tag = tag(path.state),
                       other_tags = own_tag ? ~own_tag & context_.neighbourhoods.spare_bits() : 0;
        Query query{rounded_up(limit - path.cost), rounded_up(spare), path.memory | other_tags,
                    local.digest([&](int word) { return cuts_.brimming(cuts[word], word); }), &local};
        meter.add(40);
        return any_alike(own, path.state, 0, room(vertex, path.state).end, query, meter, [&](int slot) {
            meter.add(pack.work(path.state) / comparisons_per_step);
            double total = path.cost + own[slot].cost;
            total += pack.join(own[slot].state, path.state, vertex, limit - total);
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
        for (const Path* label = &stored_[vertex][slot]; label->move >= 0;) {
            const Move& move = moves_[label->move];
            arcs.push_back(move.arc);
            label = &stored_[move.from][label->parent];
        }
        return arcs;
    }

protected:
    using Extension<Pack>::context_, Extension<Pack>::cuts_, Extension<Pack>::vertices_, Extension<Pack>::moves_;

    struct Bucket {
        double least = infinity, least_pending = infinity;  // `least` and `end` include the earlier buckets.
        int end = 0, admitted = 0;
    };

    Bucket& bucket(int vertex, int step) { return buckets_[static_cast<size_t>(step) * vertices_ + vertex]; }
    void store(int vertex, const Path& label, const Remainders* cuts, Digest digest) {
        stored_[vertex].add(label, cuts, digest, pack.gauge(label.state, vertex), tag(label.state));
        if (is_keyed_) stored_[vertex].set_key(pack.key(label.state));
    }
    // Once all labels of a step are stored.
    void close(int step) {
        for (int vertex = 0; vertex < vertices_; ++vertex) {
            Bucket& closed = bucket(vertex, step);
            closed.end = stored_[vertex].size();
            closed.least = stored_[vertex].least();
        }
    }
    const Bucket& room(int vertex, const State& state) const {
        return buckets_[static_cast<size_t>(context_.step(pack.horizon() - state.main())) * vertices_ + vertex];
    }
    // Labels with different tags neither dominate nor complete each other. It shares the filter's word with the memory.
    uint32_t tag(const State& state) const {
        return Pack::has_keys ? tag_of(pack.key(state)) & context_.neighbourhoods.spare_bits() : 0;
    }

    // Searches among the labels that can dominate or complete a path in this state.
    [[gnu::always_inline]] bool any_alike(const VertexLabels<State>& labels, const State& state, int begin, int end,
                                          const Query& query, Meter& meter, auto accept) const {
        if constexpr (Pack::has_keys)
            return labels.any_with_key(pack.key(state), begin, end, query, meter, accept);
        else
            return labels.any(begin, end, query, meter, accept);
    }

    // A label that is not dominated as a whole may still lose the parts that are.
    [[gnu::always_inline]] bool dominated(int vertex, int begin, Path& label, Digest digest, const Remainders* cuts,
                                          Meter& meter) const {
        const VertexLabels<State>& own = stored_[vertex];
        const double limit = label.cost + context_.settings.tie;
        if (context_.settings.bucket_limit == 1) return own.least() <= limit;
        const Query query{rounded_up(limit), rounded_up(pack.gauge(label.state, vertex)),
                          ~(label.memory | tag(label.state)), ~digest, &context_.local_cuts[vertex]};
        return any_alike(own, label.state, begin, own.size(), query, meter, [&](int slot) {
            meter.add(pack.work(label.state) / comparisons_per_step);
            if constexpr (Pack::can_shed) {
                const double spare = limit - with_cuts(own[slot].cost, own.cuts(slot), cuts, limit);
                return spare >= 0 && pack.shed(own[slot].state, label.state, spare);
            }
            const double handicap = pack.handicap(own[slot].state, label.state, limit - own[slot].cost);
            return with_cuts(own[slot].cost + handicap, own.cuts(slot), cuts, limit) <= limit;
        });
    }

    // Whether an earlier label is at least as good as the one in `slot`, if both reload next.
    bool dominated_at_reload(int vertex, int slot, Meter& meter) const {
        const VertexLabels<State>& own = stored_[vertex];
        const LocalCuts& local = context_.local_cuts[vertex];
        const Path& label = own[slot];
        const double limit = label.cost + context_.settings.tie;
        const Digest digest = local.digest([&](int word) { return own.cuts(slot)[word].nonzero(); });
        const Query query{rounded_up(limit), std::numeric_limits<float>::infinity(), ~(label.memory | tag(label.state)),
                          ~digest, &local};
        return any_alike(own, label.state, 0, slot, query, meter, [&](int other) {
            const double handicap = pack.handicap_at_reload(own[other].state, label.state);
            return with_cuts(own[other].cost + handicap, own.cuts(other), own.cuts(slot), limit) <= limit;
        });
    }

    // A label's cost after paying for the cuts in which it is ahead of a rival. It stops counting above `limit`.
    double with_cuts(double cost, const Remainders* own, const Remainders* rival, double limit) const {
        for (int word = 0; word < cuts_.words() && cost <= limit; ++word)
            for_each_bit(own[word].above(rival[word]), word, [&](int cut) { cost += context_.duals.penalties[cut]; });
        return cost;
    }

    std::vector<VertexLabels<State>> stored_;
    const bool is_keyed_ = context_.graph.ties() && context_.graph.ties()->shipments > 0;

private:
    static constexpr int comparisons_per_step = 8;  // That take as long, for a kind that counts its work.

    std::vector<Bucket> buckets_;
};

}  // namespace mipvrp
