#include "decoding.hpp"

#include <tuple>

#include "inspection.hpp"
#include "state.hpp"

namespace search {
namespace {

// Reloads wherever the next customer's own goods would not fit, and no shipment is on board.
void add_reloads(const Problem& problem, const Vehicle& vehicle, std::vector<Stop>& stops) {
    std::vector<Load> loads(problem.wide.goods.size());
    int trips = 1, on_board = 0;
    for (std::size_t at = 1; at + 1 < stops.size(); ++at) {
        const int place = stops[at].place;
        const auto with = [&](std::size_t dimension) {
            const Goods& goods = problem.wide.goods[dimension];
            const double delivery = goods.deliveries[place], gain = goods.gains[place];
            return loads[dimension].then({delivery, gain, std::max(delivery, gain)});
        };
        bool full = false;
        for (std::size_t each = 0; each < loads.size(); ++each)
            full |= excess(with(each).peak, vehicle.capacities[each]) > 0;
        stops[at].reload = full && at > 1 && on_board == 0 && trips < vehicle.max_trips;
        if (stops[at].reload) ++trips, std::ranges::fill(loads, Load{});
        for (std::size_t each = 0; each < loads.size(); ++each) loads[each] = with(each);
        on_board += (problem.wide.destinations[place] > 0) - (problem.wide.origins[place] > 0);
    }
}

// Brings companions behind the first of them, unless zeros put them on one route already, and loads before unloading.
std::vector<int> gathered(const Problem& problem, std::span<const int> tour, bool parted) {
    std::vector<int> part(problem.customers + 1, -1), position(problem.customers + 1, -1), result;
    int parts = 0;
    for (const int customer : tour) part[customer] = parts += customer == 0 || !parted;
    const auto add = [&](int customer) {
        if (customer && position[customer] >= 0) return;
        position[customer] = int(result.size());
        result.push_back(customer);
    };
    for (const int customer : tour) {
        add(customer);
        for (const int other : problem.wide.companions[customer])
            if (part[other] > part[customer]) add(other);
    }
    for (const int customer : tour)
        if (const int origin = problem.wide.origins[customer]; origin && position[origin] > position[customer])
            std::swap(result[position[origin]], result[position[customer]]);
    return result;
}

struct Draft {
    int vehicle = -1;
    std::vector<Stop> stops;  // with both ends
    std::vector<int> links;
    Verdict verdict;

    void start(const Problem& problem, int index) {
        vehicle = index;
        stops.assign(1, {problem.vehicles[index].start, 0});
        links.clear();
    }
    void finish(const Problem& problem, const Segment& whole, bool streets_chosen) {
        const Vehicle& driver = problem.vehicles[vehicle];
        stops.push_back({driver.end, 0});
        if (problem.wide.reloads) add_reloads(problem, driver, stops);
        if (!streets_chosen) links.clear();
        verdict = streets_chosen ? problem.judge(driver, whole) : appraise(problem, driver, stops, whole);
    }
};

class Tally {
public:
    Tally(const Problem& problem, std::vector<Trip>* trips)
        : used(problem.types.size()), problem_(problem), trips_(trips) {}

    void add(const Draft& draft) {
        score_.cost += draft.verdict.value;
        // Each further order too many counts again, or it would pay to heap all excess on one vehicle.
        const double orders_over =
            std::min<double>(draft.verdict.faults[Overload] / problem_.typical_load, problem_.customers);
        score_.violations += draft.verdict.broken() + int(orders_over);
        ++score_.routes;
        ++used[problem_.vehicles[draft.vehicle].type];
        if (!trips_) return;
        Trip& trip = trips_->emplace_back(trip_along(problem_, draft.vehicle, draft.stops));
        if (!draft.links.empty()) trip.links = draft.links;
    }
    void skip(int customer) {
        if (problem_.required(customer))
            ++score_.violations;
        else
            score_.cost += problem_.sites[customer].skip_cost;
    }
    Score score() const { return {score_.cost, score_.routes, score_.violations + fleet_faults(problem_, used)}; }

