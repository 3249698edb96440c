// How the day's states begin and grow.
#include "day.hpp"

namespace mipvrp::resources {

namespace {

constexpr int zero = Zone::zero;

void require(Day::Timing& timing, int x, int y, double bound) {
    timing.shortfall = std::max(timing.shortfall, timing.zone.require(x, y, bound));
}

void hold_within(Day::Timing& timing, int x, const Window& window) {
    require(timing, zero, x, -window.low);
    require(timing, x, zero, window.high);
}

}  // namespace

Day::Day(const Data& data, bool backward)
    : outer_(first_driven + static_cast<int>(data.driving_limits.size())),
      data_(data),
      rules_(data.rules),
      backward_(backward),
      minds_duration_(rules_.longest < infinity || rules_.per_duration > 0 || rules_.per_overtime > 0),
      day_(seen(data.sites[0].window)),
      breaks_(data.breaks) {
    const auto is_released_late = [&](const Data::Site& site) { return site.release > data.sites[0].window.low; };
    if (std::ranges::any_of(data.sites, is_released_late)) trip_leaves_ = outer_++;
    if (!data.breaks.empty() && !data.driving_limits.empty()) room_ = outer_++;
    list_pauses();
    find_last_opening();
    start_ = first_state();
}

void Day::list_pauses() {
    const int count = static_cast<int>(breaks_.size());
    for (int k = 1; k < count; ++k)
        breaks_[k].window.low = std::max(breaks_[k].window.low, breaks_[k - 1].window.low + breaks_[k - 1].duration);
    for (int k = count - 2; k >= 0; --k)
        breaks_[k].window.high = std::min(breaks_[k].window.high, breaks_[k + 1].window.high - breaks_[k].duration);
    if (backward_) {
        std::ranges::reverse(breaks_);
        for (auto& [duration, window] : breaks_) window = window.mirrored(-duration);
    }

    pauses_.resize(count + 1);
    for (int taken = 0; taken <= count; ++taken) {
        // Breaks side by side, or drawn out by waiting, are of use only to a limit on the driving.
        const int most = std::min(count - taken, data_.driving_limits.empty() ? 1 : count);
        Pause pause{0, 0, infinity, -infinity};
        for (; pause.breaks <= most; ++pause.breaks) {
            if (pause.breaks) {
                const auto& [duration, window] = breaks_[taken + pause.breaks - 1];
                pause = {pause.length + duration, pause.breaks, breaks_[taken].window.high, window.low + duration};
                pauses_[taken].push_back(pause);
            }
            for (const Data::DrivingLimit& limit : data_.driving_limits)
                if (limit.pause > pause.length) pauses_[taken].emplace_back(pause).length = limit.pause;
        }
    }
}

void Day::find_last_opening() {
    // A release can hold a path back until any time, and nothing is known of steps that are made on the spot.
    last_opening_ = (trip_leaves_ && !backward_) || data_.ways.empty() ? day_.high : day_.low;
    const auto note = [&](const Window& real) { last_opening_ = std::max(last_opening_, seen(real).low); };
    note({-infinity, rules_.latest_start});
    for (const Data::Site& site : data_.sites) note(site.window);
    for (const Data::Stopover& stopover : data_.stopovers) note(stopover.call.window);
    for (const auto& [call, prices] : data_.ways) {
        note(call.window);
        note({prices.early > 0 ? prices.soft.low : -infinity, prices.late > 0 ? prices.soft.high : infinity});
        if (prices.delay > 0) note({-infinity, call.window.low});
    }
    for (const Data::Break& each : breaks_) last_opening_ = std::max(last_opening_, each.window.low);
}

// Any number of the breaks may lie before the route.
Day::State Day::first_state() const {
    Timings timings;
    for (int taken = 0; taken <= std::ssize(breaks_); ++taken) {
        Timing& timing = timings.emplace_back(Timing{Zone(outer_), taken});
        hold_within(timing, now, {day_.low, backward_ ? day_.high : std::min(day_.high, rules_.latest_start)});
        if (taken) require(timing, zero, now, -breaks_[taken - 1].window.low - breaks_[taken - 1].duration);
        if (minds_duration_) require(timing, departure, now, 0);
        if (trip_leaves_ && !backward_) require(timing, trip_leaves_, now, 0);
        for (int k = 0; k < std::ssize(data_.driving_limits); ++k) require(timing, zero, first_driven + k, 0);
        timing.zone.let_rise(now);
    }
    keep_the_best(timings);
    return {std::make_shared<Timings>(std::move(timings)), day_.low, 0, -infinity};
}

// By the step's windows alone, without any pause.
double Day::least_charge(const State& state, const Step& step) const {
    const double busy = step.busy_time(), opens = seen(step.way.call.window).low;
    const Data::Prices& prices = step.way.prices;
    double least = infinity;
    for (const Timing& timing : *state.timings) {
        const Zone& zone = timing.zone;
        const double start = std::max(zone.lowest(now) + (backward_ ? 0 : busy), opens);
        const double lateness =
            (backward_ ? prices.early : prices.late) * std::max(0.0, start - seen(prices.soft).high);
        const double end = backward_ ? std::max(start + busy, -step.tail.window.high) : start;
        const double duration = std::max(shortest_duration(zone) + busy, end - zone.highest(departure));
        least = std::min(least, zone.certain_cost() + lateness + wages(duration));
    }
    return std::max(0.0, least - state.paid - rules_.per_duration * busy);
}

Day::Outcome Day::advance(State& state, const Step& step) const {
    Timings timings;
    timings.reserve(pauses_[0].empty() ? 0 : 3 * state.timings->size());
    timings.assign(state.timings->begin(), state.timings->end());
    for (Timing& timing : timings) timing.shortfall = 0;
    if (backward_)
        step_back(timings, state.release, step);
    else
        step_forward(timings, step);
    for (Timing& timing : timings) finish(timing);
    keep_the_best(timings);
    if (std::ssize(timings) > most_timings_) keep_a_few(timings);

    state.paid += rules_.per_duration * step.busy_time();
    double least = infinity, shortfall = infinity;
    state.earliest = infinity;
    for (const Timing& timing : timings) {
        least = std::min(least, timing.zone.certain_cost() + wages(shortest_duration(timing.zone)));
        shortfall = std::min(shortfall, timing.shortfall);
        state.earliest = std::min(state.earliest, timing.zone.lowest(now));
    }
    const double charge = std::max(0.0, least - state.paid);
    state.paid += charge;
    timings.shrink_to_fit();
    state.timings = std::make_shared<Timings>(std::move(timings));
    return {charge, shortfall};
}

void Day::step_forward(Timings& timings, const Step& step) const {
    for (Timing& timing : timings) timing.zone.shift(now, step.tail.service);
    for (const auto& [passing, service, begins_trip] : step.stopovers) {
        drive(timings, passing.travel, passing.window.high);
        call(timings, passing.window);
        for (Timing& timing : timings) {
            timing.zone.shift(now, service);
            if (!trip_leaves_ || begins_trip == 0) continue;
            timing.zone.set_free(trip_leaves_);
            require(timing, trip_leaves_, now, 0);
        }
    }
    if (trip_leaves_ && step.head.release > day_.low)
        for (Timing& timing : timings) {
            require(timing, zero, trip_leaves_, -step.head.release);
            timing.zone.let_fall(trip_leaves_);
        }
    drive(timings, step.way.call.travel, step.way.call.window.high);
    call(timings, step.way.call.window, step.way.prices);
}

// A service is priced as the path leaves it, so that a join does not price it twice.
void Day::step_back(Timings& timings, double& release, const Step& step) const {
    release = std::max(release, step.head.release);
    call(timings, step.way.call.window, step.way.prices);
    double travel = step.way.call.travel;
    for (size_t k = step.stopovers.size(); k-- > 0;) {
        const auto& [passing, service, begins_trip] = step.stopovers[k];
        drive(timings, travel, -release);
        if (begins_trip != 0) call(timings, {std::exchange(release, -infinity), infinity});
        for (Timing& timing : timings) timing.zone.shift(now, service);
        call(timings, passing.window);
        travel = passing.travel;
    }
    drive(timings, travel, -step.tail.window.low - step.tail.service);
    for (Timing& timing : timings) timing.zone.shift(now, step.tail.service);
    call(timings, {std::max(step.tail.window.low, release), step.tail.window.high});
}

// The whole leg is driven first, and pauses are then put into it, one after the other. None may end after `deadline`.
void Day::drive(Timings& timings, double travel, double deadline) const {
    for (Timing& timing : timings) {
        timing.zone.shift(now, travel);
        for (int k = 0; k < std::ssize(data_.driving_limits); ++k) timing.zone.shift(first_driven + k, travel);
        if (room_) require(timing, room_, zero, travel);
    }
    // A pause that is neither a break nor forced by a limit is best at the end of the leg, so none comes after it.
    Timings rested;
    const auto offer = [&](Timings& list, Timing& paused, double shortfall) {
        const auto is_no_worse = [&](const Timing& other) {
            return other.shortfall <= paused.shortfall && most_above(other, paused, infinity, 0) <= 0;
        };
        if (paused.shortfall <= std::max(shortfall, rules_.slack) && std::ranges::none_of(list, is_no_worse))
            list.push_back(paused);
    };
    Timing paused{Zone(0), 0};
    for (size_t next = 0; next < timings.size(); ++next)
        for (const Pause& pause : pauses_[timings[next].breaks_taken]) {
            if (!is_worth_trying(timings[next], pause, travel, deadline)) continue;
            paused = timings[next];
            const bool is_last = pause.breaks == 0 && !may_pass_a_limit(paused);
            if (is_last)
                rest(paused, pause);
            else
                take(paused, pause, travel);
            offer(is_last ? rested : timings, paused, timings[next].shortfall);
        }
    std::ranges::move(rested, std::back_inserter(timings));
    for (Timing& timing : timings) end_leg(timing);
    keep_the_valid(timings);
}

bool Day::may_pass_a_limit(const Timing& timing) const {
    for (int driven = first_driven; const Data::DrivingLimit& limit : data_.driving_limits)
        if (is_above(timing.zone.highest_wanted(driven++, room_), limit.driving)) return true;
    return false;
}

// A pause at the end of the leg.
void Day::rest(Timing& timing, const Pause& pause) const {
    timing.zone.shift(now, pause.length);
    if (room_) timing.zone.set_free(room_);
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k) {
        if (is_above(data_.driving_limits[k].pause, pause.length)) continue;
        timing.zone.set_free(first_driven + k);
        require(timing, zero, first_driven + k, 0);
    }
    timing.zone.tidy(outer_);
}

