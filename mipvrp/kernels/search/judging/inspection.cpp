#include "inspection.hpp"

#include <tuple>
#include <utility>

#include "streets.hpp"

namespace search {
namespace {

// The schedules that the choice of windows allows so far. It keeps the least late ones.
class Clock {
public:
    Clock(const Schedule& start, bool duration_matters) : width_(duration_matters ? most : 1) { kept_[0] = start; }

    void pass(double travel, const Schedule& next) {
        for (int index = 0; index < size_; ++index) kept_[index] = kept_[index].then(travel, next);
    }
    void choose(double travel, double service, std::span<const Window> windows) {
        thread_local std::vector<Schedule> all;
        all.clear();
        for (const Schedule& before : std::span(kept_).first(size_))
            for (const auto& [opens, closes] : windows)
                all.push_back(before.then(travel, {service, service, 0, opens, closes}));
        std::ranges::sort(all, {},
                          [](const Schedule& s) { return std::pair(excess(s.warp, 0), s.earliest + s.duration); });
        size_ = 0;
        for (const Schedule& next : all) {
            const auto beats = [&](const Schedule& s) {
                return s.duration <= next.duration && s.latest >= next.latest;
            };
            if (size_ < width_ && next.warp <= all[0].warp + tolerance &&
                std::none_of(kept_.begin(), kept_.begin() + size_, beats))
                kept_[size_++] = next;
        }
    }
    Schedule best() const {
        return *std::ranges::min_element(std::span(kept_).first(size_), {},
                                         [](const Schedule& s) { return std::pair(excess(s.warp, 0), s.duration); });
    }

private:
    static constexpr int most = 6;
    std::array<Schedule, most> kept_;
    int size_ = 1, width_;
};

// When the trip that leaves the depot at this position is released.
double release_of(const SearchData& data, const Path& path, std::size_t depot) {
    double release = 0;
    for (std::size_t at = depot + 1; data.wide.released && data.is_customer(path[at].place); ++at)
        release = std::max(release, data.wide.releases[path[at].place]);
    return release;
}

// The shortest or the quickest way between two places.
Street street_between(const SearchData& data, const Vehicle& vehicle, int tail, int head, bool hurry) {
    Street best{tail, head, -1, data.distance(vehicle, tail, head), data.duration(vehicle, tail, head)};
    const std::vector<Street>* streets = data.streets.empty() ? nullptr : data.streets_between(tail, head);
    if (!streets) return best;
    const auto rank = [&](const Street& s) {
        return std::tuple(s.distance > vehicle.max_distance, hurry ? s.duration : s.distance, s.distance + s.duration);
    };
    for (const Street& street : *streets)
        if (street.link >= 0 && rank(street) < rank(best)) best = street;
    return best;
}

// Everything but loads and groups.
Verdict drive(const SearchData& data, const Vehicle& vehicle, const Path& path, bool hurry, std::vector<int>* links) {
    Segment whole{vehicle.start, vehicle.end};
    const double ready = std::max(vehicle.opens, release_of(data, path, 0));
    Clock clock({.earliest = ready, .latest = std::max(ready, vehicle.latest_start)},
                data.per_duration > 0 || vehicle.max_duration < infinity);
    int trips = 1;
    if (links) links->clear();
    for (std::size_t at = 1; at < path.size(); ++at) {
        const int place = path[at].place;
        const Street street = street_between(data, vehicle, path[at - 1].place, place, hurry);
        const double travel = street.duration * vehicle.pace;
        const Site& site = data.sites[place];
        whole.distance += street.distance;
        if (links) links->push_back(street.link);
        if (data.is_customer(place)) {
            ++whole.visits, whole.barred += data.types[vehicle.type].barred[place];
            whole.load.delivery += path[at].quantity;
            if (!data.timed) continue;
            if (const auto& windows = data.wide.windows[place]; !windows.empty())
                clock.choose(travel, site.service, windows);
            else
                clock.pass(travel, {site.service, site.service, 0, site.opens, site.closes});
        } else if (at + 1 < path.size()) {
            ++trips;
            clock.pass(travel, {vehicle.reload_time, vehicle.reload_time, 0, 0, site.closes});
            clock.pass(0, {.earliest = release_of(data, path, at)});
        } else
            clock.pass(travel, data.arrival(vehicle).schedule);
    }
    if (data.timed) whole.schedule = clock.best();
    Verdict verdict = data.judge(vehicle, whole);
    verdict.faults[Lateness] += excess(ready, vehicle.latest_start);
    verdict.faults[Stops] += excess(trips, vehicle.max_trips);
    return verdict;
}

double overload(const SearchData& data, const Vehicle& vehicle, const Path& path) {
    double over = 0;
    for (std::size_t dimension = 0; dimension < data.wide.goods.size(); ++dimension) {
        const Goods& goods = data.wide.goods[dimension];
        double delivered = 0, change = 0, rise = 0;
        for (const Stop& stop : std::span(path).subspan(1))
            if (data.is_customer(stop.place)) {
                const double left = dimension ? goods.deliveries[stop.place] : stop.quantity;
                delivered += left, change += goods.gains[stop.place] - left, rise = std::max(rise, change);
            } else {
                over += goods.weight * excess(delivered + rise, vehicle.capacities[dimension]);
                delivered = change = rise = 0;
            }
    }
    return over;
}

int group_faults(const SearchData& data, const Path& path, bool unfinished) {
    const Wide& wide = data.wide;
    // Each trip has a number of its own, so nothing needs clearing.
    thread_local std::vector<std::uint64_t> trip_of, met;
    thread_local std::uint64_t trip = 0;
    trip_of.resize(data.sites.size()), met.resize(wide.apart_groups);
    const std::uint64_t first = ++trip;
    int faults = 0;
    for (const Stop& stop : std::span(path).subspan(1)) {
        const int place = stop.place;
        if (!data.is_customer(place)) {
            ++trip;
            continue;
        }
        trip_of[place] = trip;
        faults += wide.origins[place] && trip_of[wide.origins[place]] != trip;
        for (const int group : wide.apart[place]) faults += std::exchange(met[group], first) == first;
    }
    for (std::size_t at = 1; !unfinished && at + 1 < path.size(); ++at)
        faults +=
            std::ranges::any_of(wide.companions[path[at].place], [&](int other) { return trip_of[other] < first; });
    return faults;
}

}  // namespace

void unfold(const Vehicle& vehicle, std::span<const Stop> stops, Path& path) {
    path.assign(1, {vehicle.start, 0});
    for (const Stop& stop : stops.subspan(1, stops.size() - 2)) {
        if (stop.reload && path.size() > 1) path.push_back({vehicle.start, 0});
        path.push_back(stop);
    }
    path.push_back({vehicle.end, 0});
}

void fold(const SearchData& data, const Path& path, std::vector<Stop>& visits) {
    visits.clear();
    for (std::size_t at = 1; at < path.size(); ++at)
        if (data.is_customer(path[at].place))
            visits.push_back({path[at].place, path[at].quantity, at > 1 && !data.is_customer(path[at - 1].place)});
}

Verdict inspect(const SearchData& data, const Vehicle& vehicle, const Path& path, bool unfinished,
                std::vector<int>* links) {
    if (path.size() == 2) return {};
    Verdict verdict = drive(data, vehicle, path, false, links);
    if (!data.streets.empty() && data.timed) {
        const auto rank = [](const Verdict& v) { return std::pair(v.faults[Lateness] + v.faults[Length], v.value); };
        if (rank(drive(data, vehicle, path, true, nullptr)) < rank(verdict))
            verdict = drive(data, vehicle, path, true, links);
    }
    verdict.faults[Overload] = overload(data, vehicle, path);
    if (data.wide.grouped || data.wide.apart_groups) verdict.faults[Barred] += group_faults(data, path, unfinished);
    return verdict;
}

Verdict appraise(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops, const Segment& whole) {
    if (!data.wide.used)
        return data.judge(vehicle, data.streets.empty() ? whole : choose_streets(data, vehicle, stops).whole);
    thread_local Path path;
    unfold(vehicle, stops, path);
    return inspect(data, vehicle, path);
}

PlannedRoute planned(const SearchData& data, int index, std::span<const Stop> stops) {
    const Vehicle& vehicle = data.vehicles[index];
    PlannedRoute route{index, {}};
    for (const Stop& stop : stops.subspan(1, stops.size() - 2)) {
        if (data.wide.reloads) route.reloads.push_back(stop.reload && !route.visits.empty());
        route.visits.push_back(stop.place);
        if (data.splits) route.quantities.push_back(stop.quantity);
    }
    if (data.streets.empty()) return route;
    if (data.wide.used) {
        Path path;
        unfold(vehicle, stops, path);
        inspect(data, vehicle, path, false, &route.links);
    } else
        route.links = choose_streets(data, vehicle, stops).links;
    return route;
}

}  // namespace search
