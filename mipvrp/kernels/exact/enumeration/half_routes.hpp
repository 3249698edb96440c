// The elementary paths of one direction, up to the middle, that can be part of a route inside a gap.
#pragma once

#include <random>

#include "../labelling/buckets.hpp"
#include "path_table.hpp"

namespace mipvrp {

// They are stored as labels, so that a path of the other direction can look for those that complete it.
template <class Pack>
class HalfRoutes : public Buckets<Pack> {
public:
    using typename Buckets<Pack>::State, typename Buckets<Pack>::Path, typename Buckets<Pack>::Move;

    struct Half {
        Path label;   // With its reduced cost. Its `parent` is an index among all halves.
        double cost;  // By which paths are compared.
        PathKey key;
        bool beaten;
    };

    // `other` holds the ng-paths of the other direction, which bound every completion.
    HalfRoutes(const Context& context, bool backward, std::span<const double> reach, const Buckets<Pack>& other,
               const Listing& listing)
        : Buckets<Pack>(context, backward, reach),
          other_(other),
          listing_(listing),
          set_words_((vertices_ + 63) / 64),
          hashes_(vertices_),
          at_(vertices_) {
        std::mt19937_64 random(1);
        for (int vertex = 1; vertex < vertices_; ++vertex) hashes_[vertex] = random();
    }

    size_t size() const { return halves_.size(); }
    size_t set_words() const { return set_words_; }
    size_t bytes() const {
        const size_t own = sizeof(Half) + set_words_ * sizeof(uint64_t) + cuts_.words() * sizeof(Remainders);
        return size() * (2 * own + VertexLabels<State>::bytes_per_label(cuts_.words())) + heap_;
    }
    const Half& operator[](size_t index) const { return halves_[index]; }
    const uint64_t* customers(size_t index) const { return sets_.data() + index * set_words_; }
    const Remainders* cuts(size_t index) const { return remainders_.data() + index * cuts_.words(); }
    // The half that is stored as a label.
    int index_of(int vertex, int slot) const { return at_[vertex][slot]; }

    // Lists the paths that use at most `up_to` of the main sum, one more customer at a time.
    void grow(double up_to, Meter& meter) {
        std::vector<uint64_t> set(set_words_);
        std::vector<Remainders> carried(cuts_.words());
        keep({stored_[0][0], 0, {}, false}, set.data(), carried.data());
        for (size_t first = 0; first < size();) {
            PathTable<Half> longer(set_words_);
            std::vector<Remainders> longer_cuts;
            for (; first < size(); ++first) {
                const auto offer = [&](const Move& move, Half& next) {
                    if (move.to == 0 || next.label.state.main() > up_to || !may_complete(next, carried.data(), meter))
                        return;
                    this->count_visit(move.to, next.label.cost, carried.data());
                    std::copy_n(customers(first), set_words_, set.begin());
                    insert(set.data(), leader(move.to));
                    meter.add(100);
                    const int place = longer.offer(next, set.data(), [&](const Half& a, const Half& b) {
                        return a.cost + this->pack.handicap(a.label.state, b.label.state) <= b.cost;
                    });
                    if (place < 0) return;
                    longer_cuts.resize(longer.size() * carried.size());
                    std::ranges::copy(carried, longer_cuts.begin() + place * carried.size());
                };
                extend(first, offer, meter);
                if (size() + longer.size() > listing_.most) throw Exhausted{};
                if (bytes() + 2 * longer.bytes() > listing_.memory / context_.directions) throw Exhausted{};
            }
            for (size_t place = 0; place < longer.size(); ++place)
                if (!longer[place].beaten)
                    keep(longer[place], longer.customers(place), longer_cuts.data() + place * carried.size());
        }
        store_as_labels();
    }

