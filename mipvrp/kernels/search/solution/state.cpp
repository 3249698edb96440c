#include "state.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace search {

namespace {

// Under a minimax objective, the weight of the largest value.
constexpr double largest_weight = 2;

}  // namespace

int fleet_faults(const SearchData& data, const std::vector<int>& used) {
    int faults = std::max(std::reduce(used.begin(), used.end()) - data.max_routes, 0);
    for (std::size_t type = 0; type < used.size(); ++type)
        faults += std::max({data.types[type].fewest - used[type], used[type] - data.types[type].most, 0});
    return faults;
}

State::State(const SearchData& data) : data(data), ledger(data), marked_(data.sites.size()) {}

void State::load(const std::vector<PlannedRoute>& given) {
    routes.clear();
    absent.clear();
    where.assign(data.sites.size(), {});
    used.assign(data.types.size(), 0);
    ledger.clear();
    route_count = 0;
    route_limit = data.max_routes;
    std::vector<double> received(data.customers + 1);
    std::vector<Stop> inner;
    for (const PlannedRoute& route : given) {
        inner.clear();
        for (std::size_t at = 0; at < route.visits.size(); ++at) {
            if (data.reloads && !route.reloads.empty() && route.reloads[at])
                inner.push_back(route.reloads[at] > data.customers ? Stop{route.reloads[at], 0} : any_depot);
            Stop& stop = inner.emplace_back(data.whole(route.visits[at]));
            if (!route.quantities.empty()) stop.quantity = route.quantities[at];
            received[stop.place] += stop.quantity;
        }
        commit();
        assign(empty_route(route.vehicle), route.vehicle, inner);
    }
    for (int customer = data.customers; customer > 0; --customer)
        if (ledger.is_crowded(customer, 1)) remove({&customer, 1});
    for (int customer = 1; customer <= data.customers; ++customer)
        if (where[customer].route < 0 || std::abs(received[customer] - data.sites[customer].delivery) > 9 * tolerance)
            absent.push_back(customer);
    remove(absent);
    commit();
}

Plan State::plan() const {
    const Verdict total = verdict();
    Plan plan{{}, objective(total), int(std::ceil(total.faults[FleetSize]) + total.faults[Unserved])};
    for (const Route& route : routes) {
        if (route.empty()) continue;
        plan.routes.push_back(planned(data, route.vehicle, route.stops));
        plan.violations += route.verdict.broken();
    }
    return plan;
}

Verdict State::verdict() const {
    Verdict total;
    for (const Route& route : routes) {
        total.value += route.verdict.value;
        for (int fault = 0; fault < FleetSize; ++fault) total.faults[fault] += route.verdict.faults[fault];
    }
    for (const int customer : absent) {
        if (data.required(customer))
            ++total.faults[Unserved];
        else
            total.value += data.sites[customer].skip_cost;
    }
    total.faults[FleetSize] = fleet_faults(data, used);
    if (data.rows.any) {
        total.value += ledger.fees(false);
        total.faults[FleetSize] += ledger.overdraft();
        total.faults[Unserved] += ledger.broken_choices();
    }
    if (data.rows.minimax) total.value = largest_weight * largest_value() + total_share_ * total.value;
    return total;
}

double State::objective(const Verdict& verdict) const {
    if (data.rows.minimax) return largest_value();
    if (!data.rows.has_fees && data.rows.guidance == 0) return verdict.value;
    double total = ledger.fees(true);
    for (const Route& route : routes)
        if (!route.empty()) total += route.verdict.value - data.rows.guidance * route.whole().distance;
    for (const int customer : absent) total += data.required(customer) ? 0 : data.sites[customer].skip_cost;
    return total;
}

double State::distance() const {
    double total = 0;
    for (const Route& route : routes) total += route.empty() ? 0 : route.whole().distance;
    return total;
}

double State::largest_value() const {
    double largest = 0;
    for (const Route& route : routes) largest = std::max(largest, route.verdict.value);
    return largest;
}

void State::set_total_share(double share) {
    if (!data.rows.minimax) return;
    total_share_ = share;
    steepness_ = largest_weight / share;
    set_prices(prices);
}

void State::take_aim(double towards_mean, double lower) {
    if (!data.rows.minimax) return;
    double vehicles = 0;
    for (const VehicleType& type : data.types) vehicles += type.most;
    const double mean = distance() / std::max(std::min<double>(vehicles, route_limit), 1.0);
    aim_ = (1 - lower) * std::lerp(largest_value(), mean, towards_mean);
    set_prices(prices);
}

