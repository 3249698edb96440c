#include "data.hpp"

#include <numeric>
#include <utility>

#include "fold.hpp"

namespace search {
namespace {

constexpr std::size_t neighbour_count = 100;
constexpr std::size_t close_neighbour = 5;
constexpr double distant_future = 1e9;  // The clock's horizon must be finite.

std::vector<int> by_distance(const SearchData& data, int customer) {
    const Matrix& distances = data.network.distances;
    std::vector<std::pair<double, int>> others;
    for (int other = 1; other <= data.customers; ++other) {
        const std::size_t arc = data.network.cell(customer, other);
        if (other != customer) others.emplace_back(std::min(distances.values[arc], distances.transposed[arc]), other);
    }
    const auto last = others.begin() + std::min(neighbour_count, others.size());
    std::nth_element(others.begin(), last, others.end());
    std::sort(others.begin(), last);
    std::vector<int> result;
    for (auto other = others.begin(); other != last; ++other) result.push_back(other->second);
    return result;
}

// The median of the positive values, or 1: missing arcs and twin places must not set the scale.
double typical(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !(value > 0); });
    std::sort(values.begin(), values.end());
    return values.empty() ? 1 : values[(values.size() - 1) / 2];
}

void find_neighbours(SearchData& data, Grace grace) {
    data.neighbours.resize(data.customers + 1);
    std::vector<double> lengths, times, loads;
    for (int customer = 1; customer <= data.customers && !grace.passed(); ++customer) {
        const std::vector<int>& near = data.neighbours[customer] = by_distance(data, customer);
        const int other = near.empty() ? data.customers + 1 : near[std::min(close_neighbour, near.size() / 2)];
        lengths.push_back(data.network.distance(customer, other));
        times.push_back(data.network.duration(customer, other));
        loads.push_back(std::max(data.sites[customer].delivery, data.sites[customer].gain));
    }
    data.short_leg = {typical(lengths), typical(times)};
    data.typical_load = typical(loads);
}

// What the times of a lone visit cost, as far as segments can see.
double cost_by_segments(const SearchData& data, const Vehicle& vehicle, Stop stop) {
    const Segment outward = data.join(vehicle, data.departure(vehicle), data.visit(vehicle, stop));
    const Schedule times = data.join(vehicle, outward, data.arrival(vehicle)).schedule;
    return vehicle.costs.per_busy_time * times.busy + vehicle.costs.wages(times.duration);
}

// What the folds charge for serving a typical customer alone. That is about what a short leg costs a whole route.
double typical_charge(const SearchData& data, const Vehicle& vehicle) {
    if (vehicle.folds.empty() || data.customers == 0) return 0;
    std::vector<double> charges;
    for (int customer = 1; customer <= data.customers; customer += 1 + data.customers / 50) {
        const Stop stops[] = {{vehicle.start, 0}, data.whole(customer), {vehicle.end, 0}};
        Verdict verdict;
        for (const auto& fold : vehicle.folds) fold->judge({data, vehicle, stops}, true, verdict);
        charges.push_back(verdict.value - (vehicle.timekeeper ? cost_by_segments(data, vehicle, stops[1]) : 0));
    }
    std::ranges::sort(charges);
    return charges[charges.size() / 2];
}

// What a type's sites have that concerns the choice between segments and folds.
struct Survey {
    bool gains = false, several_windows = false;
    double last_opening = 0, last_release = 0;

    explicit Survey(std::span<const Site> sites) {
        for (const Site& site : sites) {
            gains |= site.gain != 0;
            several_windows |= !site.windows.empty();
            last_opening = std::max(last_opening, site.windows.empty() ? site.opens : site.windows.back().low);
            last_release = std::max(last_release, site.release);
        }
    }
};

