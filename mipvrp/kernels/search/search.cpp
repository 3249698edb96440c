#include "search.hpp"

#include <cmath>
#include <numeric>

#include "moves/depots.hpp"
#include "moves/local_search.hpp"

namespace search {
namespace {

constexpr double blink = 0.01;
constexpr int many_customers = 150;
// A price rises while its rule is broken for most of a period, and falls while it is kept.
constexpr std::int64_t price_period = 100;
constexpr double broken_too_often = 0.95, price_rise = 1.1, price_fall = 0.9;
constexpr double lowest_price = 0.01, highest_price = 1e7, stern_price = 100;
// Precious customers trade places at this share of the spread of their penalties.
constexpr double trading_heat = 0.1;
constexpr double legs_in_unit = 3;  // The usual prices are multiples of this unit.

// Under a minimax objective, the share of the total falls as annealing cools: from the first, to one between the next
// two. At last it only breaks ties.
constexpr double first_share = 0.5, high_last_share = 0.3, low_last_share = 0.01, tie_share = 1e-3;

// The chance of other depots is the heat, within these limits.
constexpr double least_depot_change = 0.25, most_depot_change = 0.8;

Faults scaled(Faults prices, double factor) {
    for (double& price : prices) price *= factor;
    return prices;
}

}  // namespace

Search::Search(const SearchData& data, std::uint64_t seed)
    : data_(data), random_(seed), state_(data), ruiner_(state_, random_), log_(data) {
    std::vector<double> penalties;
    for (int customer = 1; customer <= data.customers; ++customer)
        if (is_precious(customer)) penalties.push_back(data.sites[customer].skip_cost);
    std::ranges::sort(penalties);
    is_crowded_ = !penalties.empty();
    if (is_crowded_) penalty_spread_ = penalties.back() - penalties.front();
    set_usual_prices(is_crowded_ ? penalties.back() / lowest_price : legs_in_unit * data.short_leg_cost);
    state_.set_total_share(first_share);
}

// Its penalty makes it worth breaking a rule at the usual prices.
bool Search::is_precious(int customer) const {
    const double usual_most = 10 * legs_in_unit * data_.short_leg_cost;
    return !data_.required(customer) && data_.rows.guidance == 0 && data_.sites[customer].skip_cost > usual_most;
}

void Search::set_usual_prices(double unit) {
    usual_prices_.fill(10 * unit);
    usual_prices_[Overload] = usual_prices_[Underload] = 2 * unit / data_.typical_load;
    usual_prices_[Lateness] = unit / data_.short_leg.duration;
    usual_prices_[Length] = unit / data_.short_leg.distance;
    prices_ = usual_prices_;
}

Plan Search::insert(const std::vector<PlannedRoute>& routes, const std::vector<int>& customers, bool may_open,
                    const Deadline& deadline) {
    state_.grace = Grace(deadline);
    state_.prices = {};
    state_.prices[FleetSize] = stern_price * usual_prices_[FleetSize];
    state_.load(routes);
    state_.remove(customers);
    for (const int customer : customers) std::erase(state_.absent, customer);
    const InsertionRules rules{.strict = true, .may_open = may_open, .overdraw = true};
    Inserter(state_, random_).insert_all(customers, rules);
    return state_.plan();
}

Plan Search::improve(const std::vector<PlannedRoute>& routes, std::int64_t iterations, double heat, double chill,
                     int most_routes, const Deadline& deadline) {
    state_.grace = Grace(deadline);
    best_ = {{}, infinity, 1};
    if (is_crowded_ && has_served_the_precious_) {
        is_crowded_ = false;
        set_usual_prices(legs_in_unit * data_.short_leg_cost);
    }
    state_.prices = scaled(usual_prices_, stern_price);
    state_.set_total_share(iterations > 0 ? first_share : low_last_share);
    // Fewer routes never make the longest shorter.
    if (data_.rows.minimax) most_routes = data_.max_routes;
    load_within_fleet(routes, std::max({most_routes, fewest_conceivable_routes(), 1}));
    record(state_.verdict());
    if (data_.customers == 0 || data_.vehicles.empty()) return state_.plan();
    // Before annealing, feasibility can wait: mending a tight plan at any price would ruin it.
    if (iterations > 0) state_.set_prices(moderate_prices());
    if (iterations > 0 && data_.rows.has_fees) move_to_other_depots(heat);
    if (!ruiner_.complete()) return state_.plan();
    record(state_.verdict());
    descend(state_, random_, deadline);
    record(state_.verdict());
    anneal(iterations, heat, chill, deadline);
    if (best_.violations == 0) {
        state_.load(best_.routes);
        record(state_.verdict());
    }
    if (iterations > 0) settle(deadline);
    return best_.violations == 0 ? best_ : state_.plan();
}

Plan Search::shrink(const std::vector<PlannedRoute>& routes, std::int64_t iterations, const Deadline& deadline) {
    state_.grace = Grace(deadline);
    state_.prices = usual_prices_;
    state_.load(routes);
    best_ = state_.plan();
    const int fewest = fewest_conceivable_routes();
    while (state_.verdict().broken() == 0) {
        best_ = state_.plan();
        if (state_.route_count <= fewest || iterations <= 0) break;
        const int limit = state_.route_count - 1;
        Attempt& attempt = attempts_[limit];
        if (attempt.absences.empty()) {
            const auto size = [&](const Route& route) {
                return route.empty() ? infinity : route.size() * (1 + random_.unit());
            };
            dissolve(int(std::ranges::min_element(state_.routes, {}, size) - state_.routes.begin()));
            attempt.absences.resize(data_.customers + 1);
        } else
            state_.load(attempt.routes);
        state_.route_limit = limit;
        while (state_.verdict().broken() > 0 && iterations > 0 && !deadline.passed()) {
            extra_steps = 0;
            place_absent(attempt.absences);
            iterations -= 1 + std::llround(extra_steps);
        }
        if (state_.verdict().broken() == 0)
            attempts_.erase(limit);
        else
            attempt.routes = state_.plan().routes;
    }
    return best_;
}

// Christiaens and Vanden Berghe's rule: a step is kept if it leaves out fewer customers, or ones left out less often.
void Search::place_absent(std::vector<double>& absences) {
    const auto shortfall = [&] {
        std::pair<int, double> sum;
        for (const int customer : state_.absent)
            if (state_.is_missed(customer)) ++sum.first, sum.second += absences[customer];
        return sum;
    };
    const auto before = shortfall();
    ruiner_.step({.strict = true, .blink = blink});
    const auto after = shortfall();
    if (after.first < before.first || after.second < before.second || after.first == 0)
        state_.commit();
    else
        state_.rollback();
    for (const int customer : state_.absent) ++absences[customer];
}

void Search::load_within_fleet(const std::vector<PlannedRoute>& routes, int most_routes) {
    state_.load(routes);
    state_.route_limit = std::min(state_.route_limit, most_routes);
    std::vector<int> lightest_first(state_.routes.size());
    std::iota(lightest_first.begin(), lightest_first.end(), 0);
    std::ranges::stable_sort(lightest_first, {}, [&](int index) { return state_.routes[index].whole().load.peak; });
    for (const int index : lightest_first) {
        const int type = state_.vehicle_of(state_.routes[index]).type;
        if (state_.route_count > state_.route_limit || state_.used[type] > data_.types[type].most) dissolve(index);
    }
}

void Search::dissolve(int route) {
    std::vector<int> customers;
    for (const Stop& stop : state_.routes[route].inner())
        if (data_.is_customer(stop.place)) customers.push_back(stop.place);
    state_.remove(customers);
    state_.absent.insert(state_.absent.end(), customers.begin(), customers.end());
    state_.commit();
}

// Until some plan has been feasible, any depot may be the one that is needed.
void Search::move_to_other_depots(double heat) {
    choose_depots(state_, random_, std::clamp(heat, least_depot_change, most_depot_change), was_ever_feasible_);
    for (int route = 0; route < int(state_.routes.size()); ++route)
        if (state_.ledger.is_closed(state_.vehicle_of(state_.routes[route]))) dissolve(route);
}

// Descends at prices that make feasibility come first.
void Search::settle(const Deadline& deadline) {
    record(state_.verdict());
    std::ranges::fill(state_.ledger.access, Access::Normal);
    state_.set_total_share(tie_share);
    state_.set_prices(scaled(usual_prices_, stern_price));
    descend(state_, random_, deadline);
    record(state_.verdict());
}

void Search::anneal(std::int64_t iterations, double heat, double chill, const Deadline& deadline) {
    state_.set_prices(prices_ = moderate_prices());
    const double leg_cost = mean_leg_cost(),
                 warming = is_crowded_ ? std::max(penalty_spread_ * trading_heat / leg_cost, 1.0) : 1;
    const double hottest = heat * leg_cost * warming;
    InsertionRules rules{.nearby = data_.customers > many_customers, .blink = blink};
    Verdict current = state_.verdict();
    Faults broken_shares{};
    double temperature = hottest;
    const double last_share =
        data_.rows.minimax ? high_last_share * std::pow(low_last_share / high_last_share, random_.unit()) : 0;
    extra_steps = 0;
    for (std::int64_t iteration = 1; iteration + extra_steps <= iterations; ++iteration) {
        rules.eagerness = random_.chance(0.5) ? 1 : 1 / random_.unit();
        ruiner_.step(rules);
        const Verdict candidate = state_.verdict();
        record(candidate);
        if (candidate.priced(prices_) < current.priced(prices_) - temperature * std::log(random_.unit())) {
            if (candidate.priced(prices_) + (state_.objective(candidate) - candidate.value) <= logged_cost_)
                for (const int route : state_.touched()) log_.note(state_.routes[route]);
            state_.commit();
            current = candidate;
        } else
            state_.rollback();
        for (int fault = 0; fault < fault_count; ++fault)
            broken_shares[fault] += current.faults[fault] > 0 ? 1.0 / price_period : 0;
        if (iteration % price_period == 0) adapt_prices(std::exchange(broken_shares, {}));
        if (iteration % 16 == 0 || extra_steps > 16.0 * iteration) {
            const double spent = deadline.spent();
            if (spent >= 1) break;
            // The clock takes over the cooling only if the iterations would not end in time.
            const double progress = std::max((iteration + extra_steps) / double(iterations), 2 * spent - 1);
            temperature = hottest * std::pow(chill / (heat * warming), progress);
            if (!data_.rows.minimax) continue;
            state_.set_total_share(first_share * std::pow(last_share / first_share, progress));
            current = state_.verdict();
        }
    }
}

Faults Search::moderate_prices() const {
    Faults prices;
    for (int fault = 0; fault < fault_count; ++fault)
        prices[fault] = std::min(prices_[fault], 10 * usual_prices_[fault]);
    return prices;
}

void Search::adapt_prices(const Faults& broken_shares) {
    for (int fault = 0; fault < fault_count; ++fault) {
        const double price = prices_[fault] * (broken_shares[fault] > broken_too_often ? price_rise : price_fall);
        prices_[fault] = std::clamp(price, lowest_price * usual_prices_[fault], highest_price * usual_prices_[fault]);
    }
    state_.set_prices(prices_);
}

double Search::mean_leg_cost() const {
    double cost = 0, legs = 0;
    for (const Route& route : state_.routes) {
        if (route.empty() || route.verdict.faults[Length] > 0) continue;  // It may use a missing arc.
        const Vehicle& vehicle = state_.vehicle_of(route);
        const Schedule& times = route.whole().schedule;
        double travel = times.busy;
        for (const Stop& stop : route.inner()) travel -= data_.timed ? vehicle.sites[stop.place].service : 0;
        cost += vehicle.costs.per_distance * route.whole().distance + vehicle.costs.per_driving_time() * travel;
        cost += vehicle.typical_charge * (route.size() + 1);
        legs += route.size() + 1;
    }
    return cost > 0 ? cost / legs : data_.short_leg_cost;
}

int Search::fewest_conceivable_routes() const {
    Load total;
    int must_leave = 0;
    for (int customer = 1; customer <= data_.customers; ++customer)
        if (data_.required(customer))
            total.delivery += data_.sites[customer].delivery, total.pickup += data_.sites[customer].pickup;
    for (const VehicleType& type : data_.types) must_leave += type.fewest;
    const double load = std::max(total.delivery, total.pickup);
    return std::max(must_leave, load > 0 ? int(std::ceil(load / (data_.largest_capacity + tolerance))) : 0);
}

void Search::record(const Verdict& verdict) {
    if (verdict.broken() > 0) return;
    const int saved_routes =
        data_.fewest_routes && best_.violations == 0 ? int(best_.routes.size()) - state_.route_count : 0;
    const double value = state_.objective(verdict);
    // Where most of the distance costs nothing, the shorter of two equal plans has more room to improve.
    const bool breaks_ties = data_.rows.minimax || data_.rows.guidance > 0;
    const bool wins_tie = breaks_ties && value <= best_.cost && state_.distance() < best_distance_ * (1 - 1e-13);
    if (saved_routes > 0 || (saved_routes == 0 && (value < best_.cost * (1 - 1e-13) || wins_tie))) {
        best_ = state_.plan();
        best_distance_ = state_.distance();
    }
    was_ever_feasible_ = true;
    if (is_crowded_ && std::ranges::none_of(state_.absent, [&](int customer) { return is_precious(customer); }))
        has_served_the_precious_ = true;
    if (data_.fewest_routes) state_.route_limit = int(best_.routes.size());
}

}  // namespace search
