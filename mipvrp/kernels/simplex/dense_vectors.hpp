// Dense vectors, and the two loops over them in which the simplex method spends its time.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace mipvrp {

// Vector instructions are slower on data that straddle cache lines.
template <class T>
struct Aligned {
    using value_type = T;
    static constexpr std::align_val_t line{64};
    Aligned() = default;
    template <class U>
    Aligned(const Aligned<U>&) {}
    T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), line)); }
    void deallocate(T* data, size_t) { ::operator delete(data, line); }
    bool operator==(const Aligned&) const = default;
};

using Vector = std::vector<double, Aligned<double>>;

// Each is the fastest version that the processor runs. All versions give the same result, to the last bit.
extern void (*const add_multiple)(double* to, const double* from, double factor, size_t size);
extern double (*const dot)(const double* a, const double* b, size_t size);

}  // namespace mipvrp
