// The master's rows: their coefficients in routes, and their duals as prices on arcs.
#pragma once

#include <variant>

#include "cut_states.hpp"

namespace mipvrp {

// Counts a route's arcs from `tails` to `heads`, if its graph is one of `graphs` (empty for all).
struct FlowRow {
    std::vector<int> tails, heads, graphs;
    bool directed;  // Whether a route and its reverse can differ.
};

using Row = std::variant<const FlowRow*, const RankOneRow*>;

// A sparse matrix, sorted by route.
struct Coefficients {
    std::vector<int32_t> routes, rows;
    std::vector<double> values;
};

// The rows must outlive the set.
class RowSet {
public:
    RowSet(std::vector<Row> rows, int vertices, int graphs);
    Coefficients coefficients(const Paths& paths, std::span<const int32_t> graphs) const;

    std::vector<Row> rows;
    int vertices, graphs;

private:
    int words_;
    std::vector<int> flow_positions_, cut_positions_;
    std::vector<uint64_t> from_, to_, in_graph_;  // For each vertex or graph, the flow rows that it belongs to.
    CutStates cuts_;
};

class Duals {
public:
    Duals(const RowSet& rows, std::span<const double> values);

    // Each route's coefficients times the duals.
    std::vector<double> prices(const Paths& paths, std::span<const int32_t> graphs) const;

    double arc_price(int graph, int tail, int head) const {
        const std::vector<double>& own = by_graph_[graph];
        const size_t pair = tail * vertices_ + head;
        return shared_[pair] + (own.empty() ? 0 : own[pair]);
    }

    bool directed = false;
    CutStates cuts;                 // The cuts with a dual, dearest first,
    std::vector<double> penalties;  // and minus their duals.

private:
    void spread(const FlowRow& row, double dual, std::vector<double>& prices) const;

    size_t vertices_;
    std::vector<double> shared_;
    std::vector<std::vector<double>> by_graph_;
};

}  // namespace mipvrp
