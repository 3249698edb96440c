#include "decoding.hpp"

#include <tuple>

#include "solution/state.hpp"

namespace search {
namespace {

// Brings companions behind the first of them, unless zeros put them on one route already, and loads before unloading.
std::vector<int> gathered(const SearchData& data, std::span<const int> tour, bool parted) {
    std::vector<int> part(data.customers + 1, -1), position(data.customers + 1, -1), result;
    int parts = 0;
    for (const int customer : tour) {
        if (customer == 0 || !parted) ++parts;
        part[customer] = parts;
    }
    const auto add = [&](int customer) {
        if (customer && position[customer] >= 0) return;
        position[customer] = int(result.size());
        result.push_back(customer);
    };
    for (const int customer : tour) {
        add(customer);
        for (const int other : data.ties[customer].companions)
            if (part[other] > part[customer]) add(other);
    }
    for (const int customer : tour)
        if (const int origin = data.ties[customer].origin; origin && position[origin] > position[customer])
            std::swap(result[position[origin]], result[position[customer]]);
    return result;
}

// A route that grows at its end.
struct Draft {
    int vehicle = -1;
    std::vector<Stop> stops;  // from the start, and with the end once it is finished
    std::vector<int> links;   // by leg, if turns choose the streets
    Verdict verdict;

    void start(const SearchData& data, int index) {
        vehicle = index;
        stops.assign(1, {data.vehicles[index].start, 0});
        links.clear();
    }
    void add(const SearchData& data, int customer) {
        stops.push_back(data.whole(customer));
        if (!data.reloads || !needs_reload(data)) return;
        stops.insert(stops.end() - 1, data.nearest_reload(data.vehicles[vehicle], stops.end()[-2].place, customer));
    }
    void finish(const SearchData& data) {
        const Vehicle& driver = data.vehicles[vehicle];
        Segment head = data.departure(driver);
        for (const Stop& stop : std::span(stops).subspan(1))
            head = data.join(driver, head,
                             data.is_customer(stop.place) ? data.visit(driver, stop) : data.reload(driver, stop.place));
        stops.push_back({driver.end, 0});
        verdict = appraise(data, driver, stops, data.join(driver, head, data.arrival(driver)));
    }

private:
    // Before the last customer: if its goods don't fit, a trip is left, and no shipment is on board.
    bool needs_reload(const SearchData& data) const {
        std::size_t trip_start = 0;
        int trips = 0, on_board = 0;
        for (std::size_t at = 0; at + 1 < stops.size(); ++at) {
            const Tie& tie = data.ties[stops[at].place];
            on_board += (tie.destination > 0) - (tie.origin > 0);
            if (data.is_customer(stops[at].place)) continue;
            trip_start = at;
            ++trips;
        }
        const Itinerary trip{data, data.vehicles[vehicle], std::span(stops).subspan(trip_start)};
        if (stops.size() == 2 || on_board != 0 || trips >= trip.vehicle.most_trips) return false;
        Verdict so_far;
        for (const auto& fold : trip.vehicle.folds) fold->judge(trip, true, so_far);
        return so_far.faults[Overload] > 0;
    }
};

class Tally {
public:
    Tally(const SearchData& data, std::vector<PlannedRoute>* routes)
        : used(data.types.size()), data_(data), routes_(routes), ledger_(data) {}

    // The tour without each customer that an earlier one excludes by a choice. Those are skipped.
    std::vector<int> without_excluded(std::span<const int> tour) {
        Ledger earlier(data_);
        std::vector<int> kept;
        for (const int customer : tour) {
            if (earlier.is_crowded(customer)) {
                skip(customer);
                continue;
            }
            const Stop stop{customer, 0};
            earlier.count_choices({&stop, 1}, 1);
            kept.push_back(customer);
        }
        return kept;
    }

    // Adds what a finished draft would cost and break at its depot.
    void charge(Draft& draft) const {
        if (!data_.rows.on_depots) return;
        const Vehicle& vehicle = data_.vehicles[draft.vehicle];
        draft.verdict.value += ledger_.fee_to_enter(vehicle);
        draft.verdict.faults[FleetSize] = ledger_.overdraft_by(vehicle, draft.stops);
    }