    // Calls `visit(move, next)` for each move that a half can make and that is not plainly beyond the gap.
    void extend(size_t index, auto visit, Meter& meter) const {
        const Half& half = halves_[index];
        meter.add(40 + 6 * std::ssize(this->moves(half.key.vertex)));
        meter.check();
        Half next;
        for (const Move& move : this->moves(half.key.vertex)) {
            const auto may_fit = [&](const Path& path) {
                return path.cost + other_.least_completion(move.to, path.state) < listing_.gap &&
                       !contains(customers(index), leader(move.to));
            };
            if (!this->advance_if(half.label, move, next.label, meter, may_fit)) continue;
            const double extra = next.label.cost - (half.label.cost + move.cost);
            next.cost = half.cost + (listing_.by_reduced_cost ? move.cost : context_.graph.arcs[move.arc].cost) + extra;
            next.label.move = static_cast<int>(&move - moves_.data());
            next.label.parent = static_cast<int>(index);
            next.key = {move.to, half.key.hash ^ hashes_[leader(move.to)],
                        half.key.signature + listing_.signatures[move.arc],
                        half.key.mirrored + mirrored_signature(move.arc)};
            next.beaten = false;
            visit(move, next);
        }
    }

    // Gives what `extend` made its memory, and its cuts short of the last visit. False if it is beyond the gap.
    bool may_complete(Half& next, Remainders* carried, Meter& meter) const {
        const Move& move = moves_[next.label.move];
        const Neighbourhoods& sets = context_.neighbourhoods;
        next.label.memory = 0;
        for (int k = 0; k < Neighbourhoods::width && sets.member(move.to, k) >= 0; ++k)
            next.label.memory |= uint32_t{contains(customers(next.label.parent), sets.member(move.to, k))} << k;
        cuts_.cross(cuts(next.label.parent), move.from, move.to, carried);
        return other_.can_complete(move.to, next.label, carried, listing_.gap, meter);
    }

    // Appends a half's arcs, from its own vertex to the depot.
    void append_arcs(int index, std::vector<int32_t>& arcs) const {
        for (; index > 0; index = halves_[index].label.parent) arcs.push_back(moves_[halves_[index].label.move].arc);
    }

private:
    using Buckets<Pack>::context_, Buckets<Pack>::cuts_, Buckets<Pack>::vertices_, Buckets<Pack>::moves_,
        Buckets<Pack>::stored_;

    // Among a path's customers, a leader stands for whichever member of its packing set is visited.
    int leader(int vertex) const { return context_.neighbourhoods.leader(vertex); }

    uint64_t mirrored_signature(int arc) const {
        return context_.directions == 1 ? listing_.signatures[context_.graph.reverse[arc]] : 0;
    }

    void keep(const Half& half, const uint64_t* set, const Remainders* remainders) {
        halves_.push_back(half);
        heap_ += this->pack.heap_bytes(half.label.state);
        sets_.insert(sets_.end(), set, set + set_words_);
        remainders_.insert(remainders_.end(), remainders, remainders + cuts_.words());
    }

    void store_as_labels() {
        std::vector<std::vector<int>> by_step(context_.steps);
        for (int index = 1; index < static_cast<int>(size()); ++index)
            by_step[context_.step(halves_[index].label.state.main())].push_back(index);
        at_[0].push_back(0);
        for (int step = 0; step < context_.steps; ++step) {
            for (const int index : by_step[step]) {
                const int vertex = halves_[index].key.vertex;
                const Digest digest =
                    context_.local_cuts[vertex].digest([&](int word) { return cuts(index)[word].nonzero(); });
                this->store(vertex, halves_[index].label, cuts(index), digest);
                at_[vertex].push_back(index);
            }
            this->close(step);
        }
    }

    const Buckets<Pack>& other_;
    const Listing& listing_;
    size_t set_words_, heap_ = 0;
    std::vector<uint64_t> hashes_;
    std::vector<Half> halves_;  // The first is the empty one.
    std::vector<uint64_t> sets_;
    std::vector<Remainders> remainders_;
    std::vector<std::vector<int>> at_;
};

}  // namespace mipvrp
