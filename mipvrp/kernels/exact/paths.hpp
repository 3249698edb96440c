// Many routes in two flat arrays.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace mipvrp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Cycles end to end. Each lists the heads of its arcs, so a route ends with the depot.
struct Paths {
    std::span<const int32_t> stops;
    std::span<const int64_t> offsets;

    size_t size() const { return offsets.size() - 1; }
    std::span<const int32_t> operator[](size_t route) const {
        return stops.subspan(offsets[route], offsets[route + 1] - offsets[route]);
    }
};

// Routes end to end, as arcs of one graph.
struct ArcPaths {
    std::vector<int32_t> arcs;
    std::vector<int64_t> offsets{0};

    void add(const std::vector<int32_t>& route) {
        arcs.insert(arcs.end(), route.begin(), route.end());
        offsets.push_back(static_cast<int64_t>(arcs.size()));
    }
};

}  // namespace mipvrp
