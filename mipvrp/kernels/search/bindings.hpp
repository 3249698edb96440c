// What the two files of bindings share.
#pragma once

#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "../arrays.hpp"
#include "judging/data.hpp"

namespace search {

template <class T>
using Table = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Flag = nb::ndarray<const std::uint8_t, nb::shape<1>, nb::device::cpu>;

template <class T>
std::span<const T> row(const Table<T>& table, std::size_t index) {
    return {table.data() + index * table.shape(1), table.shape(1)};
}

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

// Binds `SearchData`, and all that it is made from.
nb::class_<SearchData> bind_data(nb::module_& module);

}  // namespace search