// It only measures the duration, at a cost of 1 for waiting. `judge` prices that, and holds it to its limit.
auto clock_of(const Vehicle& vehicle, const Survey& survey) {
    const Costs& costs = vehicle.costs;
    const bool minds_duration = costs.per_duration > 0 || costs.per_overtime > 0 || vehicle.limits.duration < infinity;
    const resources::ClockData::Rules rules{.sum = 0,
                                            .longest = infinity,
                                            .waiting_cost = double(minds_duration),
                                            .latest_start = vehicle.latest_start,
                                            .slack = 0};
    // Steps are made on the spot, so one site stands for the extremes of all.
    const double horizon = std::min(vehicle.closes, survey.last_opening + survey.last_release + distant_future);
    resources::ClockData clock(rules, {}, {{{0, horizon}, survey.last_release}});
    clock.last_opening = survey.last_opening;
    return std::make_shared<const resources::ClockData>(std::move(clock));
}

}  // namespace

void SearchData::prepare(const std::vector<Base>& bases, const Groups& shipments, const Groups& companions,
                         Grace grace) {
    find_neighbours(*this, grace);
    rows.prepare(sites.size());
    ties.resize(sites.size());
    // Each customer alone, and then the groups.
    members.resize(customers + 1);
    std::iota(members.begin(), members.end(), 0);
    for (const std::vector<int>& group : companions) members.insert(members.end(), group.begin(), group.end());
    for (int customer = 1; customer <= customers; ++customer) ties[customer].companions = {&members[customer], 1};
    std::span<const int> rest = std::span(members).subspan(customers + 1);
    for (const std::vector<int>& group : companions) {
        for (const int member : group) ties.at(member).companions = rest.first(group.size());
        rest = rest.subspan(group.size());
    }
    for (const std::vector<int>& ends : shipments) {
        ties.at(ends.at(0)).destination = ends.at(1);
        ties.at(ends.at(1)).origin = ends.at(0);
    }
    grouped = !companions.empty();

    std::unordered_map<const Site*, Survey> surveys;
    std::vector<double> leg_costs;
    plain = true;
    for (const Base& base : bases) {
        Vehicle& vehicle = vehicles.emplace_back(Vehicle{types.at(base.type), base});
        const Survey& survey = surveys.try_emplace(vehicle.sites.data(), vehicle.sites).first->second;
        // It is the dearest fold, and comes last so that the others' verdicts can cut it short.
        if (vehicle.timekeeper) vehicle.folds.push_back(vehicle.timekeeper);
        const bool folds_clock = timed && !vehicle.timekeeper && (survey.several_windows || survey.last_release > 0);
        vehicle.has_wayfinder = vehicle.timekeeper && vehicle.timekeeper->chooses_streets();
        if (folds_clock || (vehicle.network.streets && !vehicle.has_wayfinder))
            vehicle.clock = clock_of(vehicle, survey);
        pickups |= survey.gains;
        reloads |= vehicle.most_trips > 1;
        trips_matter |= reloads || survey.last_release > 0;
        folded |= folds_clock || !vehicle.folds.empty();
        charges_grow |= std::ranges::any_of(vehicle.folds, &Fold::has_growing_cost);
        inspected |= folded || vehicle.clock;

        const Costs& costs = vehicle.costs;
        const Limits& limits = vehicle.limits;
        const bool limited = std::min(limits.duration, limits.distance) < infinity || limits.visits < customers;
        plain &= !(inspected || pickups || limited || costs.per_driving_time() > 0 || costs.per_overtime > 0);
        const double time = short_leg.duration * vehicle.pace;
        vehicle.typical_charge = typical_charge(*this, vehicle);
        charges_lead |= vehicle.typical_charge > costs.per_distance * short_leg.distance;
        charges_lead |= std::ranges::any_of(vehicle.folds, &Fold::has_steep_cost);
        leg_costs.push_back(costs.per_distance * short_leg.distance + costs.per_driving_time() * time +
                            vehicle.typical_charge);
        largest_capacity = std::max(largest_capacity, vehicle.trip_capacity * vehicle.most_trips);
    }
    charges_grow &= !reloads;
    charges_lead &= charges_grow;
    short_leg_cost = typical(leg_costs);
}

}  // namespace search
