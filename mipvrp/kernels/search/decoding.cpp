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
    // All that a further visit changes, but for what it appends.
    struct Front {
        Segment head;
        std::size_t trip_start = 0;
        int trips = 1, shipments_on_board = 0;
    };

    int vehicle = -1;
    std::vector<Stop> stops;  // from the start, and with the end once it is finished
    std::vector<int> links;   // by leg, if turns choose the streets
    Front front;
    Verdict verdict;

    void start(const SearchData& data, int index) {
        vehicle = index;
        stops.assign(1, {data.vehicles[index].start, 0});
        links.clear();
        front = {data.departure(data.vehicles[index])};
    }
    // It reloads first if the customer's goods would not fit, and no shipment is on board.
    void add(const SearchData& data, Stop stop, const double* turn = nullptr) {
        const Vehicle& driver = data.vehicles[vehicle];
        stops.push_back(stop);
        if (front.trips < driver.most_trips && front.head.visits > 0 && front.shipments_on_board == 0 &&
            is_overloaded(data)) {
            front.trip_start = stops.size() - 1;
            stops.insert(stops.end() - 1, {driver.start, 0});
            front.head = data.join(driver, front.head, data.reload(driver));
            ++front.trips;
        }
        const Tie& tie = data.ties[stop.place];
        front.shipments_on_board += (tie.destination > 0) - (tie.origin > 0);
        front.head = driven_to(data, data.visit(driver, stop), turn);
    }
    // Unless it is `exact`, the verdict may be that of the segment alone.
    void finish(const SearchData& data, bool exact, const double* turn = nullptr) {
        const Vehicle& driver = data.vehicles[vehicle];
        const Segment whole = driven_to(data, data.arrival(driver), turn);
        stops.push_back({driver.end, 0});
        verdict = exact && !turn ? appraise(data, driver, stops, whole) : data.judge(driver, whole);
    }
    // Goes back to an earlier front, at which it had so many stops.
    void reopen(const Front& earlier, std::size_t size) {
        front = earlier;
        stops.resize(size);
        links.resize(std::min(links.size(), size - 1));
    }

private:
    bool is_overloaded(const SearchData& data) const {
        const Itinerary trip{data, data.vehicles[vehicle], std::span(stops).subspan(front.trip_start)};
        Verdict so_far;
        for (const auto& fold : trip.vehicle.folds) fold->judge(trip, true, so_far);
        return so_far.faults[Overload] > 0;
    }
    Segment driven_to(const SearchData& data, const Segment& next, const double* turn) {
        const Vehicle& driver = data.vehicles[vehicle];
        if (!turn) return data.join(driver, front.head, next);
        const std::span<const Street> streets = driver.network.streets_between(front.head.last, next.first);
        const Street* street = streets.empty() ? nullptr : &streets[std::size_t(*turn * double(streets.size()))];
        links.push_back(street ? street->link : -1);
        return street ? data.join(driver, front.head, street->leg, next) : data.join(driver, front.head, next);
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

// Takes customers until the next would break a limit. Companions, who follow each other, are taken or left as one.
Progress fill(const SearchData& data, std::span<const int> tour, std::span<const double> turns, Progress at,
              Draft& draft) {
    const auto turn_before = [&](std::size_t position) { return turns.empty() ? nullptr : &turns[position]; };
    std::size_t last_gap = at.next;
    for (bool full = false; !full && at.next < tour.size();) {
        const Draft::Front before = draft.front;
        const std::size_t size = draft.stops.size();
        const std::size_t end = std::min(tour.size(), at.next + data.ties[tour[at.next]].companions.size());
        Stop stop{tour[at.next], data.sites[tour[at.next]].delivery - at.given};
        const double room = data.vehicles[draft.vehicle].limits.capacity - before.head.load.delivery;
        full = data.splits && room > tolerance && excess(stop.quantity, room) > 0;
        if (full) stop.quantity = room;
        draft.add(data, stop, turn_before(at.next));
        for (std::size_t next = at.next + 1; next < end; ++next) draft.add(data, data.whole(tour[next]));

        draft.finish(data, data.folded, turn_before(end));
        if (before.head.visits > 0 && draft.verdict.overfull()) {
            draft.reopen(before, size);
            break;
        }
        draft.reopen(draft.front, draft.stops.size() - 1);
        at = full ? Progress{at.next, at.given + room} : Progress{end};
        last_gap = end;
    }
    draft.finish(data, true, turn_before(last_gap));
    return at;
}

}  // namespace

Score decode_parted(const SearchData& data, std::span<const int> tour, std::span<const int> types,
                    std::vector<PlannedRoute>* routes) {
    Tally tally(data, routes);
    thread_local Draft draft, best;
    std::vector<int> reordered;
    if (data.grouped) tour = reordered = gathered(data, tour, true);
    auto from = tour.begin();
    for (const int type : types) {
        const auto to = std::find(from, tour.end(), 0);
        best.vehicle = -1;
        for (int index = 0; from != to && index < int(data.vehicles.size()); ++index) {
            if (data.vehicles[index].type != type) continue;
            draft.start(data, index);
            for (const int customer : std::span(from, to)) draft.add(data, data.whole(customer));
            draft.finish(data, true);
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
    if (data.grouped) tour = reordered = gathered(data, tour, false);
    if (data.folded || !data.inspected) turns = {};
    for (Progress at; at.next < tour.size();) {
        std::tuple<bool, bool, bool, double, double> best_rank;
        Progress reached;
        best.vehicle = -1;
        for (int index = 0; index < int(data.vehicles.size()); ++index) {
            draft.start(data, index);
            const Progress end = fill(data, tour, turns, at, draft);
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