bool Day::is_worth_trying(const Timing& timing, const Pause& pause, double travel, double deadline) const {
    const double arrival = timing.zone.lowest(now);
    if (std::max(arrival + pause.length, pause.ends_from) > deadline + rules_.slack) return false;
    if (pause.breaks) return arrival - travel <= pause.starts_by + rules_.slack;
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k)
        if (data_.driving_limits[k].pause == pause.length &&
            timing.zone.highest_wanted(first_driven + k, room_) > noise)
            return true;
    return false;
}

// The pause begins at `now` - `ahead`, where `ahead` is the driving that is left of the leg.
void Day::take(Timing& timing, const Pause& pause, double travel) const {
    Zone& zone = timing.zone;
    const int ahead = zone.add_unknown();
    hold_within(timing, ahead, {0, travel});
    if (room_) require(timing, ahead, room_, 0);
    require(timing, now, ahead, pause.starts_by);
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k) {
        if (is_above(data_.driving_limits[k].pause, pause.length)) continue;
        require(timing, first_driven + k, ahead, data_.driving_limits[k].driving);
        zone.set_free(first_driven + k);
        require(timing, ahead, first_driven + k, 0);
    }
    if (pause.breaks) zone.let_rise(now);
    zone.shift(now, pause.length);
    require(timing, ahead, now, -pause.ends_from);
    if (room_) {
        zone.set_free(room_);
        require(timing, room_, ahead, 0);
    }
    timing.breaks_taken += pause.breaks;
    zone.tidy(outer_);
}

