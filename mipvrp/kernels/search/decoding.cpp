#include "decoding.hpp"

#include <tuple>

#include "judging/inspection.hpp"
#include "solution/state.hpp"

namespace search {
namespace {

// Reloads wherever the next customer's own goods would not fit, and no shipment is on board.
void add_reloads(const SearchData& data, const Vehicle& vehicle, std::vector<Stop>& stops) {
    std::vector<Load> loads(data.wide.goods.size());
    int trips = 1, on_board = 0;
    for (std::size_t at = 1; at + 1 < stops.size(); ++at) {
        const int place = stops[at].place;
        const auto with = [&](std::size_t dimension) {
            const Goods& goods = data.wide.goods[dimension];
            const double delivery = goods.deliveries[place], gain = goods.gains[place];
            return loads[dimension].then({delivery, gain, std::max(delivery, gain)});
        };
        bool full = false;
        for (std::size_t each = 0; each < loads.size(); ++each)
            full |= excess(with(each).peak, vehicle.capacities[each]) > 0;
        stops[at].reload = full && at > 1 && on_board == 0 && trips < vehicle.max_trips;
        if (stops[at].reload) ++trips, std::ranges::fill(loads, Load{});
        for (std::size_t each = 0; each < loads.size(); ++each) loads[each] = with(each);
        on_board += (data.wide.destinations[place] > 0) - (data.wide.origins[place] > 0);
    }
}

// Brings companions behind the first of them, unless zeros put them on one route already, and loads before unloading.
std::vector<int> gathered(const SearchData& data, std::span<const int> tour, bool parted) {
    std::vector<int> part(data.customers + 1, -1), position(data.customers + 1, -1), result;
    int parts = 0;
    for (const int customer : tour) part[customer] = parts += customer == 0 || !parted;
    const auto add = [&](int customer) {
        if (customer && position[customer] >= 0) return;
        position[customer] = int(result.size());
        result.push_back(customer);
    };
    for (const int customer : tour) {
        add(customer);
        for (const int other : data.wide.companions[customer])
            if (part[other] > part[customer]) add(other);
    }
    for (const int customer : tour)
        if (const int origin = data.wide.origins[customer]; origin && position[origin] > position[customer])
            std::swap(result[position[origin]], result[position[customer]]);
    return result;
}

struct Draft {
    int vehicle = -1;
    std::vector<Stop> stops;  // with both ends
    std::vector<int> links;
    Verdict verdict;

    void start(const SearchData& data, int index) {
        vehicle = index;
        stops.assign(1, {data.vehicles[index].start, 0});
        links.clear();
    }
    void finish(const SearchData& data, const Segment& whole, bool streets_chosen) {
        const Vehicle& driver = data.vehicles[vehicle];
        stops.push_back({driver.end, 0});
        if (data.wide.reloads) add_reloads(data, driver, stops);
        if (!streets_chosen) links.clear();
        verdict = streets_chosen ? data.judge(driver, whole) : appraise(data, driver, stops, whole);
    }
};

class Tally {
public:
    Tally(const SearchData& data, std::vector<PlannedRoute>* routes)
        : used(data.types.size()), data_(data), routes_(routes) {}

    void add(const Draft& draft) {
        score_.cost += draft.verdict.value;
        // Each further order too many counts again, or it would pay to heap all excess on one vehicle.
        const double orders_over =
            std::min<double>(draft.verdict.faults[Overload] / data_.typical_load, data_.customers);
        score_.violations += draft.verdict.broken() + int(orders_over);
        ++score_.routes;
        ++used[data_.vehicles[draft.vehicle].type];
        if (!routes_) return;
        PlannedRoute& route = routes_->emplace_back(planned(data_, draft.vehicle, draft.stops));
        if (!draft.links.empty()) route.links = draft.links;
    }
    void skip(int customer) {
        if (data_.required(customer))
            ++score_.violations;
        else
            score_.cost += data_.sites[customer].skip_cost;
    }
    Score score() const { return {score_.cost, score_.routes, score_.violations + fleet_faults(data_, used)}; }

