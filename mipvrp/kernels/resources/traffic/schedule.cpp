#include "schedule.hpp"

#include <cmath>
#include <optional>

namespace mipvrp::resources::traffic {
namespace {

constexpr Tariff no_prices{};
// Times that differ by less are the same.
constexpr double rounding = 1e-8;

bool is_less(double cost, double other) { return cost + 1e-13 * std::abs(cost) + 1e-9 < other; }

// Where calls have a price and the duration has a limit or overtime, no profile can hold both. A price on the duration
// stands in for those, which gives a bound and two schedules, one too long and one too short. If each call of theirs
// lies in the same period, costs are convex between them, and a blend of the two is cheapest. If not, a window is
// split.
class Search {
public:
    Search(std::span<const Call> calls, const Roads& roads, const Tariff& tariff, Patience patience)
        : calls_(calls.begin(), calls.end()),
          roads_(roads),
          tariff_(tariff),
          best_(patience.limit),
          splits_left_(patience.splits) {}

    double least_cost() {
        double time = -infinity;
        for (Call& call : calls_) {
            time = soonest(call, time);
            call.window.high = std::max(call.window.high, time);
        }
        explore();
        return best_;
    }

private:
    struct Plan {
        std::vector<double> starts;
        double cost = 0;  // Of the calls.

        double duration() const { return starts.back() - starts.front(); }
        double value(double rate) const { return cost + rate * duration(); }
    };
    struct Split {
        size_t call;
        double time;
    };

    double soonest(const Call& call, double time) const {
        return std::max(roads_.onward(call).arrival(time + call.stay, call.travel), call.window.low);
    }

    bool keeps_windows() const {
        double time = -infinity;
        return std::ranges::all_of(calls_, [&](const Call& call) {
            time = soonest(call, time);
            return time <= call.window.high + rounding;
        });
    }

    // The cheapest under some prices on calls, and a `rate` for the duration.
    Plan plan(const Tariff& prices, double rate) const {
        std::vector<Profile> profiles{Profile(calls_[0].window, rate)};
        for (size_t k = 1; k < calls_.size(); ++k)
            go_on(profiles.emplace_back(Profile(profiles.back())), calls_[k], roads_, prices);
        Plan plan{std::vector(calls_.size(), profiles.back().cheapest(rate).x)};
        for (size_t k = calls_.size() - 1; k > 0; --k) {
            Profile onward({-plan.starts[k], 0});
            go_back(onward, calls_[k], roads_, prices, profiles[k - 1].front().x);
            plan.starts[k - 1] = profiles[k - 1].joined(onward).x;
            plan.cost += cost_of(calls_[k], plan.starts[k - 1], plan.starts[k]);
        }
        return plan;
    }

    double cost_of(Call call, double previous, double start) const {
        Profile profile({previous, 0});
        call.window = {start, start};
        go_on(profile, call, roads_, tariff_);
        return profile.back().y;
    }

    // The duration that is best if each unit of it saves `rate`.
    double wanted_duration(double rate) const {
        return rate < tariff_.per_duration + tariff_.per_overtime ? tariff_.plain_duration() : tariff_.longest;
    }

    void offer(const Plan& plan) {
        if (plan.duration() <= tariff_.longest + rounding)
            best_ = std::min(best_, plan.cost + tariff_.wages(plan.duration()));
    }

    void explore() {
        if (!keeps_windows()) return;
        Plan slow = plan(tariff_, tariff_.per_duration);
        offer(slow);
        if (!is_less(slow.value(tariff_.per_duration), best_)) return;
        Plan quick = plan(no_prices, 1);
        if (quick.duration() > tariff_.longest + rounding) return;
        while (slow.duration() > quick.duration() + rounding) {
            offer(quick);
            const double rate = std::max(0.0, (quick.cost - slow.cost) / (slow.duration() - quick.duration()));
            Plan next = plan(tariff_, rate);
            const bool is_between = next.duration() < slow.duration() && next.duration() > quick.duration() - rounding;
            const double known = std::min(slow.value(rate), quick.value(rate));
            if (!is_between || !is_less(next.value(rate), known)) return blend(slow, quick, rate);
            offer(next);
            (next.duration() > wanted_duration(rate) ? slow : quick) = std::move(next);
        }
    }

    // Both plans are cheapest at this rate.
    void blend(const Plan& slow, const Plan& quick, double rate) {
        const double duration = std::clamp(wanted_duration(rate), quick.duration(), slow.duration());
        const double bound = slow.value(rate) - rate * duration + tariff_.wages(duration);
        if (!is_less(bound, best_)) return;
        const std::optional<Split> split = change_between(slow, quick);
        if (!split || splits_left_-- <= 0) {
            best_ = bound;
            return;
        }
        Window& window = calls_[split->call].window;
        const Window whole = window;
        for (const Window half : {Window{whole.low, split->time}, Window{split->time, whole.high}}) {
            window = half;
            explore();
        }
        window = whole;
    }

    // A start between those of two plans at which the speed changes: on arriving, or on leaving after the stay.
    std::optional<Split> change_between(const Plan& one, const Plan& other) const {
        for (size_t leg = 1; leg < calls_.size(); ++leg) {
            const Scale& periods = roads_.onward(calls_[leg]).progress;
            for (const auto& [call, delay] : {std::pair(leg - 1, calls_[leg].stay), std::pair(leg, 0.0)}) {
                const auto [first, last] = std::minmax(one.starts[call], other.starts[call]);
                const double change = periods.end_of(periods.piece_of(first + delay + rounding)) - delay;
                if (calls_[leg].travel > 0 && change < last - rounding) return Split{call, change};
            }
        }
        return {};
    }

    std::vector<Call> calls_;
    const Roads& roads_;
    Tariff tariff_;
    double best_;
    int splits_left_;
};

// Under some prices on calls, and a `rate` for the duration.
double least_value(std::span<const Call> calls, const Roads& roads, const Tariff& prices, double rate) {
    Profile profile(calls[0].window, rate);
    for (const Call& call : calls.subspan(1)) go_on(profile, call, roads, prices);
    return profile.cheapest(rate).y;
}

}  // namespace

void go_on(Profile& profile, const Call& call, const Roads& roads, const Tariff& tariff) {
    profile.shift(call.stay, tariff.per_busy_time * call.stay);
    profile.drive(roads.onward(call), call.travel, tariff.per_busy_time, call.window.high);
    profile.start_within(call.window, tariff.per_start * call.is_visit);
}

void go_back(Profile& profile, const Call& call, const Roads& roads, const Tariff& tariff, double opening) {
    profile.start_within(call.window.mirrored(0), -tariff.per_start * call.is_visit);
    profile.drive(roads.back(call), call.travel, tariff.per_busy_time, -opening);
    profile.shift(call.stay, tariff.per_busy_time * call.stay);
}

Outcome least_cost(std::span<const Call> calls, const Roads& roads, const Tariff& tariff, Patience patience) {
    if (tariff.prices_calls() && tariff.plain_duration() == infinity)
        return {least_value(calls, roads, tariff, tariff.per_duration), 0};
    const double shortest = tariff.minds_duration() ? least_value(calls, roads, no_prices, 1) : 0;
    if (!tariff.prices_calls()) return {tariff.wages(shortest), shortest};
    Tariff kept = tariff;
    kept.longest = std::max(tariff.longest, shortest);
    return {Search(calls, roads, kept, patience).least_cost(), shortest};
}

}  // namespace mipvrp::resources::traffic