void Day::end_leg(Timing& timing) const {
    if (room_) timing.zone.set_free(room_);
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k) {
        require(timing, first_driven + k, zero, data_.driving_limits[k].driving);
        timing.zone.let_rise(first_driven + k);
    }
}

void Day::call(Timings& timings, const Window& real, const Data::Prices& prices) const {
    const double sign = backward_ ? -1 : 1;
    for (Timing& timing : timings) {
        Zone& zone = timing.zone;
        hold_within(timing, now, seen(real));
        zone.add_cost({now, sign * prices.soft.low, -sign * prices.early});
        zone.add_cost({now, sign * prices.soft.high, sign * prices.late});
        zone.add_cost({now, sign * real.low, sign * prices.delay});
        zone.let_rise(now);
        zone.tidy(outer_);
    }
}

// Notes the limits that no completion can keep any more, and forgets what can no longer matter to one.
void Day::finish(Timing& timing) const {
    Zone& zone = timing.zone;
    if (minds_duration_ && rules_.longest == infinity)
        zone.stop_at_slope(departure, rules_.per_duration + rules_.per_overtime);
    const double too_long = shortest_duration(zone) - rules_.longest;
    timing.shortfall = std::max(timing.shortfall, too_long);
    for (; timing.breaks_taken < std::ssize(breaks_); ++timing.breaks_taken) {
        const double missed_by = zone.lowest(now) - breaks_[timing.breaks_taken].window.high;
        if (missed_by <= rules_.slack) break;
        timing.shortfall = std::max(timing.shortfall, missed_by);
    }
    const double time_left = std::min(day_.high - zone.lowest(now), -too_long) + rules_.slack;
    for (int k = 0; k < std::ssize(data_.driving_limits); ++k)
        if (zone.highest_wanted(first_driven + k, room_) + time_left <= data_.driving_limits[k].driving)
            zone.set_free(first_driven + k);
    zone.tidy(outer_);
}

