#include "day_fold.hpp"

namespace search {
namespace {

double start_at(const Site& site, double arrival) {
    for (const Window& window : site.windows)
        if (excess(arrival, window.high) == 0) return std::max(arrival, window.low);
    return std::max(arrival, site.opens);
}

}  // namespace

DayFold::DayFold(DayData day, std::vector<DayData::Prices> prices)
    : day_(std::move(day)),
      prices_(std::move(prices)),
      prices_late_starts_(std::ranges::any_of(prices_, [](auto& each) { return each.late > 0 || each.delay > 0; })) {}

void DayFold::judge(const Itinerary& itinerary, bool, Verdict& verdict) const {
    verdict = with_times(verdict, best_times(itinerary, verdict));
}

// Each way to find them is dearer than the one before.
Times DayFold::best_times(const Itinerary& itinerary, const Verdict& without_times) const {
    thread_local Agenda agenda;
    agenda.fill(itinerary, prices_);
    const Estimate least = quick_.lower_bound(itinerary.vehicle, agenda);
    if (least.is_exact || itinerary.cutoff.rules_out(with_times(without_times, least))) return least;
    if (least.lateness == 0) {
        const Estimate most = quick_.upper_bound(itinerary.vehicle, agenda);
        if (most.is_exact && most.lateness == 0 && !resources::is_above(most.cost, least.cost)) return most;
    }
    // A trial that wins is judged again as a route.
    const bool is_trial = itinerary.cutoff.prices;
    return (is_trial ? for_trials_ : for_routes_).best_times(itinerary.vehicle, agenda);
}

// A delay goes on until the route next waits.
void DayFold::differentiate(const Itinerary& itinerary, std::span<Tangent> tangents) const {
    if (!has_steep_cost()) return;
    const auto site_at = [&](std::size_t at) -> const Site& {
        return itinerary.vehicle.sites[itinerary.stops[at].place];
    };
    const auto arrival_at = [&](std::size_t at) { return tangents[at - 1].level + itinerary.travel_to(at); };
    tangents[0].level = itinerary.vehicle.opens;
    for (std::size_t at = 1; at + 1 < tangents.size(); ++at)
        tangents[at].level = start_at(site_at(at), arrival_at(at)) + site_at(at).service;
    for (std::size_t at = tangents.size() - 2; at > 0; --at) {
        const DayData::Prices& prices = prices_[itinerary.stops[at].place];
        const double arrival = arrival_at(at), own = prices.delay + (arrival >= prices.soft.high ? prices.late : 0);
        tangents[at - 1].slope = start_at(site_at(at), arrival) > arrival ? 0 : own + tangents[at].slope;
    }
}

void DayFold::charge_gaps(const Itinerary& itinerary, std::span<const Tangent> tangents, int customer,
                          std::span<double> gaps) const {
    if (!has_steep_cost()) return;
    const Vehicle& vehicle = itinerary.vehicle;
    const auto travel = [&](int tail, int head) { return vehicle.pace * vehicle.network.duration(tail, head); };
    const Site& site = vehicle.sites[customer];
    for (std::size_t gap = 0; gap < gaps.size(); ++gap) {
        const int tail = itinerary.stops[gap].place, head = itinerary.stops[gap + 1].place;
        const double start = start_at(site, tangents[gap].level + travel(tail, customer));
        const double delay = start + site.service + travel(customer, head) - tangents[gap].level - travel(tail, head);
        gaps[gap] += cost_of_starting(prices_[customer], start) + tangents[gap].slope * delay;
    }
}

}  // namespace search
