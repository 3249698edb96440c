#include "rows.hpp"

#include <algorithm>

namespace mipvrp {

namespace {

// Calls `count` each time that a cut's coefficient in the route grows.
template <class Count>
void count_cuts(const CutStates& cuts, std::span<const int32_t> stops, std::vector<Remainders>& state, Count count) {
    state.assign(cuts.words(), {});
    int from = 0;
    for (const int to : stops) {
        cuts.cross(state.data(), from, to, state.data());
        cuts.visit(state.data(), to, count);
        from = to;
    }
}

}  // namespace

RowSet::RowSet(std::vector<Row> all_rows, int vertex_count, int graph_count)
    : rows(std::move(all_rows)), vertices(vertex_count), graphs(graph_count) {
    std::vector<const RankOneRow*> cuts;
    for (int position = 0; position < static_cast<int>(rows.size()); ++position) {
        const auto* cut = std::get_if<const RankOneRow*>(&rows[position]);
        (cut ? cut_positions_ : flow_positions_).push_back(position);
        if (cut) cuts.push_back(*cut);
    }
    cuts_ = CutStates(cuts, vertices);
    words_ = static_cast<int>(flow_positions_.size() + 63) / 64;
    from_.resize(vertices * words_);
    to_.resize(vertices * words_);
    in_graph_.resize(graphs * words_);
    for (size_t index = 0; index < flow_positions_.size(); ++index) {
        const FlowRow& row = *std::get<const FlowRow*>(rows[flow_positions_[index]]);
        auto mark = [&](std::vector<uint64_t>& table, int entry) {
            table[entry * words_ + index / 64] |= uint64_t{1} << index % 64;
        };
        for (const int tail : row.tails) mark(from_, tail);
        for (const int head : row.heads) mark(to_, head);
        for (const int graph : row.graphs) mark(in_graph_, graph);
        for (int graph = 0; row.graphs.empty() && graph < graphs; ++graph) mark(in_graph_, graph);
    }
}

Coefficients RowSet::coefficients(const Paths& paths, std::span<const int32_t> route_graphs) const {
    Coefficients matrix;
    std::vector<int> counts(rows.size());
    std::vector<Remainders> state;
    for (size_t route = 0; route < paths.size(); ++route) {
        auto count = [&](int row) {
            if (counts[row]++ == 0) matrix.rows.push_back(row);
        };
        int from = paths[route].back();
        for (const int to : paths[route]) {
            for (int word = 0; word < words_; ++word) {
                const uint64_t crossed = from_[from * words_ + word] & to_[to * words_ + word];
                for_each_bit(crossed & in_graph_[route_graphs[route] * words_ + word], word,
                             [&](int index) { count(flow_positions_[index]); });
            }
            from = to;
        }
        count_cuts(cuts_, paths[route], state, [&](int cut) { count(cut_positions_[cut]); });
        for (size_t entry = matrix.values.size(); entry < matrix.rows.size(); ++entry) {
            matrix.routes.push_back(static_cast<int32_t>(route));
            matrix.values.push_back(counts[matrix.rows[entry]]);
            counts[matrix.rows[entry]] = 0;
        }
    }
    return matrix;
}

Duals::Duals(const RowSet& rows, std::span<const double> values)
    : vertices_(rows.vertices), shared_(vertices_ * vertices_), by_graph_(rows.graphs) {
    std::vector<size_t> priced_cuts;
    for (size_t position = 0; position < values.size(); ++position) {
        if (values[position] == 0) continue;
        const auto* flow = std::get_if<const FlowRow*>(&rows.rows[position]);
        if (!flow) {
            priced_cuts.push_back(position);
            continue;
        }
        const FlowRow& row = **flow;
        directed |= row.directed;
        if (row.graphs.empty()) spread(row, values[position], shared_);
        for (const int graph : row.graphs) spread(row, values[position], by_graph_[graph]);
    }
    std::stable_sort(priced_cuts.begin(), priced_cuts.end(), [&](size_t a, size_t b) { return values[a] < values[b]; });
    std::vector<const RankOneRow*> sorted;
    for (const size_t position : priced_cuts) {
        sorted.push_back(std::get<const RankOneRow*>(rows.rows[position]));
        penalties.push_back(-values[position]);
    }
    cuts = CutStates(sorted, rows.vertices);
}

// An undirected row gives a route and its reverse the same price, so half can go to each direction.
void Duals::spread(const FlowRow& row, double dual, std::vector<double>& prices) const {
    prices.resize(vertices_ * vertices_);
    for (const int tail : row.tails) {
        for (const int head : row.heads) {
            prices[tail * vertices_ + head] += dual / 2;
            prices[row.directed ? tail * vertices_ + head : head * vertices_ + tail] += dual / 2;
        }
    }
}

std::vector<double> Duals::prices(const Paths& paths, std::span<const int32_t> graphs) const {
    std::vector<double> totals(paths.size());
    std::vector<Remainders> state;
    for (size_t route = 0; route < paths.size(); ++route) {
        double total = 0;
        int from = paths[route].back();
        for (const int to : paths[route]) {
            total += arc_price(graphs[route], from, to);
            from = to;
        }
        count_cuts(cuts, paths[route], state, [&](int cut) { total -= penalties[cut]; });
        totals[route] = total;
    }
    return totals;
}

}  // namespace mipvrp