    void add(const Draft& draft) {
        const Vehicle& vehicle = data_.vehicles[draft.vehicle];
        ledger_.count(vehicle, draft.stops, 1);
        double value = draft.verdict.value;
        for (std::size_t at = 1; data_.rows.guidance > 0 && at < draft.stops.size(); ++at)
            value -= data_.rows.guidance * vehicle.network.distance(draft.stops[at - 1].place, draft.stops[at].place);
        score_.cost = data_.rows.minimax ? std::max(score_.cost, value) : score_.cost + value;
        // Each further order too many counts again, or it would pay to heap all excess on one vehicle.
        const double orders_over =
            std::min<double>(draft.verdict.faults[Overload] / data_.typical_load, data_.customers);
        score_.violations += draft.verdict.broken() + int(orders_over);
        ++score_.routes;
        ++used[vehicle.type];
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
    Score score() const {
        return {score_.cost, score_.routes, score_.violations + fleet_faults(data_, used) + ledger_.broken_choices()};
    }

    std::vector<int> used;

private:
    const SearchData& data_;
    std::vector<PlannedRoute>* routes_;
    Ledger ledger_;
    Score score_;
};

// How far along a giant tour the routes have come: all before `next` are served, and `given` of its delivery.
struct Progress {
    std::size_t next = 0;
    double given = 0;
};

// Takes customers until the next would break a limit. Companions, who follow each other, are taken or left as one.
Progress fill(const SearchData& data, const Tally& tally, std::span<const int> tour, Progress at, Draft& draft) {
    while (at.next < tour.size()) {
        const std::size_t size = draft.stops.size();
        const std::size_t end = std::min(tour.size(), at.next + data.ties[tour[at.next]].companions.size());
        for (std::size_t next = at.next; next < end; ++next) draft.add(data, tour[next]);
        draft.finish(data);
        tally.charge(draft);
        const bool too_many = size > 1 && draft.verdict.overfull();
        draft.stops.resize(too_many ? size : draft.stops.size() - 1);
        if (too_many) break;
        at.next = end;
    }
    draft.finish(data);
    return at;
}

// The same in constant time for each customer, where nothing is folded. It also splits deliveries, and takes turns.
Progress fill_by_segments(const SearchData& data, std::span<const int> tour, std::span<const double> turns, Progress at,
                          Draft& draft) {
    const Vehicle& vehicle = data.vehicles[draft.vehicle];
    const auto travel = [&](const Segment& from, const Segment& to, std::size_t gap) {
        std::span<const Street> streets;
        if (!turns.empty()) streets = vehicle.network.streets_between(from.last, to.first);
        if (streets.empty()) return std::pair(data.join(vehicle, from, to), -1);
        const Street& street = streets[std::size_t(turns[gap] * double(streets.size()))];
        return std::pair(data.join(vehicle, from, street.leg, to), street.link);
    };
    Segment head = data.departure(vehicle), whole = head;
    int last_link = -1;
    for (bool splits = false; !splits && at.next < tour.size();) {
        Stop stop{tour[at.next], data.sites[tour[at.next]].delivery - at.given};
        const double room = vehicle.limits.capacity - head.load.delivery;
        splits = data.splits && room > tolerance && excess(stop.quantity, room) > 0;
        if (splits) stop.quantity = room;
        const auto [longer, link] = travel(head, data.visit(vehicle, stop), at.next);
        const auto [closed, link_home] = travel(longer, data.arrival(vehicle), at.next + 1);
        if (head.visits > 0 && data.judge(vehicle, closed).overfull()) break;
        std::tie(head, whole, last_link) = std::tie(longer, closed, link_home);
        draft.stops.push_back(stop);
        if (!turns.empty()) draft.links.push_back(link);
        at = splits ? Progress{at.next, at.given + room} : Progress{at.next + 1};
    }
    if (!turns.empty()) draft.links.push_back(last_link);
    draft.stops.push_back({vehicle.end, 0});
    draft.verdict = turns.empty() ? appraise(data, vehicle, draft.stops, whole) : data.judge(vehicle, whole);
    return at;
}

}  // namespace

Score decode_parted(const SearchData& data, std::span<const int> tour, std::span<const int> types,
                    std::vector<PlannedRoute>* routes) {
    Tally tally(data, routes);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (!data.rows.choices.empty()) tour = reordered = tally.without_excluded(tour);
    if (data.grouped) tour = reordered = gathered(data, tour, true);
    auto from = tour.begin();
    for (const int type : types) {
        const auto to = std::find(from, tour.end(), 0);
        best.vehicle = -1;
        for (int index = 0; from != to && index < int(data.vehicles.size()); ++index) {
            if (data.vehicles[index].type != type) continue;
            draft.start(data, index);
            for (const int customer : std::span(from, to)) draft.add(data, customer);
            draft.finish(data);
            tally.charge(draft);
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
    if (!data.rows.choices.empty()) tour = reordered = tally.without_excluded(tour);
    if (data.grouped) tour = reordered = gathered(data, tour, false);
    const bool by_segments = data.splits || (!data.folded && data.rows.stocks.empty());
    if (data.folded || !by_segments || !data.inspected) turns = {};
    for (Progress at; at.next < tour.size();) {
        std::tuple<bool, bool, bool, double, double> best_rank;
        Progress reached;
        best.vehicle = -1;
        for (int index = 0; index < int(data.vehicles.size()); ++index) {
            draft.start(data, index);
            const Progress end =
                by_segments ? fill_by_segments(data, tour, turns, at, draft) : fill(data, tally, tour, at, draft);
            tally.charge(draft);
            const int type = data.vehicles[index].type, used = tally.used[type];
            const std::tuple rank(draft.verdict.overfull(), used >= data.types[type].most,
                                  used >= data.types[type].fewest, -double(end.next), draft.verdict.value);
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