    std::vector<int> used;

private:
    const Problem& problem_;
    std::vector<Trip>* trips_;
    Score score_;
};

// How far along a giant tour the routes have come: all before `next` are served, and `given` of its delivery.
struct Progress {
    std::size_t next = 0;
    double given = 0;
};

Progress fill(const Problem& problem, std::span<const int> tour, std::span<const double> turns, Progress at,
              Draft& draft) {
    const Vehicle& vehicle = problem.vehicles[draft.vehicle];
    const auto travel = [&](const Segment& from, const Segment& to, std::size_t gap) {
        const std::vector<Street>* streets = turns.empty() ? nullptr : problem.streets_between(from.last, to.first);
        if (!streets) return std::pair(problem.join(vehicle, from, to), -1);
        const Street& street = (*streets)[std::size_t(turns[gap] * double(streets->size()))];
        return std::pair(problem.join(vehicle, from, {street.distance, street.duration}, to), street.link);
    };
    Segment head = problem.departure(vehicle), whole = head;
    int last_link = -1;
    while (at.next < tour.size()) {
        Stop stop{tour[at.next], problem.sites[tour[at.next]].delivery - at.given};
        const double room = vehicle.capacity - head.load.delivery;
        const bool splits = problem.splits && room > tolerance && excess(stop.quantity, room) > 0;
        if (splits) stop.quantity = room;
        const auto [longer, link] = travel(head, problem.visit(vehicle, stop), at.next);
        const auto [closed, link_home] = travel(longer, problem.arrival(vehicle), at.next + 1);
        if (head.visits > 0 && problem.judge(vehicle, closed).overfull()) break;
        head = longer, whole = closed, last_link = link_home;
        draft.stops.push_back(stop);
        if (!problem.streets.empty()) draft.links.push_back(link);
        at = splits ? Progress{at.next, at.given + room} : Progress{at.next + 1};
        if (splits) break;
    }
    if (!problem.streets.empty()) draft.links.push_back(last_link);
    draft.finish(problem, whole, !turns.empty());
    return at;
}

// The same where every route must be inspected. Companions, who follow each other, are taken or left as one.
Progress fill_wide(const Problem& problem, std::span<const int> tour, Progress at, Draft& draft) {
    thread_local Draft longer;
    for (const std::size_t first = at.next; at.next < tour.size();) {
        const std::size_t end = std::min(tour.size(), at.next + problem.group_of(tour[at.next]).size());
        longer.start(problem, draft.vehicle);
        for (std::size_t next = first; next < end; ++next) longer.stops.push_back(problem.whole(tour[next]));
        longer.finish(problem, {}, false);
        if (at.next > first && longer.verdict.overfull()) break;
        std::swap(draft, longer);
        at.next = end;
    }
    return at;
}

}  // namespace

Score decode_parted(const Problem& problem, std::span<const int> tour, std::span<const int> types,
                    std::vector<Trip>* trips) {
    Tally tally(problem, trips);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (problem.wide.grouped) tour = reordered = gathered(problem, tour, true);
    auto from = tour.begin();
    for (const int type : types) {
        const auto to = std::find(from, tour.end(), 0);
        best.vehicle = -1;
        for (int index = 0; from != to && index < int(problem.vehicles.size()); ++index) {
            const Vehicle& vehicle = problem.vehicles[index];
            if (vehicle.type != type) continue;
            draft.start(problem, index);
            Segment head = problem.departure(vehicle);
            for (const int customer : std::span(from, to))
                head = problem.join(vehicle, head,
                                    problem.visit(vehicle, draft.stops.emplace_back(problem.whole(customer))));
            draft.finish(problem, problem.join(vehicle, head, problem.arrival(vehicle)), false);
            const auto rank = [](const Draft& d) { return std::pair(d.verdict.broken(), d.verdict.value); };
            if (best.vehicle < 0 || rank(draft) < rank(best)) std::swap(draft, best);
        }
        if (best.vehicle >= 0)
            tally.add(best);
        else
            for (const int customer : std::span(from, to)) tally.skip(customer);
        from = to + (to != tour.end());
    }
    return tally.score();
}

Score decode_giant(const Problem& problem, std::span<const int> tour, std::span<const double> turns,
                   std::vector<Trip>* trips) {
    Tally tally(problem, trips);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (problem.wide.grouped) tour = reordered = gathered(problem, tour, false);
    if (problem.wide.used) turns = {};
    for (Progress at; at.next < tour.size();) {
        std::tuple<bool, bool, bool, double, double> best_rank;
        Progress reached;
        best.vehicle = -1;
        for (int index = 0; index < int(problem.vehicles.size()); ++index) {
            draft.start(problem, index);
            const Progress end = problem.wide.used && !problem.splits ? fill_wide(problem, tour, at, draft)
                                                                      : fill(problem, tour, turns, at, draft);
            const int type = problem.vehicles[index].type, used = tally.used[type];
            const std::tuple rank(draft.verdict.overfull(), used >= problem.types[type].max_count,
                                  used >= problem.types[type].min_count, -double(end.next), draft.verdict.value);
            if (best.vehicle < 0 || rank < best_rank) std::swap(draft, best), best_rank = rank, reached = end;
        }
        if (best.vehicle < 0 ||
            (best.verdict.overfull() && at.given == 0 && best.stops.size() == 3 && !problem.required(tour[at.next])))
            tally.skip(tour[at.next++]);
        else
            tally.add(best), at = reached;
    }
    return tally.score();
}

}  // namespace search
