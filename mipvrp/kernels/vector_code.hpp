// Whether to use AVX2. Only functions that are marked for it may hold its instructions, and they are chosen at run
// time, so that one binary suits every x86-64 processor.
#pragma once

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MIPVRP_HAS_AVX2

#include <immintrin.h>

#include <array>
#include <cstdlib>

#if defined(__GNUC__) || defined(__clang__)
#define MIPVRP_AVX2 __attribute__((target("avx2")))
#define MIPVRP_AVX2_INLINE __attribute__((target("avx2"), always_inline)) inline
#else
#include <intrin.h>
#define MIPVRP_AVX2
#define MIPVRP_AVX2_INLINE __forceinline
#endif

namespace mipvrp {
namespace processor {

enum Register { eax, ebx, ecx, edx };

// The compilers' own tests for a feature need run-time libraries that not every linker has.
#if defined(__GNUC__) || defined(__clang__)
inline std::array<int, 4> features(int leaf) {
    std::array<int, 4> answer;
    asm volatile("cpuid"
                 : "=a"(answer[eax]), "=b"(answer[ebx]), "=c"(answer[ecx]), "=d"(answer[edx])
                 : "a"(leaf), "c"(0));
    return answer;
}

inline unsigned saved_registers() {
    unsigned low, high;
    asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#else
inline std::array<int, 4> features(int leaf) {
    std::array<int, 4> answer;
    __cpuidex(answer.data(), leaf, 0);
    return answer;
}

inline unsigned saved_registers() { return static_cast<unsigned>(_xgetbv(0)); }
#endif

// The processor must have it, and the operating system must save its registers when it changes threads.
inline bool runs_avx2() {
    constexpr int avx2_leaf = 7, avx2 = 1 << 5, avx_and_xgetbv = 1 << 28 | 1 << 27;
    constexpr unsigned sse_and_avx = 0b110;
    return features(0)[eax] >= avx2_leaf && (features(avx2_leaf)[ebx] & avx2) &&
           (features(1)[ecx] & avx_and_xgetbv) == avx_and_xgetbv && (saved_registers() & sse_and_avx) == sse_and_avx;
}

}  // namespace processor

inline bool use_avx2() { return processor::runs_avx2() && !std::getenv("MIPVRP_PORTABLE"); }

}  // namespace mipvrp

#define MIPVRP_FASTEST(portable, avx2) (mipvrp::use_avx2() ? avx2 : portable)
#else
#define MIPVRP_FASTEST(portable, avx2) portable
#endif
