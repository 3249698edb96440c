#include "wide_insertion.hpp"

#include <utility>

namespace search {
namespace {

constexpr std::size_t nearby_customers = 60;
constexpr double prohibitive = 1e100;

}  // namespace

bool WideInserter::insert(int customer, const InsertionRules& rules) {
    if (state_.where[customer].route >= 0) return true;
    const Wide& wide = data_.wide;
    const auto waiting = [&](int other) { return other && state_.where[other].route < 0; };
    rules_ = rules, best_cost_ = 0, best_vehicle_ = -1;
    units_.clear(), order_.clear();
    for (const int member : data_.group_of(customer)) {
        if (!waiting(member)) {
            order_.assign(1, state_.where[member].route);
            continue;
        }
        best_cost_ += data_.sites[member].skip_cost * rules.eagerness;
        if (!waiting(wide.origins[member]))
            units_.push_back({member, waiting(wide.destinations[member]) ? wide.destinations[member] : 0});
    }
    const bool tied = !order_.empty();
    const auto add = [&](int route) {
        if (route >= 0 && !state_.routes[route].empty() && std::ranges::find(order_, route) == order_.end())
            order_.push_back(route);
    };
    if (tied)
        best_cost_ = infinity;
    else {
        // Near routes come first, and give a good bound for the others.
        for (const int other : data_.nearest(customer, rules.nearby ? nearby_customers : 4))
            add(state_.where[other].route);
        for (int route = 0; !rules.nearby && route < int(state_.routes.size()); ++route) add(route);
    }
    for (const int route : order_) try_vehicle(route, state_.routes[route].vehicle, 0);
    const bool opens = rules.may_open && !tied && !(rules.strict && best_vehicle_ >= 0);
    for (int vehicle = 0; opens && vehicle < int(data_.vehicles.size()); ++vehicle) {
        const int type = data_.vehicles[vehicle].type;
        if (const bool spare = state_.may_open(type); spare || rules.overdraw)
            try_vehicle(-1, vehicle, state_.prices[FleetSize] * (spare ? -int(state_.lacks(type)) : 1));
    }
    if (best_vehicle_ < 0) return false;
    fold(data_, best_path_, visits_);
    state_.assign(best_route_ >= 0 ? best_route_ : state_.empty_route(best_vehicle_), best_vehicle_, visits_);
    std::erase_if(state_.absent, [&](int other) { return !waiting(other); });
    return true;
}

// The units go in one after the other, each at its best place.
void WideInserter::try_vehicle(int route, int index, double base) {
    const Vehicle& vehicle = data_.vehicles[index];
    if (data_.types[vehicle.type].barred[units_[0].first]) return;
    double now = 0, mended = 0;
    Survey* survey = &scratch_;
    if (route < 0) {
        scratch_.path = {{vehicle.start, 0}, {vehicle.end, 0}};
        measure(vehicle, scratch_);
    } else {
        const Route& old = state_.routes[route];
        surveys_.resize(state_.routes.size());
        survey = &surveys_[route];
        if (std::exchange(survey->changed, old.changed) != old.changed) {
            unfold(vehicle, old.stops, survey->path);
            measure(vehicle, *survey);
        }
        base -= now = old.cost;
        mended = state_.prices[Barred] * old.verdict.faults[Barred];
    }
    for (const Unit& unit : units_) {
        const bool unfinished = &unit != &units_.back();
        // More customers may lift a route to its minimum load.
        const double limit = unfinished && vehicle.min_load > 0 ? infinity : best_cost_ - base;
        now =
            place(vehicle, *survey, unit, vehicle.min_load > 0 ? 0 : now - std::exchange(mended, 0), limit, unfinished);
        if (now == infinity) return;
        if (!unfinished) break;
        std::swap(scratch_.path, placed_);
        measure(vehicle, *(survey = &scratch_));
    }
    best_cost_ = base + now, best_route_ = route, best_vehicle_ = index;
    std::swap(best_path_, placed_);
}

// Leaves the path with the unit in `placed_` and returns its cost, if that is below the limit. It is at least `now`.
double WideInserter::place(const Vehicle& vehicle, const Survey& survey, Unit unit, double now, double limit,
                           bool unfinished) {
    const Path& path = survey.path;
    double best = limit;
    const auto promising = [&](double bound) { return now + bound < std::min(best, prohibitive); };
    const auto try_gaps = [&](int first, int second, Reload reload) {
        if (best < limit && random_.chance(rules_.blink)) return;
        const Stop depot{vehicle.start, 0};
        trial_.assign(path.begin(), path.begin() + first + 1);
        if (reload == Before) trial_.push_back(depot);
        trial_.push_back(data_.whole(unit.first));
        trial_.insert(trial_.end(), path.begin() + first + 1, path.begin() + second + 1);
        if (unit.second) trial_.push_back(data_.whole(unit.second));
        if (reload == After) trial_.push_back(depot);
        trial_.insert(trial_.end(), path.begin() + second + 1, path.end());
        const Verdict verdict = inspect(data_, vehicle, trial_, unfinished);
        const double cost = verdict.priced(state_.prices);
        if (cost < best && !(rules_.strict && verdict.overfull())) best = cost, std::swap(trial_, placed_);
    };
    for (const Reload reload : {None, Before, After}) {
        if (reload != None && survey.trips >= vehicle.max_trips) break;
        find_gaps(vehicle, survey, unit.first, unit.second && reload == After ? None : reload, best - now, firsts_);
        if (firsts_.empty()) continue;
        std::ranges::sort(firsts_, {}, [](const Gap& gap) { return gap.detour + gap.penalty; });
        if (unit.second) find_gaps(vehicle, survey, unit.second, reload == After ? After : None, best - now, seconds_);
        for (const Gap& a : firsts_) {
            if (!promising(a.detour + a.penalty)) break;
            if (!unit.second) {
                try_gaps(a.after, a.after, reload);
                continue;
            }
            // The first end delays the vehicle, and waiting makes up for that as it goes on.
            const Slack& own = survey.slack[a.after];
            double clock = reload == Before ? own.leaving : served(vehicle, own.from, own.leaving, unit.first);
            int at = a.after, from = reload == Before ? own.from : unit.first;
            for (const Gap& b : seconds_) {
                if (b.after < a.after || survey.slack[b.after].depot != own.depot) continue;
                for (; at < b.after; ++at) {
                    const Slack& next = survey.slack[at + 1];
                    clock = served(vehicle, std::exchange(from, next.from), clock, next.from);
                }
                const double length = a.after == b.after ? detour(vehicle, own, unit, reload) : a.detour + b.detour;
                const double late =
                    late_price() * lateness(vehicle, survey.slack[b.after], from, clock, unit.second, None);
                if (promising(length + std::max({a.penalty, b.penalty, late}))) try_gaps(a.after, b.after, reload);
            }
        }
    }
    return best < limit ? best : infinity;
}

void WideInserter::measure(const Vehicle& vehicle, Survey& survey) const {
    const Path& path = survey.path;
    std::vector<Slack>& slack = survey.slack;
    const int last = int(path.size()) - 1;
    const auto stay = [&](int at) {
        const int place = path[at].place;
        return data_.is_customer(place) ? data_.sites[place].service : at ? vehicle.reload_time : 0;
    };
    slack.resize(last);
    double latest = vehicle.closes, load = 0, release = 0;
    for (int at = last - 1; at >= 0; --at) {
        const int from = path[at].place, to = path[at + 1].place;
        load += path[at].quantity, release = std::max(release, data_.wide.releases[from]);
        const double leave_by = latest - travel(vehicle, from, to);
        slack[at] = {from,    to,     at,   last > 1 ? data_.least_distance(vehicle, from, to) : 0,
                     release, latest, load, leave_by};
        latest = std::clamp(leave_by - stay(at), data_.sites[from].opens, data_.sites[from].closes);
        if (!data_.is_customer(from)) load = release = 0;
    }
    survey.trips = 0;
    double arrival = vehicle.opens;
    for (int at = 0; at < last; ++at) {
        Slack& gap = slack[at];
        const Site& site = data_.sites[gap.from];
        const double done = std::clamp(arrival, site.opens, site.closes) + stay(at);
        if (data_.is_customer(gap.from)) {
            const Slack& before = slack[at - 1];
            gap.leaving = done, gap.depot = before.depot, gap.load = before.load, gap.release = before.release;
            gap.left = before.left + path[at].quantity;
            gap.busy = before.busy + travel(vehicle, before.from, gap.from) + site.service;
        } else {
            gap.leaving = std::max(gap.leaving, done), gap.release = std::max(gap.release, gap.leaving);
            ++survey.trips;
        }
        arrival = gap.leaving + travel(vehicle, gap.from, gap.to);
        gap.latest = std::max(gap.latest, arrival);
    }
}

void WideInserter::find_gaps(const Vehicle& vehicle, const Survey& survey, int customer, Reload reload, double limit,
                             std::vector<Gap>& gaps) const {
    const double load_price = rules_.strict ? prohibitive / tolerance : state_.prices[Overload], price = late_price();
    const double release = data_.wide.releases[customer], delivery = data_.sites[customer].delivery;
    gaps.clear();
    for (const Slack& gap : survey.slack) {
        if ((reload == Before && !data_.is_customer(gap.from)) || (reload == After && !data_.is_customer(gap.to)))
            continue;
        const double length = detour(vehicle, gap, {customer}, reload);
        const double load = reload == None ? gap.load : reload == After ? gap.left : gap.load - gap.left;
        const double over = excess(load + delivery, vehicle.capacity) - excess(gap.load, vehicle.capacity);
        if (length + load_price * over >= limit) continue;
        const double clock = reload == Before ? gap.leaving : std::max(gap.leaving, release + gap.busy);
        const double late = std::max(lateness(vehicle, gap, gap.from, clock, customer, reload),
                                     reload == Before ? 0 : excess(release, gap.release));
        const double penalty = price * late + load_price * over;
        if (length + penalty < std::min(limit, prohibitive))
            gaps.push_back({length, penalty, int(&gap - survey.slack.data())});
    }
}

double WideInserter::late_price() const { return rules_.strict ? prohibitive / tolerance : state_.prices[Lateness]; }

double WideInserter::travel(const Vehicle& vehicle, int from, int to) const {
    return vehicle.pace * data_.least_duration(vehicle, from, to);
}

// When a vehicle that leaves `from` at this time is done with a customer.
double WideInserter::served(const Vehicle& vehicle, int from, double clock, int customer) const {
    const Site& site = data_.sites[customer];
    return std::clamp(clock + travel(vehicle, from, customer), site.opens, site.closes) + site.service;
}

// The least that the customer adds in this gap, coming from a place that is left at `clock`.
inline double WideInserter::lateness(const Vehicle& vehicle, const Slack& gap, int from, double clock, int customer,
                                     Reload reload) const {
    const Site& site = data_.sites[customer];
    if (reload == Before) {
        clock += travel(vehicle, std::exchange(from, vehicle.start), vehicle.start) + vehicle.reload_time;
        clock = std::max(clock, data_.wide.releases[customer]);
    }
    clock += travel(vehicle, from, customer);
    const double here = excess(clock, site.closes);
    clock = std::clamp(clock, site.opens, site.closes) + site.service;
    if (reload == After)
        clock += travel(vehicle, std::exchange(customer, vehicle.start), vehicle.start) + vehicle.reload_time;
    return here + excess(clock + travel(vehicle, customer, gap.to), gap.latest);
}

// Of the whole unit in one gap. A missing arc counts as very long, so this may be far below zero.
inline double WideInserter::detour(const Vehicle& vehicle, const Slack& gap, Unit unit, Reload reload) const {
    int from = gap.from;
    double length = -gap.length;
    const auto go = [&](int place) { length += data_.least_distance(vehicle, std::exchange(from, place), place); };
    if (reload == Before) go(vehicle.start);
    go(unit.first);
    if (unit.second) go(unit.second);
    if (reload == After) go(vehicle.start);
    go(gap.to);
    return vehicle.distance_cost * length;
}

}  // namespace search
