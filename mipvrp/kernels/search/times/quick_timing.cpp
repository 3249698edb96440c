#include "quick_timing.hpp"

#include <cmath>
#include <utility>

namespace search {
namespace {

// The time of the fewest pauses that so much driving needs.
double pauses_in(double driving, const DayData::DrivingLimit& limit) {
    return limit.pause * std::max(0.0, std::ceil((driving - tolerance) / limit.driving) - 1);
}

bool may_start_early(const Call& call) { return call.prices.early > 0 && call.prices.soft.low > call.window.low; }

Schedule visit_within(const Window& window, double stay) {
    return {0, stay, excess(window.low, window.high), std::min(window.low, window.high), window.high};
}

}  // namespace

QuickTiming::QuickTiming(const DayData& day)
    : breaks_(day.breaks),
      driving_limits_(day.driving_limits),
      minds_duration_(day.rules.longest < infinity || day.rules.per_duration > 0 || day.rules.per_overtime > 0) {
    for (int k = 1; k < break_count(); ++k)
        breaks_[k].window.low = std::max(breaks_[k].window.low, breaks_[k - 1].window.low + breaks_[k - 1].duration);
    for (int k = break_count() - 2; k >= 0; --k)
        breaks_[k].window.high = std::min(breaks_[k].window.high, breaks_[k + 1].window.high - breaks_[k].duration);
}

Estimate QuickTiming::lower_bound(const Vehicle& vehicle, const Agenda& agenda) const {
    double pauses = 0;
    for (const auto& limit : driving_limits_) pauses = std::max(pauses, pauses_in(agenda.driving, limit));
    Estimate estimate = best_times(vehicle, agenda, agenda.busy + pauses);
    estimate.is_exact &= pauses == 0 && std::ranges::none_of(agenda.calls, may_start_early);
    return estimate;
}

Estimate QuickTiming::upper_bound(const Vehicle& vehicle, const Agenda& agenda) const {
    thread_local Agenda cautious;
    cautious = agenda;
    double driven = 0;
    for (Call& call : cautious.calls) {
        const double before = std::exchange(driven, driven + call.travel);
        for (const auto& limit : driving_limits_) call.travel += pauses_in(driven, limit) - pauses_in(before, limit);
        if (may_start_early(call)) call.window.low = call.prices.soft.low;
        if (minds_duration_ && call.prices.late > 0) {
            call.window.high = std::min(call.window.high, call.prices.soft.high);
            call.prices.late = 0;
        }
    }
    return best_times(vehicle, cautious, 0);
}

Estimate QuickTiming::best_times(const Vehicle& vehicle, const Agenda& agenda, double least_duration) const {
    thread_local Labels stored[2];
    Labels *labels = &stored[0], *reached = &stored[1];
    leave(vehicle, *labels);
    bool prices_starts = false;
    for (const Call& call : agenda.calls) {
        prices_starts |= call.prices.late > 0 || call.prices.delay > 0;
        // Most calls leave no choice.
        if (Label& only = labels->front();
            labels->size() == 1 && only.breaks_taken == break_count() && call.choices.empty()) {
            only.times = only.times.then(call.travel, visit_within(call.window, call.stay));
            only.charged += cost_of_starting(call.prices, only.times.earliest_end() - call.stay);
            continue;
        }
        reached->clear();
        for (const Label& label : *labels)
            for (const Window& window : call.windows())
                extend(label, call, {std::max(window.low, call.window.low), std::min(window.high, call.window.high)},
                       *reached);
        std::swap(labels, reached);
    }

    const Costs& costs = vehicle.costs;
    Estimate best{{infinity, infinity}, false};
    for (const Label& label : *labels) {
        // The breaks that are left come after the route.
        const Schedule& times = label.times;
        const double duration = std::max(times.duration, least_duration);
        const double lateness = excess(times.warp, 0) + excess(duration, vehicle.limits.duration) + agenda.late_release;
        const double cost = costs.per_busy_time * agenda.busy + costs.wages(duration) + label.charged;
        if (std::pair(lateness, cost) >= std::pair(best.lateness, best.cost)) continue;
        const double without_delay = times.earliest + times.duration - label.first_departure;
        const bool can_leave_at_once =
            costs.wages(without_delay) <= costs.wages(duration) + tolerance && without_delay <= vehicle.limits.duration;
        best = {{cost, lateness}, !prices_starts || can_leave_at_once};
    }
    return best;
}

// Breaks before the route are of use only to its duration.
void QuickTiming::leave(const Vehicle& vehicle, Labels& labels) const {
    labels.assign(1, {{.earliest = vehicle.opens, .latest = vehicle.latest_start}, vehicle.opens, 0, 0});
    for (int k = 0; k < break_count(); ++k) {
        const double departure = std::max(vehicle.opens, breaks_[k].window.low + breaks_[k].duration);
        if (excess(departure, vehicle.latest_start) > 0) break;
        if (minds_duration_ || breaks_[k].window.low < vehicle.opens)
            add_unless_beaten({{.earliest = departure, .latest = vehicle.latest_start}, departure, 0, k + 1}, labels);
    }
}

// A leg with breaks begins before the first of them must, and ends no sooner than the last one can.
void QuickTiming::extend(const Label& label, const Call& call, const Window& window, Labels& reached) const {
    const Schedule visit = visit_within(window, call.stay);
    Schedule times = label.times.then(call.travel, visit);
    double paused = 0;
    for (int taken = label.breaks_taken;; ++taken) {
        const double end = times.earliest_end();
        const bool took_all = taken == break_count();
        if (took_all || excess(end, breaks_[taken].window.high) == 0) {
            const double charge = cost_of_starting(call.prices, end - call.stay);
            add_unless_beaten({times, label.first_departure, label.charged + charge, taken}, reached);
        }
        if (took_all || (!minds_duration_ && end <= breaks_[taken].window.low)) return;
        const auto& [duration, starts] = breaks_[taken];
        times = label.times.then(0, {.latest = breaks_[label.breaks_taken].window.high})
                    .then(call.travel + paused, {.duration = duration, .earliest = starts.low})
                    .then(0, visit);
        paused += duration;
    }
}

// Less lateness beats all else.
void QuickTiming::add_unless_beaten(const Label& label, Labels& labels) const {
    const auto beats = [&](const Label& a, const Label& b) {
        if (std::abs(a.times.warp - b.times.warp) > tolerance) return a.times.warp < b.times.warp;
        if (a.breaks_taken < b.breaks_taken || a.charged > b.charged) return false;
        if (resources::is_above(a.times.earliest_end(), b.times.earliest_end())) return false;
        return !minds_duration_ ||
               (!resources::is_above(a.times.duration, b.times.duration) && a.times.latest >= b.times.latest);
    };
    if (std::ranges::any_of(labels, [&](const Label& other) { return beats(other, label); })) return;
    std::erase_if(labels, [&](const Label& other) { return beats(label, other); });
    labels.push_back(label);
}

}  // namespace search
