#include "traffic.hpp"

#include <ranges>
#include <utility>

#include "schedule.hpp"

namespace mipvrp::resources {

using traffic::Call;

namespace {

constexpr traffic::Tariff no_prices{};
// No join may outlast a time limit. A cost that is too low keeps every bound valid.
constexpr int most_splits = 500;

// A call that only waits for a window.
Call waiting_for(const Window& window) { return {0, 0, 0, window, false, false}; }

}  // namespace

// The ways to time a path, for one release of its last trip.
//
// If calls have no price, `durations` holds minus the latest departure. If each unit of the duration costs the same,
// `costs` holds all costs. Otherwise there are both, and `costs` is of the calls alone. They then give only a bound, so
// a join schedules the whole route, and dominance must allow for the dearest calls.
struct Traffic::Timing {
    double release;  // Forward, the last one that it allows. Backward, the last one on the trip.
    double soonest;
    Profile durations{}, costs{};
};

struct Traffic::Times {
    // A forward path can't know how long later customers will hold back its trip, so it has a timing for each release.
    std::vector<Timing> timings;
    // With both profiles: the path, and the most that its calls cost.
    std::shared_ptr<const Times> before{};
    Leg leg{};
    double most = 0;
};

TrafficData::TrafficData(Rules rules, traffic::Tariff tariff, std::vector<Road> all_roads, std::vector<Site> all_sites,
                         std::vector<Call> all_calls, std::vector<int> first_calls, std::span<const int> tails)
    : rules(rules),
      tariff(tariff),
      roads(std::move(all_roads)),
      sites(std::move(all_sites)),
      calls(std::move(all_calls)),
      calls_of(std::move(first_calls)),
      releases{0},
      least(tails.size()),
      most(tails.size()) {
    for (const Site& site : sites) releases.push_back(site.release);
    std::ranges::sort(releases);
    releases.erase(std::ranges::unique(releases).begin(), releases.end());

    for (size_t arc = 0; arc < tails.size(); ++arc) {
        Profile durations(tails[arc] ? sites[tails[arc]].window : Window{0, rules.latest_start}, 1);
        for (const Call& call : calls_on(static_cast<int>(arc))) {
            const Window factors =
                roads.onward(call).factors_during({durations.front().x + call.stay, call.window.high});
            go_on(durations, call, roads, no_prices);
            const double price = tariff.per_start * call.is_visit;
            least[arc] += tariff.per_busy_time * (call.stay + call.travel / factors.high) + price * durations.front().x;
            most[arc] += tariff.per_busy_time * (call.stay + call.travel / factors.low) + price * call.window.high;
        }
        least[arc] += tariff.per_duration * durations.cheapest(1).y;
    }
}

Traffic::Traffic(const Data& data, bool backward)
    : data_(data),
      tariff_(data.tariff),
      backward_(backward),
      has_durations_(tariff_.prices_calls() ? tariff_.plain_duration() < infinity : tariff_.minds_duration()),
      has_costs_(tariff_.prices_calls()) {
    const Window window = backward ? data.sites[0].window.mirrored(0) : Window{0, data.rules.latest_start};
    start_.soonest = window.low - (backward ? data.rules.slack : 0);
    if (!has_durations_ && !has_costs_ && data.releases.size() == 1) return;

    std::vector<Timing> timings{{0, start_.soonest}};
    if (has_durations_) timings[0].durations = Profile(window, 1);
    if (has_costs_) timings[0].costs = Profile(window, has_durations_ ? 0 : tariff_.per_duration);
    if (!backward) {
        begin_trip(timings);
        std::erase_if(timings, [&](const Timing& timing) { return timing.soonest > window.high + data.rules.slack; });
    }
    start_.times = std::make_shared<Times>(Times{std::move(timings)});
}

// Takes the soonest time through a call. False if it is late.
bool Traffic::reach(double& time, const Call& call) const {
    const double closes = call.window.high + data_.rules.slack;
    if (!backward_) {
        time = std::max(data_.roads.onward(call).arrival(time + call.stay, call.travel), call.window.low);
        return time <= closes;
    }
    const double start = std::max(time, -closes);
    time = data_.roads.back(call).arrival(start, call.travel) + call.stay;
    return -start >= call.window.low;
}

bool Traffic::reach(double& time, const Step& step) const {
    const std::span<const Call> calls = data_.calls_on(step.arc);
    const auto is_in_time = [&](const Call& call) { return reach(time, call); };
    if (!backward_) return std::ranges::all_of(calls, is_in_time);
    return std::ranges::all_of(calls | std::views::reverse, is_in_time) &&
           is_in_time(waiting_for(data_.sites[step.tail].window));
}

bool Traffic::preview(const State& state, const Step& step, std::span<double> sums, double& cost) const {
    double soonest = state.soonest;
    if (!reach(soonest, step)) return false;
    raise_to(soonest, sums);
    if (has_durations_)
        cost += std::max(0.0, tariff_.wages(std::max(0.0, soonest + state.rush)) - state.paid - data_.least[step.arc]);
    return true;
}

bool Traffic::make(Timing& timing, const Call& call, double opening) const {
    if (!reach(timing.soonest, call)) return false;
    const auto take = [&](Profile& profile, const traffic::Tariff& prices) {
        backward_ ? go_back(profile, call, data_.roads, prices, opening) : go_on(profile, call, data_.roads, prices);
    };
    if (has_durations_) take(timing.durations, no_prices);
    if (has_costs_) take(timing.costs, tariff_);
    return true;
}

// The first timing is the best. It allows each release that has passed, and its copies wait for the others.
void Traffic::begin_trip(std::vector<Timing>& timings) const {
    timings.resize(1);
    for (const double release : data_.releases) {
        if (release > timings[0].soonest) {
            Timing held_back = timings[0];
            if (!make(held_back, waiting_for({release, data_.sites[0].window.high}), 0)) break;
            timings.push_back(std::move(held_back));
        }
        timings.back().release = release;
    }
}

void Traffic::step_forward(std::vector<Timing>& timings, const Step& step) const {
    for (const Call& call : data_.calls_on(step.arc)) {
        size_t in_time = 0;
        while (in_time < timings.size() && make(timings[in_time], call, 0)) ++in_time;
        timings.resize(in_time);
        if (call.begins_trip && in_time) begin_trip(timings);
    }
    std::erase_if(timings, [&](const Timing& timing) { return timing.release < data_.sites[step.head].release; });
    // Where the path had to wait anyway, a later release does no harm.
    for (size_t later = timings.size(); later-- > 1;) {
        const Timing &a = timings[later], &b = timings[later - 1];
        if (a.soonest <= b.soonest && most_above(a, b, 0) <= 0 && (!has_costs_ || a.costs.most_above(b.costs, 0) <= 0))
            timings.erase(timings.begin() + later - 1);
    }
}

void Traffic::step_back(std::vector<Timing>& timings, const Step& step) const {
    Timing& timing = timings[0];
    const Window& at_tail = data_.sites[step.tail].window;
    timing.release = std::max(timing.release, data_.sites[step.head].release);
    for (Call call : data_.calls_on(step.arc) | std::views::reverse) {
        if (call.begins_trip) call.window.low = std::exchange(timing.release, 0);
        if (!make(timing, call, at_tail.low)) return timings.clear();
    }
    if (!make(timing, waiting_for(at_tail), at_tail.low) || timing.release > -timing.soonest) timings.clear();
}

// Infinite if it takes too long.
double Traffic::least_cost(const Timing& timing) const {
    if (!has_durations_) return has_costs_ ? timing.costs.cheapest(tariff_.per_duration).y : 0;
    const double duration = timing.durations.cheapest(1).y;
    if (duration > tariff_.longest + data_.rules.slack) return infinity;
    return tariff_.wages(duration) + (has_costs_ ? timing.costs.back().y : 0);
}

bool Traffic::advance(State& state, const Step& step, double& charge) const {
    if (!reach(state.soonest, step)) return false;
    if (!state.times) return true;
    thread_local std::vector<Timing> timings;
    timings = state.times->timings;
    backward_ ? step_back(timings, step) : step_forward(timings, step);
    const double cost = timings.empty() ? infinity : least_cost(timings[0]);
    if (cost == infinity) return false;

    charge = std::max(0.0, cost - state.paid - data_.least[step.arc]);
    state.paid += data_.least[step.arc] + charge;
    if (has_durations_) state.rush = timings[0].durations.back().y;
    Times times{timings};
    if (has_durations_ && has_costs_) {
        times.most = state.times->most + data_.most[step.arc];
        // Where it leaves as late as it can, a path is busy for no longer than it takes.
        double longest = 0;
        for (const Timing& timing : timings) longest = std::max(longest, timing.durations.dearest(1));
        if (tariff_.per_start == 0) times.most = std::min(times.most, tariff_.per_busy_time * longest);
        times.before = state.times;
        times.leg = step;
    }
    state.times = std::make_shared<Times>(std::move(times));
    return true;
}

// By how much the wages of a route can be higher, or all its costs if one profile holds them.
double Traffic::most_above(const Timing& a, const Timing& b, double limit) const {
    if (is_above(a.soonest, b.soonest)) return infinity;
    if (!has_durations_) return has_costs_ ? a.costs.most_above(b.costs, limit) : 0;
    const double dearest_rate = tariff_.per_duration + tariff_.per_overtime;
    const double allowed = tariff_.longest < infinity ? noise : std::max(0.0, limit) / dearest_rate;
    const double longer = a.durations.most_above(b.durations, allowed);
    return longer > allowed ? infinity : longer * (longer > 0 ? dearest_rate : tariff_.per_duration);
}

double Traffic::most_above(const State& a, const State& b, double limit) const {
    // Most pairs fail because the second can leave later, which takes no profile to see.
    if (has_durations_ && !has_costs_ && is_above(a.rush, b.rush))
        if (tariff_.longest < infinity || tariff_.per_duration * (a.rush - b.rush) + b.paid - a.paid > limit)
            return infinity;
    const std::vector<Timing>&own = a.times->timings, &theirs = b.times->timings;
    double beyond_profiles = b.paid - a.paid;
    if (has_durations_ && has_costs_) beyond_profiles += a.times->most - theirs[0].costs.back().y;
    double most = 0;
    auto match = own.begin();
    for (const Timing& timing : theirs) {
        while (!backward_ && match != own.end() && match->release < timing.release) ++match;
        if (match == own.end() || (backward_ && match->release > timing.release)) return infinity;
        most = std::max(most, most_above(*match, timing, limit - beyond_profiles) + beyond_profiles);
        if (most > limit) return infinity;
    }
    return most;
}

double Traffic::join(const State& front, const State& back, int, double limit) const {
    if (front.soonest + back.soonest > 0) return infinity;
    if (!front.times) return 0;
    const Timing& rest = back.times->timings[0];
    const auto timing = std::ranges::lower_bound(front.times->timings, rest.release, {}, &Timing::release);
    if (timing == front.times->timings.end() || timing->soonest + rest.soonest > 0) return infinity;

    const double paid = front.paid + back.paid;
    double cost = has_costs_ ? timing->costs.joined(rest.costs).y : 0;
    if (has_durations_) {
        const double duration = timing->durations.joined(rest.durations).y;
        if (duration > tariff_.longest + data_.rules.slack) return infinity;
        cost += tariff_.wages(duration);
    }
    if (has_durations_ && has_costs_ && cost - paid < limit) {
        cost = traffic::least_cost(calls_along(*front.times, *back.times), data_.roads, tariff_,
                                   {most_splits, limit + paid})
                   .cost;
        if (cost >= limit + paid) return infinity;
    }
    return std::max(0.0, cost - paid);
}

std::vector<Call> Traffic::calls_along(const Times& front, const Times& back) const {
    std::vector<Leg> legs;
    for (const Times* times = &front; times->before; times = times->before.get()) legs.push_back(times->leg);
    std::ranges::reverse(legs);
    for (const Times* times = &back; times->before; times = times->before.get()) legs.push_back(times->leg);

    std::vector<Call> calls{waiting_for({0, data_.rules.latest_start})};
    size_t trip = 0;
    for (const Leg& leg : legs) {
        for (const Call& call : data_.calls_on(leg.arc)) {
            if (call.begins_trip) trip = calls.size();
            calls.push_back(call);
        }
        calls[trip].window.low = std::max(calls[trip].window.low, data_.sites[leg.head].release);
    }
    return calls;
}

int64_t Traffic::work(const State& state) {
    if (!state.times) return 0;
    const std::vector<Timing>& timings = state.times->timings;
    const auto& [release, soonest, durations, costs] = timings[0];
    const size_t of_one = 120 + 10 * durations.size() + 500 * costs.size();
    // A join may then schedule the whole route.
    return timings.size() * of_one * (state.times->before ? 8 : 1);
}

size_t Traffic::heap_bytes(const State& state) {
    if (!state.times) return 0;
    size_t bytes = 2 * sizeof(Times);
    for (const Timing& timing : state.times->timings)
        bytes += 2 * sizeof(Timing) + timing.durations.bytes() + timing.costs.bytes();
    return bytes;
}

}  // namespace mipvrp::resources
