#include "dense_vectors.hpp"

#include "../vector_code.hpp"

namespace mipvrp {
namespace {

// A product is summed in 16 lanes, then in 4, and then in one. That fixes the order of its additions.
constexpr size_t lanes = 16, few_lanes = 4;

void portable_add_multiple(double* __restrict to, const double* __restrict from, double factor, size_t size) {
    for (size_t k = 0; k < size; ++k) to[k] += factor * from[k];
}

// The last step of a product: the sums of the few lanes, and the terms from `k` on.
inline double in_one_lane(const double* few_sums, const double* a, const double* b, size_t k, size_t size) {
    double rest = 0;
    for (; k < size; ++k) rest += a[k] * b[k];
    return rest + ((few_sums[0] + few_sums[2]) + (few_sums[1] + few_sums[3]));
}

double portable_dot(const double* a, const double* b, size_t size) {
    double sums[lanes] = {}, few_sums[few_lanes];
    size_t k = 0;
    for (; k + lanes <= size; k += lanes)
        for (size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[k + lane] * b[k + lane];
    for (size_t lane = 0; lane < few_lanes; ++lane)
        few_sums[lane] = (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
    for (; k + few_lanes <= size; k += few_lanes)
        for (size_t lane = 0; lane < few_lanes; ++lane) few_sums[lane] += a[k + lane] * b[k + lane];
    return in_one_lane(few_sums, a, b, k, size);
}

#ifdef MIPVRP_HAS_AVX2
// sum + a · b, over four entries.
MIPVRP_AVX2_INLINE __m256d plus_product(__m256d sum, __m256d a, const double* b) {
    return _mm256_add_pd(sum, _mm256_mul_pd(a, _mm256_loadu_pd(b)));
}

MIPVRP_AVX2 void avx2_add_multiple(double* to, const double* from, double factor, size_t size) {
    const __m256d factors = _mm256_set1_pd(factor);
    size_t k = 0;
    for (; k + few_lanes <= size; k += few_lanes)
        _mm256_storeu_pd(to + k, plus_product(_mm256_loadu_pd(to + k), factors, from + k));
    for (; k < size; ++k) to[k] += factor * from[k];
}

MIPVRP_AVX2 double avx2_dot(const double* a, const double* b, size_t size) {
    __m256d first = _mm256_setzero_pd(), second = first, third = first, fourth = first;
    size_t k = 0;
    for (; k + lanes <= size; k += lanes) {
        first = plus_product(first, _mm256_loadu_pd(a + k), b + k);
        second = plus_product(second, _mm256_loadu_pd(a + k + 4), b + k + 4);
        third = plus_product(third, _mm256_loadu_pd(a + k + 8), b + k + 8);
        fourth = plus_product(fourth, _mm256_loadu_pd(a + k + 12), b + k + 12);
    }
    __m256d sums = _mm256_add_pd(_mm256_add_pd(first, second), _mm256_add_pd(third, fourth));
    for (; k + few_lanes <= size; k += few_lanes) sums = plus_product(sums, _mm256_loadu_pd(a + k), b + k);
    double few_sums[few_lanes];
    _mm256_storeu_pd(few_sums, sums);
    return in_one_lane(few_sums, a, b, k, size);
}
#endif

}  // namespace

void (*const add_multiple)(double*, const double*, double, size_t) = MIPVRP_FASTEST(portable_add_multiple,
                                                                                    avx2_add_multiple);
double (*const dot)(const double*, const double*, size_t) = MIPVRP_FASTEST(portable_dot, avx2_dot);

}  // namespace mipvrp
