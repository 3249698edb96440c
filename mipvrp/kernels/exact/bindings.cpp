// The extension mipvrp.kernels._exact.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "../arrays.hpp"
#include "labelling/pass.hpp"
#include "separation/separation.hpp"

using namespace mipvrp;
using namespace nb::literals;

namespace {

using mipvrp::to_numpy;

auto to_numpy(ArcPaths paths) {
    return std::tuple(to_numpy(std::move(paths.arcs)), to_numpy(std::move(paths.offsets)));
}

std::vector<Amounts> amounts(const In<double>& table) {
    std::vector<Amounts> rows(table.shape(0));
    for (size_t row = 0; row < rows.size(); ++row)
        std::copy_n(table.data() + row * table.shape(1), table.shape(1), rows[row].begin());
    return rows;
}

void make_wide_rules(WideRules* self, int time, double depot_closes, double reload_time, In<int32_t> heads,
                     In<double> steps, In<double> releases, In<double> goods, std::vector<double> capacities,
                     const std::vector<std::vector<int>>& shipments, In<double> deadlines,
                     const std::vector<std::vector<int>>& together, const std::vector<std::vector<int>>& apart) {
    WideRules& rules = *new (self) WideRules{time, depot_closes, reload_time, std::move(capacities), copied(deadlines)};
    rules.dimensions = static_cast<int>(rules.capacities.size());
    for (size_t arc = 0; arc < heads.size(); ++arc) {
        const double* step = steps.data() + 3 * arc;
        rules.steps.push_back({step[0], step[1], step[2], heads.data()[arc]});
    }
    for (const double* each = goods.data(); each != goods.data() + goods.size(); each += 3) {
        rules.goods.push_back({each[0], each[1], each[2]});
        rules.only_deliveries &= each[1] == 0 && each[2] == 0;
    }
    for (const double release : view(releases)) {
        rules.sites.push_back({release});
        rules.last_release = std::max(rules.last_release, release);
    }
    for (const std::vector<int>& ends : shipments) {
        rules.sites.at(ends.at(0)).loads = true;
        rules.sites.at(ends.at(0)).shipment = rules.sites.at(ends.at(1)).shipment = rules.bits++;
    }
    rules.shipments = rules.bits;
    for (const std::vector<int>& group : together) {
        std::vector<int>& bits = rules.together.emplace_back();
        for (const int member : group) {
            rules.sites.at(member).group = static_cast<int>(rules.together.size()) - 1;
            bits.push_back(rules.sites.at(member).member = rules.bits++);
        }
    }
    for (const std::vector<int>& group : apart) {
        for (const int member : group) rules.sites.at(member).apart.push_back(rules.bits);
        ++rules.bits;
    }
}

void bind_graph(nb::module_& module) {
    nb::class_<LoadRules>(module, "LoadRules")
        .def(nb::init<int, int, std::vector<double>, std::vector<double>, double, double, double>(), "delivery"_a,
             "pickup"_a, "deliveries"_a, "pickups"_a, "capacity"_a, "minimum"_a, "underload_cost"_a);
    nb::class_<DurationRules>(module, "DurationRules")
        .def(nb::init<int, double, double, double, double>(), "time"_a, "limit"_a, "cost"_a, "latest_start"_a,
             "slack"_a);
    nb::class_<WideRules>(module, "WideRules")
        .def("__init__", make_wide_rules, "time"_a, "depot_closes"_a, "reload_time"_a, "heads"_a, "steps"_a,
             "releases"_a, "goods"_a, "capacities"_a, "shipments"_a, "deadlines"_a, "together"_a, "apart"_a)
        .def_ro_static("most_dimensions", &WideRules::most_dimensions)
        .def_ro_static("most_bits", &WideRules::most_bits);
    nb::class_<Graph>(module, "Graph")
        .def("__init__",
             [](Graph* self, int number, In<int32_t> tails, In<int32_t> heads, In<double> costs, In<double> use,
                In<double> low, In<double> high, In<int32_t> reverse, LoadRules loads, DurationRules duration) {
                 if (low.shape(1) < 1 || low.shape(1) > max_resources) throw nb::value_error("1 to 5 resources");
                 std::vector<Arc> arcs;
                 for (const Amounts& used : amounts(use)) {
                     const size_t arc = arcs.size();
                     arcs.push_back({tails.data()[arc], heads.data()[arc], costs.data()[arc], used});
                 }
                 new (self) Graph{number,
                                  static_cast<int>(low.shape(1)),
                                  std::move(arcs),
                                  amounts(low),
                                  amounts(high),
                                  copied(reverse),
                                  std::move(loads),
                                  duration,
                                  {}};
             })
        .def("widen", [](Graph& graph, WideRules rules) { graph.wide = std::move(rules); })
        .def_prop_ro("rich", &Graph::rich)
        .def("route_costs", [](const Graph& graph, In<int32_t> arcs, In<int64_t> offsets) {
            return to_numpy(route_costs(graph, {view(arcs), view(offsets)}));
        });
    nb::class_<Neighbourhoods>(module, "Neighbourhoods")
        .def("__init__", [](Neighbourhoods* self, In<int32_t> lists) { new (self) Neighbourhoods(view(lists)); })
        .def_ro_static("width", &Neighbourhoods::width)
        .def("allows", [](const Neighbourhoods& self, In<int32_t> stops, In<int64_t> offsets) {
            const Paths paths{view(stops), view(offsets)};
            std::vector<uint8_t> allowed(paths.size());
            for (size_t route = 0; route < paths.size(); ++route) allowed[route] = self.allows(paths[route]);
            return to_numpy(std::move(allowed));
        });
}

void bind_rows(nb::module_& module) {
    nb::class_<FlowRow>(module, "FlowRow")
        .def(nb::init<std::vector<int>, std::vector<int>, std::vector<int>, bool>(), "tails"_a, "heads"_a,
             "graphs"_a = std::vector<int>(), "directed"_a = false)
        .def_ro("tails", &FlowRow::tails)
        .def_ro("heads", &FlowRow::heads)
        .def_ro("graphs", &FlowRow::graphs)
        .def_ro("directed", &FlowRow::directed);
    nb::class_<ArcRow>(module, "ArcRow")
        .def(
            "__init__",
            [](ArcRow* self, In<int32_t> graphs, In<int32_t> arcs, In<double> weights, bool directed) {
                if (graphs.size() != arcs.size() || weights.size() != arcs.size())
                    throw nb::value_error("a graph and a weight for each arc");
                new (self) ArcRow{copied(graphs), copied(arcs), copied(weights), directed};
            },
            "graphs"_a, "arcs"_a, "weights"_a, "directed"_a)
        .def_ro("directed", &ArcRow::directed)
        .def_prop_ro(
            "entries",
            [](const ArcRow& row) {
                return std::tuple(to_numpy(row.graphs), to_numpy(row.arcs), to_numpy(row.weights));
            },
            nb::rv_policy::move);
    nb::class_<RankOneRow>(module, "RankOneRow")
        .def(nb::init<std::vector<int>, std::vector<int>, int, std::vector<int32_t>>())
        .def_ro("customers", &RankOneRow::customers)
        .def_ro("multipliers", &RankOneRow::multipliers)
        .def_ro("denominator", &RankOneRow::denominator)
        .def_ro("memory", &RankOneRow::memory);
    nb::class_<RowSet>(module, "RowSet")
        .def(nb::init<std::vector<Row>, int, int>(), nb::keep_alive<1, 2>())
        .def("coefficients",
             [](const RowSet& rows, In<int32_t> stops, In<int64_t> offsets, In<int32_t> arcs, In<int32_t> graphs) {
                 Coefficients matrix = rows.coefficients({{view(stops), view(offsets)}, view(arcs), view(graphs)});
                 return std::tuple(to_numpy(std::move(matrix.routes)), to_numpy(std::move(matrix.rows)),
                                   to_numpy(std::move(matrix.values)));
             });
    nb::class_<Duals>(module, "Duals")
        .def("__init__",
             [](Duals* self, const RowSet& rows, In<double> values) {
                 if (values.size() != rows.rows.size()) throw nb::value_error("one dual for each row");
                 new (self) Duals(rows, view(values));
             })
        .def("prices",
             [](const Duals& duals, In<int32_t> stops, In<int64_t> offsets, In<int32_t> arcs, In<int32_t> graphs) {
                 const Routes routes{{view(stops), view(offsets)}, view(arcs), view(graphs)};
                 return to_numpy(unlocked([&] { return duals.prices(routes); }));
             });
}

void bind_pass(nb::module_& module) {
    nb::class_<Settings>(module, "Settings")
        .def(nb::init<double, int, int, int, double, int64_t, int>(), "middle"_a, "enforced"_a, "arcs_per_vertex"_a,
             "bucket_limit"_a, "tie"_a, "max_labels"_a, "threads"_a);
    nb::class_<Pass>(module, "Pass")
        .def("price",
             [](Pass& pass, int count, Budget& budget) {
                 Priced priced = unlocked([&] { return pass.price(count, budget); });
                 return std::tuple(to_numpy(std::move(priced.routes)), priced.least, priced.least_light, priced.light,
                                   priced.forward_labels, priced.backward_labels);
             })
        .def("fix_arcs", [](Pass& pass, double gap,
                            Budget& budget) { return to_numpy(unlocked([&] { return pass.fix_arcs(gap, budget); })); })
        .def("enumerate", [](Pass& pass, In<uint64_t> signatures, size_t width, bool by_reduced_cost, Budget& budget) {
            return to_numpy(unlocked([&] { return pass.enumerate(view(signatures), width, by_reduced_cost, budget); }));
        });
    module.def(
        "make_pass",
        [](const Graph& graph, const Duals& duals, const Neighbourhoods& neighbourhoods, In<double> reach,
           const Settings& settings) {
            if (reach.size() != 2 * graph.arcs.size()) throw nb::value_error("two reaches for each arc");
            return unlocked([&] { return make_pass(graph, duals, neighbourhoods, view(reach), settings); });
        },
        nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>(), nb::keep_alive<0, 3>());
}

void bind_separation(nb::module_& module) {
    nb::class_<CapacityCut>(module, "CapacityCut")
        .def_ro("customers", &CapacityCut::customers)
        .def_ro("vehicles", &CapacityCut::vehicles)
        .def_ro("violation", &CapacityCut::violation);
    nb::class_<RankOneSearch>(module, "RankOneSearch")
        .def(nb::init<int, int, double, int, bool>(), "count"_a, "per_customer"_a, "min_violation"_a, "seeds"_a,
             "vertex_memory"_a);
    module.def("separate_capacity_cuts", [](In<double> flows, In<double> visits, In<double> deliveries,
                                            In<double> pickups, double min_violation, Budget& budget) {
        return unlocked([&] {
            return separate_capacity_cuts(view(flows), view(visits), view(deliveries), view(pickups), min_violation,
                                          budget);
        });
    });
    module.def("separate_rank_one_cuts", [](In<int32_t> stops, In<int64_t> offsets, In<double> values,
                                            In<double> distances, const RankOneSearch& search, Budget& budget) {
        const int vertices = static_cast<int>(distances.shape(0));
        return unlocked([&] {
            return separate_rank_one_cuts({view(stops), view(offsets)}, view(values), view(distances), vertices, search,
                                          budget);
        });
    });
}

}  // namespace

NB_MODULE(_exact, module) {
    nb::exception<Exhausted>(module, "Exhausted");
    nb::class_<Budget>(module, "Budget")
        .def(
            "__init__",
            [](Budget* self, double seconds, In<uint8_t> interrupt, double work) {
                new (self) Budget(seconds, interrupt.data(), work);
            },
            "seconds"_a, "interrupt"_a.noconvert(), "work"_a = infinity, nb::keep_alive<1, 3>())
        .def_prop_ro("spent", &Budget::spent);
    bind_graph(module);
    bind_rows(module);
    bind_pass(module);
    bind_separation(module);
}
