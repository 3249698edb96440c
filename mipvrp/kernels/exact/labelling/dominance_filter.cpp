#include "dominance_filter.hpp"

#include <algorithm>

#include "../../vector_code.hpp"

namespace mipvrp {

LocalCuts::LocalCuts(const Duals& duals, int vertex) : chosen(duals.cuts.words()), position(duals.penalties.size()) {
    std::vector<int> live;
    for (int word = 0; word < duals.cuts.words(); ++word)
        for_each_bit(duals.cuts.live(vertex, word), word, [&](int cut) { live.push_back(cut); });
    // A label seldom pays more than the few dearest cuts come to.
    double range = 0;
    for (size_t k = 0; k < std::min<size_t>(live.size(), 6); ++k) range += duals.penalties[live[k]];
    scale = static_cast<float>(most_penalty / std::clamp(range, 1e-15, 1e20));
    float exact[most / group_bits][1 << group_bits] = {};
    for (int taken = 0; taken < std::min<int>(most, std::ssize(live)); ++taken) {
        const int cut = live[taken], group = taken / group_bits, bit = 1 << taken % group_bits;
        const float penalty = rounded_down(duals.penalties[cut] * scale);
        if (penalty < 0.5) break;
        chosen[cut / 64] |= uint64_t{1} << cut % 64;
        position[cut] = static_cast<uint8_t>(taken);
        used_bytes = taken / 8 + 1;
        for (int subset = bit; subset < 1 << group_bits; subset = (subset + 1) | bit) {
            exact[group][subset] += penalty;
            sums[group][subset] = static_cast<uint8_t>(std::min<float>(exact[group][subset], most_penalty));
        }
    }
}

namespace {

constexpr uint32_t everyone = ~uint32_t{0};

// The labels in [begin, end) of the block that starts at `first`.
uint32_t in_range(int first, int begin, int end) {
    return everyone >> (first + Block::size - end) & everyone << std::max(begin - first, 0);
}

// It leaves the cuts to the exact test.
Passed portable_filter(const Block* blocks, int begin, int end, const Query& query) {
    for (int first; end > begin; end = first) {
        first = (end - 1) / Block::size * Block::size;
        const Block& block = blocks[first / Block::size];
        if (block.least > query.cost) break;
        uint8_t clashes[Block::size] = {};
        for (size_t byte = 0; byte < sizeof(uint32_t); ++byte)
            for (int k = 0; k < Block::size; ++k) clashes[k] |= block.memory[byte][k] & query.forbidden >> 8 * byte;
        uint32_t passed = 0;
        for (int k = 0; k < Block::size; ++k) {
            const bool fits = (block.cost[k] <= query.cost) & (block.gauge[k] <= query.gauge);
            passed |= static_cast<uint32_t>(fits & !clashes[k]) << k;
        }
        passed &= in_range(first, begin, end);
        if (passed) return {first, passed};
    }
    return {end, 0};
}

#ifdef MIPVRP_HAS_AVX2
MIPVRP_AVX2_INLINE __m256i load(const uint8_t* bytes) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes));
}
MIPVRP_AVX2_INLINE __m256i repeated(uint64_t bits, size_t byte) {
    return _mm256_set1_epi8(static_cast<char>(bits >> 8 * byte));
}
MIPVRP_AVX2_INLINE __m256i looked_up(const uint8_t* table, __m256i subsets) {
    const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table));
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), subsets);
}

// For each label a signed byte: one more than the penalty that it can afford, and at most 0 if it is beyond a limit.
MIPVRP_AVX2_INLINE __m256i allowances(const Block& block, const Query& query) {
    const __m256 limit = _mm256_set1_ps(query.cost), scale = _mm256_set1_ps(query.cuts->scale);
    const __m256 one = _mm256_set1_ps(1), plenty = _mm256_set1_ps(1000);
    __m256i whole[4];
    for (int part = 0; part < 4; ++part) {
        const __m256 margin = _mm256_mul_ps(_mm256_sub_ps(limit, _mm256_loadu_ps(block.cost + 8 * part)), scale);
        __m256 allowance = _mm256_min_ps(_mm256_add_ps(margin, one), plenty);
        if (block.most_gauge > query.gauge) {
            const __m256 gauge = _mm256_loadu_ps(block.gauge + 8 * part);
            allowance = _mm256_and_ps(allowance, _mm256_cmp_ps(gauge, _mm256_set1_ps(query.gauge), _CMP_LE_OQ));
        }
        whole[part] = _mm256_cvttps_epi32(allowance);
    }
    const __m256i bytes =
        _mm256_packs_epi16(_mm256_packs_epi32(whole[0], whole[1]), _mm256_packs_epi32(whole[2], whole[3]));
    // Packing interleaves the labels in fours.
    return _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

// For each label a byte: what it pays for the charged cuts, up to `most_penalty`.
MIPVRP_AVX2_INLINE __m256i penalties(const Block& block, const Query& query) {
    const __m256i low = _mm256_set1_epi8(15);
    const auto* charged = reinterpret_cast<const char*>(&query.charged);
    __m256i paid = _mm256_setzero_si256();
    for (int byte = 0; byte < query.cuts->used_bytes; ++byte) {
        const __m256i bits = _mm256_and_si256(load(block.cuts[byte]), _mm256_set1_epi8(charged[byte]));
        const __m256i first = looked_up(query.cuts->sums[2 * byte], _mm256_and_si256(bits, low));
        const __m256i second =
            looked_up(query.cuts->sums[2 * byte + 1], _mm256_and_si256(_mm256_srli_epi16(bits, 4), low));
        paid = _mm256_adds_epu8(paid, _mm256_adds_epu8(first, second));
    }
    return _mm256_min_epu8(paid, _mm256_set1_epi8(LocalCuts::most_penalty));
}

MIPVRP_AVX2 Passed avx2_filter(const Block* blocks, int begin, int end, const Query& query) {
    const __m256i none = _mm256_setzero_si256();
    for (int first; end > begin; end = first) {
        first = (end - 1) / Block::size * Block::size;
        const Block& block = blocks[first / Block::size];
        if (block.least > query.cost) break;
        __m256i clashes = none;
        for (size_t byte = 0; byte < sizeof(uint32_t); ++byte)
            clashes =
                _mm256_or_si256(clashes, _mm256_and_si256(load(block.memory[byte]), repeated(query.forbidden, byte)));
        const __m256i allowed = _mm256_and_si256(allowances(block, query), _mm256_cmpeq_epi8(clashes, none));
        const __m256i passes = _mm256_cmpgt_epi8(allowed, penalties(block, query));
        const uint32_t passed = static_cast<uint32_t>(_mm256_movemask_epi8(passes)) & in_range(first, begin, end);
        if (passed) return {first, passed};
    }
    return {end, 0};
}
#endif

}  // namespace

Passed (*const dominance_filter)(const Block*, int, int, const Query&) = MIPVRP_FASTEST(portable_filter, avx2_filter);

}  // namespace mipvrp
