// The routes of one vehicle type from one depot, as paths under resource windows.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace mipvrp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr int max_resources = 5;
using Amounts = std::array<double, max_resources>;

struct Arc {
    int tail, head;
    double cost;
    Amounts use;
};

// Loads beyond a plain sum. An arc uses half the load of each end, which keeps a symmetric graph symmetric.
struct LoadRules {
    int delivery = -1, pickup = -1;  // Their resources; a pickup resource turns on the peak load.
    std::vector<double> deliveries, pickups;
    double capacity = infinity, minimum = 0, underload_cost = infinity;
};

// Duration with waiting and a free departure, where it is limited or has a cost.
struct DurationRules {
    int time = -1;  // Its resource; -1 turns these rules off.
    double limit = infinity, cost = 0, latest_start = 0;
    double slack = 0;  // The tolerance by which the windows' ends were widened.
};

// The wider model. Its loads take the place of `LoadRules`, of which only the minimum still counts.
struct WideRules {
    static constexpr int most_dimensions = 8, most_bits = 512;

    // What an arc does beyond its sums: the window at its head, and the time until it is back at the depot, or -1.
    struct Step {
        double opens, closes, to_depot;
        int head;

        bool reloads() const { return to_depot >= 0; }
    };
    struct Goods {
        double delivery, pickup, shipped;
    };
    // A label has a bit for each shipment, then for each member of a group together, then for each group apart.
    struct Site {
        double release = 0;
        int shipment = -1, member = -1, group = -1;
        bool loads = false;
        std::vector<int> apart{};
    };

    int time;  // Its resource, or -1.
    double depot_closes, reload_time;
    std::vector<double> capacities;
    std::vector<double> deadlines;  // By vertex, direction and shipment.
    std::vector<Step> steps{};
    std::vector<Goods> goods{};  // By vertex and dimension.
    std::vector<Site> sites{};
    std::vector<std::vector<int>> together{};  // The bits of each group.
    int dimensions = 0, shipments = 0, bits = 0;
    double last_release = 0;
    bool only_deliveries = true;
};

// Vertex 0 is the depot. Every resource starts there at 0, waits for `low` and may not pass `high`.
// Resource 0, the main one, orders the labels.
struct Graph {
    int number, resources;
    std::vector<Arc> arcs;
    std::vector<Amounts> low, high;
    std::vector<int> reverse;  // Each arc's mirror image; empty unless every route may be driven backwards.
    LoadRules loads;
    DurationRules duration;
    std::optional<WideRules> wide;

    int vertices() const { return static_cast<int>(low.size()); }
    double horizon() const { return high[0][0]; }
    bool rich() const { return wide || loads.pickup >= 0 || loads.minimum > 0 || duration.time >= 0; }
};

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
