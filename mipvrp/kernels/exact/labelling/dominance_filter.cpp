#include "dominance_filter.hpp"

#include <cstdlib>

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define MIPVRP_AVX2
#endif

namespace mipvrp {

LocalCuts::LocalCuts(const Duals& duals, int vertex) : chosen(duals.cuts.words()), position(duals.penalties.size()) {
    int taken = 0;
    for (int word = 0; word < duals.cuts.words(); ++word) {
        for_each_bit(duals.cuts.live(vertex, word), word, [&](int cut) {
            if (taken == groups * group_bits) return;
            chosen[word] |= uint64_t{1} << cut % 64;
            position[cut] = static_cast<uint8_t>(taken);
            for (int subset = 0; subset < 1 << group_bits; ++subset)
                if (subset >> taken % group_bits & 1)
                    sums[taken / group_bits][subset] += rounded_down(duals.penalties[cut]);
            used_groups = taken++ / group_bits + 1;
        });
    }
}

namespace {

uint32_t portable_filter(const Block& block, const Query& query) {
    uint32_t passed = 0;
    for (int k = 0; k < Block::size; ++k) {
        const bool fits = (block.cost[k] <= query.cost) & (block.gauge[k] <= query.gauge);
        passed |= static_cast<uint32_t>(fits & !(block.memory[k] & query.forbidden)) << k;
    }
    return passed;
}

#ifdef MIPVRP_AVX2
__attribute__((target("avx2"))) uint32_t avx2_filter(const Block& block, const Query& query) {
    const __m256 limit = _mm256_set1_ps(query.cost);
    uint32_t passed = 0;
    __m256 cost[2];
    __m256i charged[2];
    for (int half = 0; half < 2; ++half) {
        const int first = 8 * half;
        cost[half] = _mm256_loadu_ps(block.cost + first);
        const __m256i memory = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(block.memory + first));
        const __m256i clash = _mm256_and_si256(memory, _mm256_set1_epi32(static_cast<int>(query.forbidden)));
        __m256 pass = _mm256_castsi256_ps(_mm256_cmpeq_epi32(clash, _mm256_setzero_si256()));
        pass = _mm256_and_ps(pass, _mm256_cmp_ps(cost[half], limit, _CMP_LE_OQ));
        const __m256 gauge = _mm256_loadu_ps(block.gauge + first);
        pass = _mm256_and_ps(pass, _mm256_cmp_ps(gauge, _mm256_set1_ps(query.gauge), _CMP_LE_OQ));
        passed |= static_cast<uint32_t>(_mm256_movemask_ps(pass)) << first;
    }
    if (!passed || !query.charged || !query.cuts->used_groups) return passed;
    for (int half = 0; half < 2; ++half) {
        const __m256i cuts = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(block.cuts + 8 * half));
        charged[half] = _mm256_and_si256(cuts, _mm256_set1_epi32(static_cast<int>(query.charged)));
    }
    for (int group = 0; group < query.cuts->used_groups; ++group) {
        const __m256 sums = _mm256_loadu_ps(query.cuts->sums[group]);
        for (int half = 0; half < 2; ++half) {
            cost[half] = _mm256_add_ps(cost[half], _mm256_permutevar8x32_ps(sums, charged[half]));
            charged[half] = _mm256_srli_epi32(charged[half], LocalCuts::group_bits);
        }
    }
    const int first = _mm256_movemask_ps(_mm256_cmp_ps(cost[0], limit, _CMP_LE_OQ));
    const int last = _mm256_movemask_ps(_mm256_cmp_ps(cost[1], limit, _CMP_LE_OQ));
    return passed & static_cast<uint32_t>(first | last << 8);
}
#endif

auto choose_filter() {
#ifdef MIPVRP_AVX2
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && !std::getenv("MIPVRP_PORTABLE")) return avx2_filter;
#endif
    return portable_filter;
}

}  // namespace

uint32_t (*const dominance_filter)(const Block&, const Query&) = choose_filter();

}  // namespace mipvrp
