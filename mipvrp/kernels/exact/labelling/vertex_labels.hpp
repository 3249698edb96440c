// The labels of one vertex, in the order of their buckets.
#pragma once

#include "../budget.hpp"
#include "dominance_filter.hpp"

namespace mipvrp {

template <class State>
struct Label {
    double cost;
    State state;
    uint32_t memory;
    int move, parent;  // The last move, and the label's place at the vertex that it left; -1 at the depot.
};

template <class State>
class VertexLabels {
public:
    explicit VertexLabels(int words) : words_(words) {}

    // The memory that a label takes, with its cuts and its part of a block. A growing vector may be half empty.
    static size_t bytes_per_label(int words) {
        return 2 * (sizeof(Label<State>) + words * sizeof(Remainders) + sizeof(Block) / Block::size);
    }

    int size() const { return static_cast<int>(labels_.size()); }
    double least() const { return least_; }
    const Label<State>& operator[](int slot) const { return labels_[slot]; }
    const Remainders* cuts(int slot) const { return cuts_.data() + static_cast<size_t>(slot) * words_; }

    void add(const Label<State>& label, const Remainders* cuts, uint32_t digest, double gauge, uint32_t tag) {
        const int at = size() % Block::size;
        if (at == 0) blocks_.emplace_back();
        least_ = std::min(least_, label.cost);
        Block& block = blocks_.back();
        block.cost[at] = rounded_down(label.cost);
        block.gauge[at] = rounded_down(gauge);
        block.memory[at] = label.memory | tag;
        block.cuts[at] = digest;
        block.least = rounded_down(least_);
        labels_.push_back(label);
        cuts_.insert(cuts_.end(), cuts, cuts + words_);
    }

    // Whether `accept` takes one of the slots in [begin, end) that pass the filter. Late labels tend to be cheap,
    // so they come first. `accept` may tighten the query.
    template <class Accept>
    bool any(int begin, int end, const Query& query, Meter& meter, Accept accept) const {
        while (end > begin) {
            const int first = (end - 1) / Block::size * Block::size;
            const Block& block = blocks_[first / Block::size];
            if (block.least > query.cost) return false;
            uint32_t passed = dominance_filter(block, query) & ((1u << (end - first)) - 1);
            if (begin > first) passed &= ~0u << (begin - first);
            meter.add(10);
            for (; passed; passed &= passed - 1) {
                meter.add(20);
                if (accept(first + std::countr_zero(passed))) return true;
            }
            end = first;
        }
        return false;
    }

private:
    int words_;
    double least_ = infinity;
    std::vector<Block> blocks_;
    std::vector<Label<State>> labels_;
    std::vector<Remainders> cuts_;
};

}  // namespace mipvrp