    std::vector<int> used;

private:
    const SearchData& data_;
    std::vector<PlannedRoute>* routes_;
    Score score_;
};

// How far along a giant tour the routes have come: all before `next` are served, and `given` of its delivery.
struct Progress {
    std::size_t next = 0;
    double given = 0;
};

Progress fill(const SearchData& data, std::span<const int> tour, std::span<const double> turns, Progress at,
              Draft& draft) {
    const Vehicle& vehicle = data.vehicles[draft.vehicle];
    const auto travel = [&](const Segment& from, const Segment& to, std::size_t gap) {
        const std::vector<Street>* streets = turns.empty() ? nullptr : data.streets_between(from.last, to.first);
        if (!streets) return std::pair(data.join(vehicle, from, to), -1);
        const Street& street = (*streets)[std::size_t(turns[gap] * double(streets->size()))];
        return std::pair(data.join(vehicle, from, {street.distance, street.duration}, to), street.link);
    };
    Segment head = data.departure(vehicle), whole = head;
    int last_link = -1;
    while (at.next < tour.size()) {
        Stop stop{tour[at.next], data.sites[tour[at.next]].delivery - at.given};
        const double room = vehicle.capacity - head.load.delivery;
        const bool splits = data.splits && room > tolerance && excess(stop.quantity, room) > 0;
        if (splits) stop.quantity = room;
        const auto [longer, link] = travel(head, data.visit(vehicle, stop), at.next);
        const auto [closed, link_home] = travel(longer, data.arrival(vehicle), at.next + 1);
        if (head.visits > 0 && data.judge(vehicle, closed).overfull()) break;
        head = longer, whole = closed, last_link = link_home;
        draft.stops.push_back(stop);
        if (!data.streets.empty()) draft.links.push_back(link);
        at = splits ? Progress{at.next, at.given + room} : Progress{at.next + 1};
        if (splits) break;
    }
    if (!data.streets.empty()) draft.links.push_back(last_link);
    draft.finish(data, whole, !turns.empty());
    return at;
}

// The same where every route must be inspected. Companions, who follow each other, are taken or left as one.
Progress fill_wide(const SearchData& data, std::span<const int> tour, Progress at, Draft& draft) {
    thread_local Draft longer;
    for (const std::size_t first = at.next; at.next < tour.size();) {
        const std::size_t end = std::min(tour.size(), at.next + data.group_of(tour[at.next]).size());
        longer.start(data, draft.vehicle);
        for (std::size_t next = first; next < end; ++next) longer.stops.push_back(data.whole(tour[next]));
        longer.finish(data, {}, false);
        if (at.next > first && longer.verdict.overfull()) break;
        std::swap(draft, longer);
        at.next = end;
    }
    return at;
}

}  // namespace

Score decode_parted(const SearchData& data, std::span<const int> tour, std::span<const int> types,
                    std::vector<PlannedRoute>* routes) {
    Tally tally(data, routes);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (data.wide.grouped) tour = reordered = gathered(data, tour, true);
    auto from = tour.begin();
    for (const int type : types) {
        const auto to = std::find(from, tour.end(), 0);
        best.vehicle = -1;
        for (int index = 0; from != to && index < int(data.vehicles.size()); ++index) {
            const Vehicle& vehicle = data.vehicles[index];
            if (vehicle.type != type) continue;
            draft.start(data, index);
            Segment head = data.departure(vehicle);
            for (const int customer : std::span(from, to))
                head = data.join(vehicle, head, data.visit(vehicle, draft.stops.emplace_back(data.whole(customer))));
            draft.finish(data, data.join(vehicle, head, data.arrival(vehicle)), false);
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

Score decode_giant(const SearchData& data, std::span<const int> tour, std::span<const double> turns,
                   std::vector<PlannedRoute>* routes) {
    Tally tally(data, routes);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (data.wide.grouped) tour = reordered = gathered(data, tour, false);
    if (data.wide.used) turns = {};
    for (Progress at; at.next < tour.size();) {
        std::tuple<bool, bool, bool, double, double> best_rank;
        Progress reached;
        best.vehicle = -1;
        for (int index = 0; index < int(data.vehicles.size()); ++index) {
            draft.start(data, index);
            const Progress end =
                data.wide.used && !data.splits ? fill_wide(data, tour, at, draft) : fill(data, tour, turns, at, draft);
            const int type = data.vehicles[index].type, used = tally.used[type];
            const std::tuple rank(draft.verdict.overfull(), used >= data.types[type].max_count,
                                  used >= data.types[type].min_count, -double(end.next), draft.verdict.value);
            if (best.vehicle < 0 || rank < best_rank) std::swap(draft, best), best_rank = rank, reached = end;
        }
        if (best.vehicle < 0 ||
            (best.verdict.overfull() && at.given == 0 && best.stops.size() == 3 && !data.required(tour[at.next])))
            tally.skip(tour[at.next++]);
        else
            tally.add(best), at = reached;
    }
    return tally.score();
}

}  // namespace search