bool State::is_excluded(int customer) const {
    return std::ranges::any_of(data.ties[customer].companions,
                               [&](int member) { return where[member].route < 0 && ledger.is_crowded(member); });
}

void State::set_prices(const Faults& new_prices) {
    prices = new_prices;
    for (Route& route : routes) route.cost = priced(route.verdict);
}

int State::empty_route(int vehicle) {
    const int index = int(std::ranges::find_if(routes, &Route::empty) - routes.begin());
    if (index == int(routes.size())) {
        routes.emplace_back().stops.resize(2);
        update(index, 0, 0);
    }
    assign(index, vehicle, {});
    return index;
}

void State::assign(int index, int vehicle, std::span<const Stop> inner) {
    Route& route = edit(index);
    route.vehicle = vehicle;
    route.stops.resize(inner.size() + 2);
    std::ranges::copy(inner, route.stops.begin() + 1);
    update(index, 0, 0);
}

void State::insert(int index, const Insertion& insertion) {
    Route& route = edit(index);
    const int back = route.size() + 1 - insertion.last_after;
    insertion.apply(data, route.stops);
    update(index, insertion.after + 1, back);
}

void State::set_quantity(int index, int position, double quantity) {
    Route& route = edit(index);
    route.stops[position].quantity = quantity;
    update(index, position, route.size() + 1 - position);
}

void State::locate_all() {
    for (int index = 0; index < int(routes.size()); ++index) locate(index, 1);
}

void State::remove(std::span<const int> customers) {
    const auto is_marked = [&](const Stop& stop) { return marked_[stop.place] != 0; };
    const auto clear = [&](int index) {
        const std::vector<Stop>& stops = routes[index].stops;
        const int front = int(std::ranges::find_if(stops, is_marked) - stops.begin());
        if (front == int(stops.size())) return;
        const int back = int(std::find_if(stops.rbegin(), stops.rend(), is_marked) - stops.rbegin());
        std::erase_if(edit(index).stops, [&](const Stop& stop) {
            if (is_marked(stop)) where[stop.place] = {};
            return is_marked(stop);
        });
        update(index, front, back);
    };
    for (const int customer : customers) marked_[customer] = 1;
    for (const int customer : customers)
        if (where[customer].route >= 0) clear(where[customer].route);
    if (data.splits)
        for (int index = 0; index < int(routes.size()); ++index) clear(index);
    for (const int customer : customers) marked_[customer] = 0;
}

void State::commit() {
    touched_.clear();
    saved_absent_ = absent;
}

void State::rollback() {
    for (std::size_t entry = 0; entry < touched_.size(); ++entry) {
        Route& route = routes[touched_[entry]];
        count(route, -1);
        std::swap(route, saved_[entry]);
        count(route, +1);
        locate(touched_[entry], 1);
    }
    // A customer's last known visit may have been one that is now undone, while its other visits were never touched.
    if (data.splits && !touched_.empty()) locate_all();
    touched_.clear();
    absent = saved_absent_;
    for (const int customer : absent) where[customer] = {};
}

Route& State::edit(int index) {
    if (std::ranges::find(touched_, index) == touched_.end()) {
        if (saved_.size() == touched_.size()) saved_.emplace_back();
        saved_[touched_.size()] = routes[index];
        touched_.push_back(index);
    }
    count(routes[index], -1);
    return routes[index];
}

void State::update(int index, int front, int back) {
    Route& route = routes[index];
    route.refresh(data, front, back);
    if (data.splits) route.verdict.faults[Barred] += repeats(route);
    route.cost = priced(route.verdict);
    route.changed = ++clock;
    count(route, +1);
    locate(index, std::max(front, 1));
}

void State::count(const Route& route, int sign) {
    if (route.empty()) return;
    used[vehicle_of(route).type] += sign;
    route_count += sign;
    ledger.count(vehicle_of(route), route.inner(), sign);
}

void State::locate(int index, int from) {
    for (int at = from; at <= routes[index].size(); ++at) where[routes[index].stops[at].place] = {index, at};
}

int State::repeats(const Route& route) {
    int found = 0;
    for (const Stop& stop : route.inner()) found += std::exchange(marked_[stop.place], 1);
    for (const Stop& stop : route.inner()) marked_[stop.place] = 0;
    return found;
}

}  // namespace search
