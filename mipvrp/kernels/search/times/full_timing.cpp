#include "full_timing.hpp"

#include "memo.hpp"

namespace search {
namespace {

constexpr std::size_t kept_routes = 1 << 16, kept_beginnings = 1 << 12;
// Choices of windows multiply along a route, and beyond so many only the cheapest go on.
constexpr std::size_t most_labels = 32;
constexpr double steps_per_timing = 0.006;  // For each call.

}  // namespace

FullTiming::FullTiming(const DayData& day, int most_timings)
    : day_(day, false),
      end_(resources::Day(day, true).start()),
      horizon_(day.sites[0].window.high),
      steps_per_call_(steps_per_timing * double((1 + day.breaks.size()) * (1 + 4 * day.driving_limits.size()))),
      key_(fresh_key()) {
    day_.be_rough(most_timings);
}

Times FullTiming::best_times(const Vehicle& vehicle, const Agenda& agenda) const {
    thread_local Memo<Times> routes(kept_routes);
    thread_local Memo<Labels> beginnings(kept_beginnings);
    thread_local std::vector<std::uint64_t> keys;  // By the number of calls made.
    const std::vector<Call>& calls = agenda.calls;
    extra_steps += steps_per_call_ * double(calls.size());
    keys.assign(1, key_);
    for (const Call& call : calls)
        keys.push_back(key_with(key_with(key_with(keys.back(), call.place), call.travel), call.window.low));
    if (const Times* known = routes.find(keys.back())) return *known;

    std::size_t made = calls.size() - 1;
    while (made > 0 && !beginnings.find(keys[made])) --made;
    Labels labels = made > 0 ? *beginnings.find(keys[made]) : Labels{{{0, 0}, day_.start()}};
    for (; made < calls.size(); ++made) {
        labels = extended(labels, made > 0 ? calls[made - 1].stay : 0, calls[made]);
        if (made + 1 < calls.size()) beginnings.keep(keys[made + 1], labels);
    }
    Times best{infinity, infinity};
    for (const Label& label : labels) {
        const Times times = ended(vehicle, label);
        if (std::pair(times.lateness, times.cost) < std::pair(best.lateness, best.cost)) best = times;
    }
    best.cost += vehicle.costs.per_driving_time() * agenda.busy;
    best.lateness += agenda.late_release;
    routes.keep(keys.back(), best);
    return best;
}

FullTiming::Labels FullTiming::extended(const Labels& labels, double last_stay, const Call& call) const {
    const DayData::Site tail{{0, infinity}, last_stay, 0}, head{call.window, call.stay, 0};
    Labels reached;
    for (const Label& label : labels)
        for (const Window& window : call.windows()) {
            const DayData::Way way{{call.travel, {window.low, std::min({window.high, call.window.high, horizon_})}},
                                   call.prices};
            resources::Lenient judge{.tolerance = 0, .cost = label.cost, .excess = label.lateness};
            resources::Day::State state = label.state;
            day_.extend(state, {way, {}, tail, head}, judge);
            // The day prices a delay from the window's opening on.
            reached.push_back({{judge.cost + call.prices.delay * window.low, judge.excess}, std::move(state)});
        }
    if (reached.size() == 1) return reached;

    std::ranges::stable_sort(reached, {}, [](const Label& label) { return std::pair(label.lateness, label.cost); });
    Labels kept;
    for (const Label& label : reached) {
        const auto beats_it = [&](const Label& other) {
            return other.lateness < label.lateness ||
                   other.cost + day_.handicap(other.state, label.state) <= label.cost;
        };
        if (kept.size() < most_labels && std::ranges::none_of(kept, beats_it)) kept.push_back(label);
    }
    return kept;
}

// A route that cannot end has mostly been found late on the way, and is else taken to be a little late.
Times FullTiming::ended(const Vehicle& vehicle, const Label& label) const {
    const double rest = day_.join(label.state, end_, 0);
    if (rest < infinity) return {label.cost + rest, label.lateness};
    return {label.cost, label.lateness > 0 ? label.lateness : vehicle.pace};
}

}  // namespace search
