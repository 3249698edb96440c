// The extension mipvrp.kernels._exact: labelling, enumeration and cut separation.
// Vertex 0 is the depot, and routes come end to end, cut at `offsets`. The headers describe each class.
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

// An array whose rows are records that hold nothing but doubles.
template <class Record>
std::vector<Record> records(const In<double>& table) {
    if (table.shape(table.ndim() - 1) * sizeof(double) != sizeof(Record))
        throw nb::value_error("a column for each field");
    std::vector<Record> rows(table.nbytes() / sizeof(Record));
    std::copy_n(reinterpret_cast<const char*>(table.data()), table.nbytes(), reinterpret_cast<char*>(rows.data()));
    return rows;
}

// The headers in ../resources say what each field means.
void bind_resources(nb::module_& module) {
    using namespace resources;
    nb::class_<SumsData>(module, "Sums", "`use` is arcs × sums, and `windows` is vertices × sums × (low, high).")
        .def(
            "__init__",
            [](SumsData* self, In<double> use, In<double> windows) {
                if (use.ndim() != 2 || use.shape(1) == 0)
                    throw nb::value_error("a column for each of one or more sums");
                new (self) SumsData{static_cast<int>(use.shape(1)), copied(use), records<Window>(windows)};
            },
            "use"_a, "windows"_a);
    nb::class_<LoadData>(module, "Load", "`goods` is vertices × dimensions × (delivery, pickup, shipped).")
        .def(
            "__init__",
            [](LoadData* self, std::vector<double> capacities, In<double> goods, int forward_sum, int backward_sum) {
                new (self) LoadData{std::move(capacities), records<Goods>(goods), {forward_sum, backward_sum}};
            },
            "capacities"_a, "goods"_a, "forward_sum"_a = -1, "backward_sum"_a = -1);
    nb::class_<QuotaData>(module, "Quota")
        .def(
            "__init__",
            [](QuotaData* self, double minimum, double penalty, In<double> use) {
                new (self) QuotaData{minimum, penalty, copied(use)};
            },
            "minimum"_a, "penalty"_a, "use"_a);
    nb::class_<ClockData>(
        module, "Clock",
        "`ways` is arcs × (time, service, low, high), `sites` is vertices × (low, high, release), `calls` has a row "
        "(arrival, low, high, service, reloads) for each, and `spans` is arcs × (first call, end of its calls).")
        .def(
            "__init__",
            [](ClockData* self, In<double> ways, In<double> sites, In<double> calls, In<int32_t> spans, int sum,
               double longest, double waiting_cost, double latest_start, double slack) {
                std::vector<ClockData::Span> by_arc;
                for (size_t at = 0; calls.size() && at < spans.size(); at += 2)
                    by_arc.push_back({spans.data()[at], spans.data()[at + 1]});
                new (self)
                    ClockData({sum, longest, waiting_cost, latest_start, slack}, records<ClockData::Way>(ways),
                              records<ClockData::Site>(sites), records<ClockData::Call>(calls), std::move(by_arc));
            },
            "ways"_a, "sites"_a, "calls"_a, "spans"_a, "sum"_a, "longest"_a, "waiting_cost"_a, "latest_start"_a,
            "slack"_a);
    nb::class_<LevelsData>(
        module, "Levels",
        "`onward` is arcs × levels × the fields of a LevelMove, and `earlier` has that for each of an arc's `calls`.")
        .def(
            "__init__",
            [](LevelsData* self, In<double> onward, In<double> earlier, In<int32_t> calls,
               std::vector<double> highest) {
                if (highest.empty()) throw nb::value_error("one or more levels");
                new (self) LevelsData(records<LevelMove>(onward), records<LevelMove>(earlier), copied(calls),
                                      std::move(highest));
            },
            "onward"_a, "earlier"_a, "calls"_a, "highest"_a);
    nb::class_<BatteryData>(module, "Battery", "Each array has a row for each record.")
        .def(
            "__init__",
            [](BatteryData* self, In<double> rules, In<double> sites, In<double> ways, In<double> calls) {
                new (self) BatteryData{records<BatteryData::Rules>(rules).at(0), records<BatteryData::Site>(sites),
                                       records<BatteryData::Way>(ways), records<BatteryData::Call>(calls)};
            },
            "rules"_a, "sites"_a, "ways"_a, "calls"_a);
    nb::class_<DayData>(module, "Day", "Each array has a row for each record, and a column for each of its numbers.")
        .def(
            "__init__",
            [](DayData* self, In<double> rules, In<double> breaks, In<double> driving_limits, In<double> sites,
               In<double> ways, In<double> stopovers, In<int32_t> stopovers_of) {
                new (self) DayData{records<DayData::Rules>(rules).at(0),
                                   records<DayData::Break>(breaks),
                                   records<DayData::DrivingLimit>(driving_limits),
                                   records<DayData::Site>(sites),
                                   records<DayData::Way>(ways),
                                   records<DayData::Stopover>(stopovers),
                                   copied(stopovers_of)};
            },
            "rules"_a, "breaks"_a, "driving_limits"_a, "sites"_a, "ways"_a, "stopovers"_a, "stopovers_of"_a);
    nb::class_<TrafficData>(module, "Traffic", "`factors` is roads × periods. The other arrays hold records.")
        .def(
            "__init__",
            [](TrafficData* self, double latest_start, double slack, int sum, double sum_horizon, In<double> tariff,
               In<double> changes, In<double> factors, In<double> sites, In<double> calls, In<int32_t> calls_of,
               In<int32_t> tails) {
                new (self) TrafficData({latest_start, slack, sum, sum_horizon}, records<traffic::Tariff>(tariff).at(0),
                                       roads_of(view(changes), view(factors)), records<TrafficData::Site>(sites),
                                       records<traffic::Call>(calls), copied(calls_of), view(tails));
            },
            "latest_start"_a, "slack"_a, "sum"_a, "sum_horizon"_a, "tariff"_a, "changes"_a, "factors"_a, "sites"_a,
            "calls"_a, "calls_of"_a, "tails"_a)
        .def_prop_ro(
            "least", [](const TrafficData& self) { return to_numpy(self.least); }, nb::rv_policy::move)
        .def_prop_ro("most", [](const TrafficData& self) { return to_numpy(self.most); }, nb::rv_policy::move);
    using Groups = const BitsData::Groups&;
    nb::class_<BitsData>(module, "Bits")
        .def(nb::init<int, Groups, Groups, Groups>(), "vertices"_a, "pairs"_a, "together"_a, "apart"_a)
        .def(
            "set_deadlines",
            [](BitsData& self, int time, In<double> deadlines) {
                self.time = time;
                self.deadlines = copied(deadlines);
            },
            "time"_a, "deadlines"_a)
        .def(
            "set_ways",
            [](BitsData& self, In<double> service, In<double> ways) {
                self.service = copied(service);
                self.ways = records<BitsData::Way>(ways);
            },
            "service"_a, "ways"_a);
}

