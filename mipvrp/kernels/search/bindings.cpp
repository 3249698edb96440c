#include "bindings.hpp"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>
#include <string_view>
#include <unordered_map>

#include "decoding.hpp"
#include "search.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace search;

namespace {

using Output = nb::ndarray<double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

void check_customers(const SearchData& data, std::span<const int> customers, int lowest = 1) {
    for (const int customer : customers) require(lowest <= customer && customer <= data.customers, "no such customer");
}

const std::vector<PlannedRoute>& checked(const SearchData& data, const std::vector<PlannedRoute>& routes) {
    std::vector<int> calls(data.customers + 1);
    for (const PlannedRoute& route : routes) {
        require(0 <= route.vehicle && route.vehicle < int(data.vehicles.size()), "no such vehicle");
        require(route.quantities.empty() || route.quantities.size() == route.visits.size(),
                "a quantity for each visit");
        require(route.reloads.empty() || route.reloads.size() == route.visits.size(), "a flag for each visit");
        check_customers(data, route.visits);
        for (const int customer : route.visits)
            require(data.splits || !calls[customer]++, "a customer is visited twice");
    }
    return routes;
}

Score parted(const SearchData& data, std::span<const int> tour, std::span<const int> types,
             std::vector<PlannedRoute>* routes) {
    check_customers(data, tour, 0);
    require(std::ranges::count(tour, 0) + 1 == std::ssize(types), "a type for each route");
    return decode_parted(data, tour, types, routes);
}

Score giant(const SearchData& data, std::span<const int> tour, std::span<const double> turns,
            std::vector<PlannedRoute>* routes) {
    check_customers(data, tour);
    require(turns.empty() || turns.size() == tour.size() + 1, "a turn for each gap");
    for (const double turn : turns) require(0 <= turn && turn < 1, "a turn lies in [0, 1)");
    return decode_giant(data, tour, turns, routes);
}

// Binds a decoder twice: for one chromosome to its plan, and for a row of each table to a row of scores.
template <class Gene, auto decode>
void bind_decoder(nb::class_<SearchData>& data, const char* one, const char* many, const char* doc) {
    data.def(
        one,
        [](const SearchData& self, const std::vector<int>& tour, const std::vector<Gene>& genes) {
            Plan plan;
            const Score score = decode(self, tour, genes, &plan.routes);
            plan.cost = score.cost;
            plan.violations = score.violations;
            return plan;
        },
        "tour"_a, "genes"_a, doc);
    data.def(
        many,
        [](const SearchData& self, const Table<int>& tours, const Table<Gene>& genes, const Output& scores) {
            require(genes.shape(0) == tours.shape(0) && scores.shape(0) == tours.shape(0), "a row for each tour");
            // Most of a population may be copies, so each tour keeps the latest row that had it.
            std::unordered_map<std::string_view, std::pair<std::size_t, Score>> seen(tours.shape(0));
            for (std::size_t index = 0; index < tours.shape(0); ++index) {
                const auto tour = row(tours, index);
                const auto [entry, is_new] =
                    seen.try_emplace({reinterpret_cast<const char*>(tour.data()), tour.size_bytes()});
                auto& [latest, score] = entry->second;
                if (is_new || !std::ranges::equal(row(genes, latest), row(genes, index)))
                    score = decode(self, tour, row(genes, index), nullptr);
                latest = index;
                scores(index, 0) = score.cost;
                scores(index, 1) = score.routes;
                scores(index, 2) = score.violations;
            }
        },
        "tours"_a, "genes"_a, "scores"_a, Unlocked(),
        "Decodes a row of each table, and writes its cost, routes and violations to `scores`.");
}

}  // namespace

NB_MODULE(_search, module) {
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    module.doc() = "Local search. Places 1..n are the customers, the depots follow, and open routes end at place 0.";
    nb::class_<PlannedRoute>(module, "PlannedRoute", "A route. Without `quantities` it makes whole deliveries.")
        .def(nb::init<int, std::vector<int>, std::vector<double>, std::vector<int>>(), "vehicle"_a, "visits"_a,
             "quantities"_a = nb::tuple(), "reloads"_a = nb::tuple())
        .def_ro("vehicle", &PlannedRoute::vehicle)
        .def_ro("visits", &PlannedRoute::visits)
        .def_ro("quantities", &PlannedRoute::quantities)
        .def_ro("reloads", &PlannedRoute::reloads, "The place of the reload before each visit, or 0.")
        .def_ro("stations", &PlannedRoute::stations, "The places of the stations on each leg. It may be empty.")
        .def_ro("links", &PlannedRoute::links,
                "The link of each leg, or -1 for the matrix's arc. Empty without links.");
    nb::class_<Plan>(module, "Plan", "Routes with their objective value and the number of rules that they break.")
        .def_ro("routes", &Plan::routes)
        .def_prop_ro("route_count", [](const Plan& plan) { return plan.routes.size(); })
        .def_ro("cost", &Plan::cost)
        .def_ro("violations", &Plan::violations);

    nb::class_<SearchData> data = bind_data(module);
    bind_decoder<int, parted>(data, "decode_parted", "score_parted",
                              "Zeros part the tour into routes, and route k has a vehicle of type `genes[k]`.");
    bind_decoder<double, giant>(
        data, "decode_giant", "score_giant",
        "Cuts a tour wherever the next customer would break a limit. `genes` is empty, or has a "
        "number in [0, 1) for each gap, ends included, which picks among its streets.");

    using Routes = const std::vector<PlannedRoute>&;
    nb::class_<Search>(module, "Search",
                       "For one thread; see search.hpp. A call ends within `seconds`, or once `interrupt[0]` is set.")
        .def(nb::init<const SearchData&, std::uint64_t>(), "data"_a, "seed"_a, nb::keep_alive<1, 2>())
        .def("log_routes_below", &Search::log_routes_below, "cost"_a)
        .def("take_logged_routes", &Search::take_logged_routes)
        .def(
            "insert",
            [](Search& self, Routes routes, const std::vector<int>& customers, bool may_open, double seconds,
               const Flag& interrupt) {
                check_customers(self.data(), customers);
                return self.insert(checked(self.data(), routes), customers, may_open, {seconds, interrupt.data()});
            },
            "routes"_a, "customers"_a, "may_open"_a, "seconds"_a, "interrupt"_a, Unlocked())
        .def(
            "improve",
            [](Search& self, Routes routes, std::int64_t iterations, double heat, double chill, int most_routes,
               double seconds, const Flag& interrupt) {
                return self.improve(checked(self.data(), routes), iterations, heat, chill, most_routes,
                                    {seconds, interrupt.data()});
            },
            "routes"_a, "iterations"_a, "heat"_a, "chill"_a, "most_routes"_a, "seconds"_a, "interrupt"_a, Unlocked())
        .def(
            "shrink",
            [](Search& self, Routes routes, std::int64_t iterations, double seconds, const Flag& interrupt) {
                return self.shrink(checked(self.data(), routes), iterations, {seconds, interrupt.data()});
            },
            "routes"_a, "iterations"_a, "seconds"_a, "interrupt"_a, Unlocked());
}
