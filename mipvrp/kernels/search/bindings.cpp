#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "decoding.hpp"
#include "search.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace search;

namespace {

template <class T>
using Table = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Flag = nb::ndarray<const std::uint8_t, nb::shape<1>, nb::device::cpu>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

template <class T>
std::span<const T> row(const Table<T>& table, std::size_t index) {
    return {table.data() + index * table.shape(1), table.shape(1)};
}

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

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

void make_wide(Wide* self, std::vector<Goods> goods, std::vector<double> releases,
               std::vector<std::vector<Window>> windows, const std::vector<std::pair<int, int>>& shipments,
               const std::vector<std::vector<int>>& companions, const std::vector<std::vector<int>>& apart) {
    const std::size_t places = releases.size();
    const bool released = std::ranges::any_of(releases, [](double release) { return release > 0; });
    new (self) Wide{true,
                    released,
                    false,
                    !companions.empty(),
                    int(apart.size()),
                    std::move(goods),
                    std::move(releases),
                    std::move(windows),
                    {},
                    {},
                    {},
                    {}};
    self->origins.resize(places), self->destinations.resize(places), self->companions.resize(places),
        self->apart.resize(places);
    for (const auto& [origin, destination] : shipments)
        self->origins.at(destination) = origin, self->destinations.at(origin) = destination;
    for (const std::vector<int>& group : companions)
        for (const int member : group) self->companions.at(member) = group;
    for (std::size_t group = 0; group < apart.size(); ++group)
        for (const int member : apart[group]) self->apart.at(member).push_back(int(group));
}

void make_data(SearchData* self, int customers, Table<double> sites, std::vector<Vehicle> vehicles,
               std::vector<VehicleType> types, Table<double> distances, Table<double> distances_transposed,
               Table<double> durations, Table<double> durations_transposed, Table<double> streets, double per_busy_time,
               double per_duration, int max_routes, bool timed, bool splits, bool fewest_routes,
               std::optional<Wide> wide, const std::vector<std::pair<Table<double>, Table<double>>>& own_matrices) {
    new (self) SearchData{customers,
                          {},
                          std::move(vehicles),
                          std::move(types),
                          {distances.data(), distances_transposed.data()},
                          {durations.data(), durations_transposed.data()},
                          per_busy_time,
                          per_duration,
                          max_routes,
                          timed,
                          splits,
                          fewest_routes};
    for (std::size_t index = 0; index < sites.shape(0); ++index) {
        const auto s = row(sites, index);
        self->sites.push_back({s[0], s[1], s[2], s[3], s[4], s[5]});
    }
    if (wide) {
        self->wide = std::move(*wide);
        for (Vehicle& vehicle : self->vehicles) {
            const auto& [lengths, times] = own_matrices.at(vehicle.type);
            vehicle.distances = lengths.data(), vehicle.durations = times.data();
            self->wide.reloads |= vehicle.max_trips > 1;
        }
    }
    std::vector<Street> parallel;
    for (std::size_t index = 0; index < streets.shape(0); ++index) {
        const auto s = row(streets, index);
        parallel.push_back({int(s[0]), int(s[1]), int(s[2]), s[3], s[4]});
    }
    nb::gil_scoped_release unlocked;
    self->prepare(parallel);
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
void bind_decoder(nb::class_<SearchData>& data, const char* one, const char* many) {
    data.def(one, [](const SearchData& self, const std::vector<int>& tour, const std::vector<Gene>& genes) {
        Plan plan;
        const Score score = decode(self, tour, genes, &plan.routes);
        plan.cost = score.cost, plan.violations = score.violations;
        return plan;
    });
    data.def(
        many,
        [](const SearchData& self, const Table<int>& tours, const Table<Gene>& genes, const Output& scores) {
            require(genes.shape(0) == tours.shape(0) && scores.shape(0) == tours.shape(0), "a row for each tour");
            for (std::size_t index = 0; index < tours.shape(0); ++index) {
                const Score score = decode(self, row(tours, index), row(genes, index), nullptr);
                scores(index, 0) = score.cost, scores(index, 1) = score.routes, scores(index, 2) = score.violations;
            }
        },
        Unlocked());
}

}  // namespace

NB_MODULE(_search, module) {
    nb::set_leak_warnings(false);  // An object still referenced at exit is no leak.
    nb::class_<Vehicle>(module, "Vehicle")
        .def(nb::init<int, int, int, double, double, double, double, double, double, double, double, double, double,
                      double, double, int, double, std::vector<double>>(),
             "type"_a, "start"_a, "end"_a, "capacity"_a, "min_load"_a, "underload_cost"_a, "fixed_cost"_a,
             "distance_cost"_a, "pace"_a, "latest_start"_a, "max_duration"_a, "max_distance"_a, "max_stops"_a,
             "opens"_a, "closes"_a, "max_trips"_a, "reload_time"_a, "capacities"_a);
    nb::class_<Goods>(module, "Goods")
        .def(nb::init<std::vector<double>, std::vector<double>, double>(), "deliveries"_a, "gains"_a, "weight"_a);
    nb::class_<Wide>(module, "Wide")
        .def("__init__", make_wide, "goods"_a, "releases"_a, "windows"_a, "shipments"_a, "companions"_a, "apart"_a);
    nb::class_<VehicleType>(module, "VehicleType")
        .def(nb::init<int, int, std::vector<std::uint8_t>>(), "min_count"_a, "max_count"_a, "barred"_a);
    nb::class_<PlannedRoute>(module, "PlannedRoute")
        .def(nb::init<int, std::vector<int>, std::vector<double>, std::vector<int>>(), "vehicle"_a, "visits"_a,
             "quantities"_a = nb::tuple(), "reloads"_a = nb::tuple())
        .def_ro("reloads", &PlannedRoute::reloads)
        .def_ro("vehicle", &PlannedRoute::vehicle)
        .def_ro("visits", &PlannedRoute::visits)
        .def_ro("quantities", &PlannedRoute::quantities)
        .def_ro("links", &PlannedRoute::links);
    nb::class_<Plan>(module, "Plan")
        .def_ro("routes", &Plan::routes)
        .def_prop_ro("route_count", [](const Plan& plan) { return plan.routes.size(); })
        .def_ro("cost", &Plan::cost)
        .def_ro("violations", &Plan::violations);

    nb::class_<SearchData> data(module, "SearchData");
    data.def("__init__", make_data, "customers"_a, "sites"_a, "vehicles"_a, "types"_a, "distances"_a.noconvert(),
             "distances_transposed"_a.noconvert(), "durations"_a.noconvert(), "durations_transposed"_a.noconvert(),
             "streets"_a, "per_busy_time"_a, "per_duration"_a, "max_routes"_a, "timed"_a, "splits"_a, "fewest_routes"_a,
             "wide"_a.none(), "own_matrices"_a.noconvert(), nb::keep_alive<1, 18>(), nb::keep_alive<1, 6>(),
             nb::keep_alive<1, 7>(), nb::keep_alive<1, 8>(), nb::keep_alive<1, 9>());
    bind_decoder<int, parted>(data, "decode_parted", "score_parted");
    bind_decoder<double, giant>(data, "decode_giant", "score_giant");

    using Routes = const std::vector<PlannedRoute>&;
    nb::class_<Search>(module, "Search")
        .def(nb::init<const SearchData&, std::uint64_t>(), "data"_a, "seed"_a, nb::keep_alive<1, 2>())
        .def("log_routes_below", &Search::log_routes_below)
        .def("take_logged_routes", &Search::take_logged_routes)
        .def(
            "insert",
            [](Search& self, Routes routes, const std::vector<int>& customers, bool may_open) {
                check_customers(self.data(), customers);
                return self.insert(checked(self.data(), routes), customers, may_open);
            },
            "routes"_a, "customers"_a, "may_open"_a = true, Unlocked())
        .def(
            "improve",
            [](Search& self, Routes routes, long iterations, double heat, double chill, int most_routes, double seconds,
               const Flag& interrupt) {
                return self.improve(checked(self.data(), routes), iterations, heat, chill, most_routes,
                                    {seconds, interrupt.data()});
            },
            "routes"_a, "iterations"_a, "heat"_a, "chill"_a, "most_routes"_a, "seconds"_a, "interrupt"_a, Unlocked())
        .def(
            "shrink",
            [](Search& self, Routes routes, long iterations, double seconds, const Flag& interrupt) {
                return self.shrink(checked(self.data(), routes), iterations, {seconds, interrupt.data()});
            },
            "routes"_a, "iterations"_a, "seconds"_a, "interrupt"_a, Unlocked());
}
