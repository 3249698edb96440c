#include "traffic_fold.hpp"

#include <ranges>

#include "../../resources/traffic/schedule.hpp"
#include "memo.hpp"

namespace search {
namespace {

using resources::traffic::Tariff;

constexpr std::size_t kept_routes = 1 << 16;
constexpr int most_splits = 4;
// What a call takes in annealing steps; where driving has a price, for each period.
constexpr double steps_per_call = 0.006, steps_per_period = 0.02;

}  // namespace

TrafficFold::TrafficFold(std::vector<resources::Road> roads, std::span<const std::int32_t> road_of,
                         std::vector<int> places, double longest)
    : roads_(std::move(roads)),
      road_of_(road_of),
      places_(std::move(places)),
      no_prices_(places_.size()),
      longest_(longest),
      key_(fresh_key()) {
    for (const resources::Road& road : roads_.forward) {
        slowest_ = std::min(slowest_, std::ranges::min(road.progress.slopes));
        periods_ = std::max(periods_, double(road.progress.slopes.size()));
        if (!road.progress.bends.empty()) last_change_ = std::max(last_change_, road.progress.bends.back());
    }
}

// Of several windows, a route takes the first that it can reach. Each later departure that changes those is tried too.
void TrafficFold::judge(const Itinerary& itinerary, bool, Verdict& verdict) const {
    thread_local Agenda agenda;
    thread_local Calls calls;
    const Vehicle& vehicle = itinerary.vehicle;
    const Costs& costs = vehicle.costs;
    const Tariff tariff{costs.per_busy_time, costs.per_start,    costs.per_duration,
                        costs.regular_hours, costs.per_overtime, longest_};
    agenda.fill(itinerary, no_prices_);
    list_calls(itinerary, agenda, calls);
    const double lateness = choose_windows(agenda, vehicle.opens, calls);
    verdict.faults[Lateness] += lateness + agenda.late_release;

    Times best{costs.per_driving_time() * agenda.busy, 0};
    if ((tariff.prices_calls() || tariff.minds_duration()) && !itinerary.cutoff.rules_out(with_times(verdict, best))) {
        best = times_of(calls, tariff);
        const auto has_choices = [](const Call& call) { return !call.choices.empty(); };
        while (lateness == 0 && std::ranges::any_of(agenda.calls, has_choices)) {
            const double departure = latest_departure(calls) + 1e3 * tolerance;
            if (departure > calls[0].window.high || choose_windows(agenda, departure, calls) > 0) break;
            const Times later = times_of(calls, tariff);
            if (std::pair(later.lateness, later.cost) < std::pair(best.lateness, best.cost)) best = later;
        }
    }
    verdict = with_times(verdict, best);
}

// Every window closes by a time at which some cheapest schedule has ended.
void TrafficFold::list_calls(const Itinerary& itinerary, const Agenda& agenda, Calls& calls) const {
    const Vehicle& vehicle = itinerary.vehicle;
    double last_opening = std::max(vehicle.opens, last_change_);
    for (const Call& call : agenda.calls) last_opening = std::max(last_opening, call.windows().back().low);
    const double horizon = last_opening + agenda.busy / slowest_;

    calls.assign(1, {0, 0, 0, {vehicle.opens, std::min(vehicle.latest_start, horizon)}, false, false});
    int place = vehicle.start;
    double stay = 0;
    for (const Call& call : agenda.calls) {
        const int road = road_of_.empty() ? 0 : road_of_[places_[place] * (places_.size() - 1) + places_[call.place]];
        const Window window{call.window.low, std::min(call.window.high, horizon)};
        calls.push_back(
            {stay, double(road), call.travel, window, double(itinerary.data.is_customer(call.place)), false});
        place = call.place;
        stay = call.stay;
    }
}

// Returns the lateness. A late route goes on as if it had been just in time.
double TrafficFold::choose_windows(const Agenda& agenda, double departure, Calls& calls) const {
    double time = departure, lateness = 0;
    for (std::size_t at = 1; at < calls.size(); ++at) {
        auto& call = calls[at];
        const Call& planned = agenda.calls[at - 1];
        time = roads_.onward(call).arrival(time + call.stay, call.travel);
        if (!planned.choices.empty()) {
            std::span<const Window> left = planned.choices;
            while (left.size() > 1 && excess(time, left[0].high) > 0 && left[1].low <= planned.window.high)
                left = left.subspan(1);
            const double closes = std::min({left[0].high, planned.window.high, calls.back().window.high});
            call.window = {left[0].low, closes};
        }
        time = std::max(time, call.window.low);
        lateness += excess(time, call.window.high);
        time = std::min(time, call.window.high);
    }
    return lateness;
}

double TrafficFold::latest_departure(const Calls& calls) const {
    double turned = -infinity;
    for (const auto& call : calls | std::views::reverse)
        turned = roads_.back(call).arrival(std::max(turned, -call.window.high), call.travel) + call.stay;
    return -turned;
}

Times TrafficFold::times_of(const Calls& calls, const Tariff& tariff) const {
    extra_steps += double(calls.size()) * (tariff.per_busy_time > 0 ? steps_per_period * periods_ : steps_per_call);
    const auto scheduled = [&] {
        const auto [cost, shortest] = least_cost(calls, roads_, tariff, {most_splits});
        return Times{cost, excess(shortest, longest_)};
    };
    if (!tariff.prices_calls()) return scheduled();
    thread_local Memo<Times> routes(kept_routes);
    std::uint64_t key = key_;
    for (const auto& call : calls)
        for (const double value : {call.stay, call.road, call.travel, call.window.low, call.window.high})
            key = key_with(key, value);
    if (!routes.find(key)) routes.keep(key, scheduled());
    return *routes.find(key);
}

}  // namespace search
