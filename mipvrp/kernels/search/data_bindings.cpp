// The problem on its way into the search. Nothing large is copied: each object keeps alive what it points to.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>

#include "../resources/bits.hpp"
#include "bindings.hpp"
#include "charging/charging_fold.hpp"
#include "judging/level_fold.hpp"
#include "judging/shared_kinds.hpp"
#include "times/day_fold.hpp"
#include "times/traffic_fold.hpp"

using namespace nb::literals;

namespace search {
namespace {

using Groups = SearchData::Groups;

// Binds a function that makes a `Fold` from a fault, a weight, and the arguments of the kind's `Data`.
template <class Kind, class... Arguments>
void bind_fold(nb::module_& module, const char* name, auto... names) {
    const auto make = [](Fault fault, double weight, Arguments... arguments) -> std::shared_ptr<Fold> {
        return std::make_shared<FoldOf<Kind>>(typename Kind::Data{arguments...}, fault, weight);
    };
    module.def(name, make, "fault"_a, "weight"_a, names...);
}

// A row of `breaks`, `driving_limits` or `prices` has the numbers of that part of `DayData`.
std::shared_ptr<Fold> fold_day(double opens, double latest_start, double closes, double longest, const Costs& costs,
                               const Table<double>& breaks, const Table<double>& driving_limits,
                               const Table<double>& prices) {
    const DayData::Rules rules{latest_start,       longest,  costs.per_duration, costs.regular_hours,
                               costs.per_overtime, tolerance};
    DayData day{rules, {}, {}, {{{opens, closes}, 0, 0}}};
    for (std::size_t k = 0; k < breaks.shape(0); ++k)
        day.breaks.push_back({breaks(k, 0), {breaks(k, 1), breaks(k, 2)}});
    for (std::size_t k = 0; k < driving_limits.shape(0); ++k)
        day.driving_limits.push_back({driving_limits(k, 0), driving_limits(k, 1)});
    std::vector<DayData::Prices> by_place;
    for (std::size_t place = 0; place < prices.shape(0); ++place) {
        const auto p = row(prices, place);
        by_place.push_back({{p[0], p[1]}, p[2], p[3], p[4]});
    }
    return std::make_shared<DayFold>(std::move(day), std::move(by_place));
}

void make_station_map(StationMap* self, const Table<double>& distances, const Table<double>& durations,
                      const Table<double>& windows) {
    new (self) StationMap{int(distances.shape(0) - windows.shape(0)),
                          {},
                          {distances.data(), distances.data() + distances.size()},
                          {durations.data(), durations.data() + durations.size()}};
    for (std::size_t k = 0; k < windows.shape(0); ++k) self->windows.push_back({windows(k, 0), windows(k, 1)});
}

std::shared_ptr<Fold> fold_charging(std::shared_ptr<StationMap> map, double range, double charge_time, bool partial,
                                    double per_distance, double longest_distance) {
    return std::make_shared<ChargingFold>(map,
                                          ChargingRules{range, charge_time, partial, per_distance, longest_distance});
}

// A line for each kind of resource.
void bind_folds(nb::module_& module) {
    using Ties = resources::Bits<resources::any_size>;
    bind_fold<OneSum, double, double, ByNode>(module, "fold_sum", "limit"_a, "per_distance"_a, "per_visit"_a);
    bind_fold<OneLoad, double, double, ByNode, ByNode, ByNode>(module, "fold_load", "capacity"_a, "initial"_a,
                                                               "deliveries"_a, "pickups"_a, "shipped"_a);
    bind_fold<Ties, int, Groups, Groups, Groups>(module, "fold_ties", "nodes"_a, "pairs"_a, "together"_a, "apart"_a);
    module.def(
        "fold_level",
        [](Fault fault, double weight, ByPlace per_leg, ByPlace leg_cost, ByPlace sites, double per_distance,
           double distance_cost, double cost_weight, bool has_growing_cost) -> std::shared_ptr<Fold> {
            const LevelFold::Data data{per_leg,       leg_cost,    sites,           per_distance,
                                       distance_cost, cost_weight, has_growing_cost};
            return std::make_shared<LevelFold>(data, fault, weight);
        },
        "fault"_a, "weight"_a, "per_leg"_a, "leg_cost"_a, "sites"_a, "per_distance"_a, "distance_cost"_a,
        "cost_weight"_a, "has_growing_cost"_a);
    module.def("fold_day", fold_day, "opens"_a, "latest_start"_a, "closes"_a, "longest"_a, "costs"_a, "breaks"_a,
               "driving_limits"_a, "prices"_a);
    module.def(
        "fold_traffic",
        [](mipvrp::In<double> changes, mipvrp::In<double> factors, mipvrp::In<std::int32_t> road_of,
           std::vector<int> places, double longest) -> std::shared_ptr<Fold> {
            return std::make_shared<TrafficFold>(resources::roads_of(mipvrp::view(changes), mipvrp::view(factors)),
                                                 mipvrp::view(road_of), std::move(places), longest);
        },
        "changes"_a, "factors"_a, "road_of"_a.noconvert(), "places"_a, "longest"_a, nb::keep_alive<0, 3>());
    nb::class_<StationMap>(module, "StationMap", "See charging/passages.hpp.")
        .def("__init__", make_station_map, "distances"_a, "durations"_a, "windows"_a);
    module.def("fold_charging", fold_charging, "map"_a, "range"_a, "charge_time"_a, "partial"_a, "per_distance"_a,
               "longest_distance"_a);
    module.def("fold_open_start", []() -> std::shared_ptr<Fold> { return std::make_shared<OpenStartFold>(); });
}

struct Sites {
    std::vector<Site> by_place;
};

void make_sites(Sites* self, const Table<double>& table,
                const std::vector<std::vector<std::pair<double, double>>>& windows) {
    std::vector<Site> sites;
    for (std::size_t place = 0; place < table.shape(0); ++place) {
        const auto s = row(table, place);
        Site& site = sites.emplace_back(Site{s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], {}});
        if (windows.at(place).size() < 2) continue;
        for (const auto& [opens, closes] : windows[place]) site.windows.push_back({opens, closes});
    }
    new (self) Sites{std::move(sites)};
}

void make_network(Network* self, const Table<double>& distances, const Table<double>& distances_transposed,
                  const Table<double>& durations, const Table<double>& durations_transposed,
                  const Table<double>& streets) {
    new (self) Network{distances.shape(0),
                       {distances.data(), distances_transposed.data()},
                       {durations.data(), durations_transposed.data()},
                       nullptr};
    Network::Streets by_cell;
    for (std::size_t index = 0; index < streets.shape(0); ++index) {
        const auto s = row(streets, index);
        by_cell[self->cell(int(s[0]), int(s[1]))].push_back({int(s[2]), {s[3], s[4]}});
    }
    if (!by_cell.empty()) self->streets = std::make_shared<const Network::Streets>(std::move(by_cell));
}

void make_type(VehicleType* self, const Network& network, const Sites& sites, int fewest, int most, Costs costs,
               Limits limits, double pace, int most_trips, double trip_capacity, double reload_time,
               const std::vector<int>& barred, const std::vector<std::shared_ptr<Fold>>& folds) {
    const std::shared_ptr<std::uint8_t[]> by_place(new std::uint8_t[network.places]());
    for (const std::size_t place : barred) {
        require(place < network.places, "no such customer");
        by_place[place] = 1;
    }
    new (self) VehicleType{fewest,     most,          costs,       limits,         network,  pace,
                           most_trips, trip_capacity, reload_time, sites.by_place, by_place, folds};
}

void make_data(SearchData* self, const Network& network, const Sites& sites, std::vector<VehicleType> types,
               const std::vector<Base>& bases, int customers, const Groups& shipments, const Groups& companions,
               int max_routes, bool timed, bool splits, bool fewest_routes, const Rows& rows, double seconds,
               const Flag& interrupt) {
    new (self) SearchData{customers, std::move(types), network, sites.by_place, max_routes, timed,
                          splits,    fewest_routes,    rows};
    const nb::gil_scoped_release unlocked;
    self->prepare(bases, shipments, companions, Grace({seconds, interrupt.data()}));
}

}  // namespace