// Those that keep the limits, or else pass them least.
void Day::keep_the_valid(Timings& timings) const {
    const double least = std::ranges::min_element(timings, {}, &Timing::shortfall)->shortfall;
    std::erase_if(timings, [&](const Timing& timing) { return timing.shortfall > std::max(least, rules_.slack); });
}

// Of those, the ones that no other beats.
void Day::keep_the_best(Timings& timings) const {
    keep_the_valid(timings);
    for (size_t k = timings.size(); k-- > 0;) {
        const auto beats = [&](const Timing& other) {
            return &other != &timings[k] && most_above(other, timings[k], last_opening_, noise) <= noise;
        };
        if (std::ranges::any_of(timings, beats)) timings.erase(timings.begin() + k);
    }
}

// The cheapest and the earliest, if each is taken to have made up for the pauses that it is behind with.
void Day::keep_a_few(Timings& timings) const {
    const int cheapest = most_timings_ - 1;
    const auto owed = [&](const Timing& timing) {
        double time = 0;
        for (const Data::Break& each : std::span(breaks_).subspan(timing.breaks_taken)) time += each.duration;
        for (int driven = first_driven; const auto& [driving, pause] : data_.driving_limits)
            time += pause * std::max(0.0, timing.zone.lowest(driven++)) / driving;
        return time;
    };
    const auto time = [&](const Timing& timing) { return timing.zone.lowest(now) + owed(timing); };
    const auto cost = [&](const Timing& timing) {
        return std::pair(timing.zone.certain_cost() + wages(shortest_duration(timing.zone) + owed(timing)),
                         time(timing));
    };
    for (auto next = timings.begin(); next != timings.begin() + cheapest; ++next)
        std::iter_swap(next, std::ranges::min_element(next, timings.end(), {}, cost));
    const auto last = timings.begin() + cheapest;
    std::iter_swap(last, std::ranges::min_element(last, timings.end(), {}, time));
    timings.erase(last + 1, timings.end());
}

}  // namespace mipvrp::resources
