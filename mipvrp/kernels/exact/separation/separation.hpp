// Heuristic searches for violated cuts.
#pragma once

#include "../budget.hpp"
#include "../cut_states.hpp"

namespace mipvrp {

// The flow inside `customers` is at most their visits less `vehicles`.
struct CapacityCut {
    std::vector<int> customers;
    int vehicles;
    double violation;
};

// `flows` is the symmetric matrix of edge flows; loads are in vehicles. The most violated come first.
std::vector<CapacityCut> separate_capacity_cuts(std::span<const double> flows, std::span<const double> visits,
                                                std::span<const double> deliveries, std::span<const double> pickups,
                                                double min_violation, Budget& budget);

struct RankOneSearch {
    int count, per_customer;  // Limits on the cuts returned.
    double min_violation;
    int seeds;           // Starts of the local search for cuts on four and five customers.
    bool vertex_memory;  // Remember every edge between the vertices needed, not just the edges needed.
};

// Cuts that the routes violate at `values`, each with a memory that keeps its violation.
// Among equivalent cuts, the one whose customers are closest by `distances` is taken.
std::vector<RankOneRow> separate_rank_one_cuts(const Paths& routes, std::span<const double> values,
                                               std::span<const double> distances, int vertices,
                                               const RankOneSearch& search, Budget& budget);

}  // namespace mipvrp