nb::class_<SearchData> bind_data(nb::module_& module) {
    nb::enum_<Fault>(module, "Fault", "The unit in which a resource's excess is priced.")
        .value("OVERLOAD", Overload)
        .value("LATENESS", Lateness)
        .value("LENGTH", Length)
        .value("STOPS", Stops)
        .value("BARRED", Barred);
    nb::class_<Fold>(module, "Fold", "A resource that is walked along each route.");
    bind_folds(module);

    nb::class_<Sites>(module, "Sites", "A row for each place has the numbers of a `Site` in vehicle.hpp.")
        .def("__init__", make_sites, "table"_a, "windows"_a);
    nb::class_<Network>(module, "Network", "A row of `streets` has tail, head, link, distance and duration.")
        .def("__init__", make_network, "distances"_a.noconvert(), "distances_transposed"_a.noconvert(),
             "durations"_a.noconvert(), "durations_transposed"_a.noconvert(), "streets"_a, nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>(), nb::keep_alive<1, 5>());
    nb::class_<Costs>(module, "Costs")
        .def(nb::init<double, double, double, double, double, double, double, double>(), "per_route"_a,
             "per_distance"_a, "per_busy_time"_a, "per_duration"_a, "underload"_a, "per_start"_a, "per_overtime"_a,
             "regular_hours"_a);
    nb::class_<Limits>(module, "Limits")
        .def(nb::init<double, double, double, double, double>(), "capacity"_a, "min_load"_a, "duration"_a, "distance"_a,
             "visits"_a);
    nb::class_<VehicleType>(module, "VehicleType")
        .def("__init__", make_type, "network"_a, "sites"_a, "fewest"_a, "most"_a, "costs"_a, "limits"_a, "pace"_a,
             "most_trips"_a, "trip_capacity"_a, "reload_time"_a, "barred"_a, "folds"_a, nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 3>());
    nb::class_<Base>(module, "Base")
        .def(nb::init<int, int, int, double, double, double, std::shared_ptr<Fold>, int, std::vector<int>>(), "type"_a,
             "start"_a, "end"_a, "opens"_a, "latest_start"_a, "closes"_a, "timekeeper"_a.none(), "depot"_a,
             "reload_places"_a);
    using Numbers = std::vector<double>;
    nb::class_<Alternatives>(module, "Alternatives").def(nb::init<std::vector<int>, bool>(), "members"_a, "required"_a);
    nb::class_<Stock>(module, "Stock")
        .def(nb::init<Numbers, Numbers, double, double>(), "per_visit"_a, "limits"_a, "needed"_a, "weight"_a);
    nb::class_<Rows>(module, "Rows", "See judging/rows.hpp.")
        .def(nb::init<std::vector<Alternatives>, std::vector<Stock>, Numbers, bool, double>(), "choices"_a, "stocks"_a,
             "fees"_a, "minimax"_a, "guidance"_a);
    return nb::class_<SearchData>(module, "SearchData", "An instance and an objective. Each base makes a vehicle.")
        .def("__init__", make_data, "network"_a, "sites"_a, "types"_a, "bases"_a, "customers"_a, "shipments"_a,
             "companions"_a, "max_routes"_a, "timed"_a, "splits"_a, "fewest_routes"_a, "rows"_a, "seconds"_a,
             "interrupt"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>());
}

}  // namespace search