void make_graph(Graph* self, int number, In<int32_t> tails, In<int32_t> heads, In<double> costs, In<bool> reloads,
                In<int32_t> reverse, resources::SumsData sums, std::vector<resources::Other> others) {
    std::vector<Graph::Arc> arcs(tails.size());
    for (size_t arc = 0; arc < arcs.size(); ++arc)
        arcs[arc] = {tails.data()[arc], heads.data()[arc], costs.data()[arc], reloads.data()[arc]};
    new (self) Graph(number, std::move(arcs), copied(reverse), std::move(sums), std::move(others));
}

void bind_graph(nb::module_& module) {
    nb::class_<Graph>(module, "Graph", "See labelling/graph.hpp. Raises Exhausted if no pack holds the resources.")
        .def("__init__", make_graph, "number"_a, "tails"_a, "heads"_a, "costs"_a, "reloads"_a, "reverse"_a, "sums"_a,
             "others"_a)
        .def_ro("pack", &Graph::pack)
        .def_ro_static("pack_count", &resources::pack_count)
        .def_prop_ro("has_only_sums", [](const Graph& graph) { return graph.others.empty(); })
        .def("route_costs", [](const Graph& graph, In<int32_t> arcs, In<int64_t> offsets) {
            return to_numpy(route_costs(graph, {view(arcs), view(offsets)}));
        });
    nb::class_<Neighbourhoods>(module, "Neighbourhoods")
        .def("__init__", [](Neighbourhoods* self, In<int32_t> lists,
                            In<int32_t> leaders) { new (self) Neighbourhoods(view(lists), view(leaders)); })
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
        .def(nb::init<std::vector<int>, std::vector<int>, std::vector<int>, bool, std::vector<double>>(), "tails"_a,
             "heads"_a, "graphs"_a = std::vector<int>(), "directed"_a = false, "weights"_a = std::vector<double>())
        .def_ro("tails", &FlowRow::tails)
        .def_ro("heads", &FlowRow::heads)
        .def_ro("graphs", &FlowRow::graphs)
        .def_ro("directed", &FlowRow::directed)
        .def_ro("weights", &FlowRow::weights);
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
        .def("prices_alike", &Duals::prices_alike)
        .def("prices",
             [](const Duals& duals, In<int32_t> stops, In<int64_t> offsets, In<int32_t> arcs, In<int32_t> graphs) {
                 const Routes routes{{view(stops), view(offsets)}, view(arcs), view(graphs)};
                 return to_numpy(unlocked([&] { return duals.prices(routes); }));
             });
}

void bind_pass(nb::module_& module) {
    nb::class_<Settings>(module, "Settings")
        .def(nb::init<double, bool, int, int, double, double, int, double, double>(), "middle"_a, "relaxed"_a,
             "arcs_per_vertex"_a, "bucket_limit"_a, "tie"_a, "memory"_a, "threads"_a, "below"_a = 0.0,
             "optimism"_a = 1.0);
    nb::class_<Pass>(module, "Pass")
        .def("price",
             [](Pass& pass, int count, Budget& budget) {
                 Priced priced = unlocked([&] { return pass.price(count, budget); });
                 return std::tuple(to_numpy(std::move(priced.routes)), priced.least, priced.least_light, priced.light,
                                   priced.forward_labels, priced.backward_labels);
             })
        .def("fix_arcs", [](Pass& pass, double gap,
                            Budget& budget) { return to_numpy(unlocked([&] { return pass.fix_arcs(gap, budget); })); })
        .def("enumerate", [](Pass& pass, double gap, In<uint64_t> signatures, bool by_reduced_cost, size_t most,
                             double memory, Budget& budget) {
            const Listing listing{gap, view(signatures), by_reduced_cost, most, memory};
            return to_numpy(unlocked([&] { return pass.enumerate(listing, budget); }));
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
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    nb::exception<Exhausted>(module, "Exhausted");
    nb::class_<Budget>(module, "Budget")
        .def(
            "__init__",
            [](Budget* self, double seconds, In<uint8_t> interrupt, double work) {
                new (self) Budget(seconds, interrupt.data(), work);
            },
            "seconds"_a, "interrupt"_a.noconvert(), "work"_a = infinity, nb::keep_alive<1, 3>())
        .def_prop_ro("spent", &Budget::spent);
    bind_resources(module);
    bind_graph(module);
    bind_rows(module);
    bind_pass(module);
    bind_separation(module);
}
