// A vectorised first look at the labels of a vertex. It only discards labels that the exact test would reject.
#pragma once

#include <cmath>

#include "../rows.hpp"

namespace mipvrp {

// Single-precision values err toward letting a label pass.
inline float rounded_down(double value) { return static_cast<float>(value - 4e-6 * std::abs(value)); }
inline float rounded_up(double value) { return static_cast<float>(value + 4e-6 * std::abs(value)); }

struct Block {
    static constexpr int size = 16;
    float cost[size], gauge[size];  // See resources/pack.hpp.
    uint32_t memory[size], cuts[size];
    float least;  // The least cost in this block and those before it.
};

// The dearest cuts that can have a remainder at one vertex. Each has a bit in a label's digest.
struct LocalCuts {
    static constexpr int groups = 10, group_bits = 3;

    LocalCuts(const Duals& duals, int vertex);

    // The digest of the cuts that `in_word` selects.
    template <class Select>
    uint32_t digest(Select in_word) const {
        uint32_t bits = 0;
        for (int word = 0; word < static_cast<int>(chosen.size()); ++word)
            for_each_bit(in_word(word) & chosen[word], word, [&](int cut) { bits |= 1u << position[cut]; });
        return bits;
    }

    std::vector<uint64_t> chosen;
    std::vector<uint8_t> position;
    int used_groups = 0;
    float sums[groups][1 << group_bits] = {};  // For each group of bits, the penalty of each subset.
};

// A label passes if it remembers nothing `forbidden`, and keeps both limits after paying for its `charged` cuts.
struct Query {
    float cost, gauge;
    uint32_t forbidden, charged;
    const LocalCuts* cuts;
};

// A bit for each label of the block that passes; chosen for this CPU when the module loads.
extern uint32_t (*const dominance_filter)(const Block&, const Query&);

}  // namespace mipvrp
