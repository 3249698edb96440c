// Limited-memory rank-1 cuts along a path, 64 cuts at a time.
#pragma once

#include <bit>

#include "paths.hpp"

namespace mipvrp {

// A route's coefficient is the sum of its visits' multipliers over the denominator, rounded down.
// The remainder is forgotten on each edge outside the memory.
struct RankOneRow {
    std::vector<int> customers, multipliers;
    int denominator;              // 2, 3 or 4
    std::vector<int32_t> memory;  // Edges as low × vertices + high; empty for a full memory.
};

// The remainders of 64 cuts, as two bit planes.
struct Remainders {
    uint64_t low = 0, high = 0;

    uint64_t nonzero() const { return low | high; }
    uint64_t above(const Remainders& other) const {
        return (high & ~other.high) | (~(high ^ other.high) & low & ~other.low);
    }
};

template <class Visit>
void for_each_bit(uint64_t bits, int word, Visit visit) {
    for (; bits; bits &= bits - 1) visit(word * 64 + std::countr_zero(bits));
}

class CutStates {
public:
    CutStates() = default;

    CutStates(const std::vector<const RankOneRow*>& cuts, int vertices)
        : words_(static_cast<int>(cuts.size() + 63) / 64),
          vertices_(vertices),
          kinds_(words_),
          multipliers_(vertices_ * words_),
          live_(vertices_ * words_) {
        for (size_t cut = 0; cut < cuts.size(); ++cut) enter(*cuts[cut], cut / 64, uint64_t{1} << cut % 64);
    }

    int words() const { return words_; }

    // The cuts that can have a remainder at `vertex`.
    uint64_t live(int vertex, int word) const { return live_[vertex * words_ + word] | kinds_[word].unlimited; }

    void cross(const Remainders* before, int from, int to, Remainders* after) const {
        for (int word = 0; word < words_; ++word) {
            uint64_t kept = kinds_[word].unlimited;
            if (!memory_.empty()) kept |= memory_[(from * vertices_ + to) * words_ + word];
            after[word] = {before[word].low & kept, before[word].high & kept};
        }
    }

    // Adds a visit, and calls `count` with each cut whose coefficient grows.
    template <class Count>
    void visit(Remainders* state, int vertex, Count count) const {
        for (int word = 0; word < words_; ++word)
            for_each_bit(add(state[word], multipliers_[vertex * words_ + word], word), word, count);
    }

    // Adds modulo each denominator, and returns the cuts that overflowed.
    uint64_t add(Remainders& sum, const Remainders& term, int word) const {
        const uint64_t halves = kinds_[word].halves, thirds = kinds_[word].thirds;
        const uint64_t carry = sum.low & term.low, ones = sum.low ^ term.low, twos = sum.high ^ term.high ^ carry;
        const uint64_t fours = (sum.high & term.high) | (carry & (sum.high ^ term.high));
        sum = {(ones & ~(thirds & twos)) | (thirds & fours), twos & ~halves & ~(thirds & ones)};
        return fours | (halves & twos) | (thirds & twos & ones);
    }

    // The cuts that any further remainder would overflow.
    uint64_t brimming(Remainders state, int word) const { return add(state, {~uint64_t{0}, 0}, word); }

private:
    struct Kinds {
        uint64_t halves = 0, thirds = 0, unlimited = 0;
    };

    void enter(const RankOneRow& cut, size_t word, uint64_t bit) {
        if (cut.denominator == 2) kinds_[word].halves |= bit;
        if (cut.denominator == 3) kinds_[word].thirds |= bit;
        for (size_t k = 0; k < cut.customers.size(); ++k) {
            const size_t at = cut.customers[k] * words_ + word;
            if (cut.multipliers[k] & 1) multipliers_[at].low |= bit;
            if (cut.multipliers[k] & 2) multipliers_[at].high |= bit;
            live_[at] |= bit;
        }
        if (cut.memory.empty())
            kinds_[word].unlimited |= bit;
        else
            memory_.resize(vertices_ * vertices_ * words_);
        for (const size_t edge : cut.memory) {
            const size_t a = edge / vertices_, b = edge % vertices_;
            memory_[edge * words_ + word] |= bit;
            memory_[(b * vertices_ + a) * words_ + word] |= bit;
            live_[a * words_ + word] |= bit;
            live_[b * words_ + word] |= bit;
        }
    }

    int words_ = 0;
    size_t vertices_ = 0;
    std::vector<Kinds> kinds_;
    std::vector<Remainders> multipliers_;
    std::vector<uint64_t> live_, memory_;
};

}  // namespace mipvrp
