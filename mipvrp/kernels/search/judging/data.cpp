#include "data.hpp"

#include <utility>

namespace search {
namespace {

constexpr std::size_t neighbour_count = 100;
constexpr std::size_t close_neighbour = 5;

std::vector<int> by_distance(const SearchData& data, int customer) {
    std::vector<std::pair<double, int>> others;
    for (int other = 1; other <= data.customers; ++other) {
        const std::size_t arc = data.cell(customer, other);
        if (other == customer) continue;
        others.emplace_back(std::min(data.distances.values[arc], data.distances.transposed[arc]), other);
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

}  // namespace

void SearchData::prepare(const std::vector<Street>& parallel) {
    for (const Street& street : parallel) streets[cell(street.tail, street.head)].push_back(street);
    neighbours.resize(customers + 1);
    std::vector<double> lengths, times, loads, costs;
    for (int customer = 1; customer <= customers; ++customer) {
        const std::vector<int>& near = neighbours[customer] = by_distance(*this, customer);
        const int other = near.empty() ? customers + 1 : near[std::min(close_neighbour, near.size() / 2)];
        lengths.push_back(distance(customer, other));
        times.push_back(durations.values[cell(customer, other)]);
        loads.push_back(
            std::max(sites[customer].delivery, wide.used ? wide.goods[0].gains[customer] : sites[customer].pickup));
    }
    short_leg = {typical(lengths), typical(times)};
    typical_load = typical(loads);
    pickups = std::ranges::any_of(sites, [](const Site& site) { return site.pickup > 0; });
    plain = !wide.used && !pickups && streets.empty() && per_busy_time == 0 && per_duration == 0;
    for (const Vehicle& vehicle : vehicles) {
        plain &= std::min(vehicle.max_duration, vehicle.max_distance) == infinity && vehicle.max_stops >= customers;
        const double time = short_leg.duration * vehicle.pace;
        costs.push_back(vehicle.distance_cost * short_leg.distance + (per_busy_time + per_duration) * time);
        largest_capacity = std::max(largest_capacity, vehicle.capacity * vehicle.max_trips);
    }
    short_leg_cost = typical(costs);
}

}  // namespace search
