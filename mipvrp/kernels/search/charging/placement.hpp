// Labelling along the fixed stops of one route, in which each leg may go by way of stations.
#pragma once

#include "../../resources/battery/readiness.hpp"
#include "charging_fold.hpp"

namespace search {

// What a route's stations and times add to its verdict.
struct Placed {
    double cost = infinity, lateness = 0, length = 0;

    bool is_found() const { return cost < infinity; }
};

// Only paths that cost less than `budget` are followed. Infinite prices let them break no limit.
struct Allowance {
    double budget, per_lateness = infinity, per_length = infinity;
};

// With N = 2 the departure is open, so that the duration is exact.
template <int N>
class Placement {
public:
    void prepare(const Itinerary& itinerary, const Agenda& agenda, const Passages& passages, const StationMap& map,
                 const ChargingRules& rules) {
        vehicle_ = &itinerary.vehicle, agenda_ = &agenda, map_ = &map, rules_ = rules;
        full_charge_ = rules.range < infinity ? rules.charge_time * rules.range : 0;
        gaps_.clear();
        int tail = vehicle_->start;
        for (const Call& call : agenda.calls) {
            Gap& gap = gaps_.emplace_back();
            if (call.place != tail) {
                gap.streets = passages.between(vehicle_->network, tail, call.place);
                gap.least = vehicle_->network.distance(tail, call.place);
            }
            gap.is_visit = itinerary.data.is_customer(call.place);
            tail = call.place;
        }
        look_back();
    }

    // Whatever the times. It is infinite if no stations keep the route in range.
    double least_detours() const { return least_detours_; }

    Placed best(const Allowance& allowance) {
        allowance_ = allowance;
        labels_.assign(1, {resources::Readiness<N>::leaving(vehicle_->opens, vehicle_->latest_start)});
        std::size_t first = 0;
        for (std::size_t at = 0; at < gaps_.size() && first < labels_.size(); ++at) {
            const std::size_t end = labels_.size();
            for (std::size_t parent = first; parent < end; ++parent) spread(parent, at, end);
            first = end;
            if (labels_.size() - first <= beam_width) continue;
            std::ranges::nth_element(labels_.begin() + first, labels_.begin() + first + beam_width, labels_.end(), {},
                                     &Label::score);
            labels_.resize(first + beam_width);
        }
        extra_steps += steps_per_label * double(labels_.size() + gaps_.size());
        Placed best;
        for (std::size_t index = first; index < labels_.size(); ++index) {
            const Placed placed = finished(labels_[index]);
            if (rank(placed, labels_[index]) < rank(best, labels_[best.is_found() ? chosen_ : index]))
                best = placed, chosen_ = index;
        }
        return best;
    }

    // Of the last path that `best` found: the street to each stop.
    void trace(std::vector<const Street*>& streets) const {
        streets.clear();
        for (std::size_t index = chosen_; index > 0; index = labels_[index].parent)
            if (labels_[index].street != &standstill) streets.push_back(labels_[index].street);
        streets.push_back(nullptr);
        std::ranges::reverse(streets);
    }

private:
    static constexpr std::size_t beam_width = 16;
    static constexpr double steps_per_label = 1.0 / 400;
    static inline const Street standstill{-1, {0, 0}};

    // The way to a call, and bounds on the rest of the route from there.
    struct Gap {
        std::span<const Street> streets{&standstill, 1};
        double least = 0;  // The distance that the segments count.
        bool is_visit = false;
        double latest = infinity, distance_left = 0;
        std::size_t first_need = 0, end_of_needs = 0;
    };
    // A vehicle that can still drive this distance gets to the end with these detours. A gap has the cheapest first.
    struct Need {
        double distance, detours;
    };
    struct Label {
        resources::Readiness<N> times;
        double used = 0, distance = 0;  // Since the last station, and in all.
        double cost = 0, lateness = 0, length = 0;
        double score = 0;  // The cost with wages, and with the price of its faults.
        std::size_t parent = 0;
        const Street* street = nullptr;
    };

    static double priced(double fault, double price) { return fault > 0 ? fault * price : 0; }
    double price_of(double lateness, double length) const {
        return priced(lateness, allowance_.per_lateness) + priced(length, allowance_.per_length);
    }
    double detour_cost(const Gap& gap, const Street& street) const {
        return rules_.per_distance * std::max(street.leg.distance - gap.least, 0.0);
    }
    std::pair<double, double> rank(const Placed& placed, const Label& label) const {
        return {placed.cost + price_of(placed.lateness, placed.length), label.distance};
    }

    // Finds each gap's bounds from those of the next.
    void look_back() {
        needs_.assign(1, {0, 0});
        gaps_.back().latest = agenda_->calls.back().window.high;
        for (std::size_t at = gaps_.size(); at-- > 0;) {
            Gap& gap = gaps_[at];
            gap.end_of_needs = needs_.size();
            find_needs_before(gap);
            if (at == 0) break;
            const Call& call = agenda_->calls[at - 1];
            gaps_[at - 1].first_need = gap.end_of_needs;
            gaps_[at - 1].latest = std::min(call.window.high, gap.latest - agenda_->calls[at].travel - call.stay);
            gaps_[at - 1].distance_left = gap.distance_left + gap.streets[0].leg.distance;
        }
        least_detours_ = gaps_[0].end_of_needs < needs_.size() ? needs_[gaps_[0].end_of_needs].detours : infinity;
    }

    void find_needs_before(const Gap& gap) {
        options_.clear();
        for (const Street& street : gap.streets) {
            const double detour = detour_cost(gap, street);
            if (!street.hops.empty()) {
                const double after = detours_left(gap, street.hops.back().leg.distance);
                if (after < infinity) options_.push_back({street.hops[0].leg.distance, detour + after});
                continue;
            }
            for (const Need& need : needs_of(gap))
                options_.push_back({need.distance + street.leg.distance, detour + need.detours});
        }
        std::ranges::sort(options_, {}, &Need::detours);
        double shortest = rules_.range + 2 * tolerance;
        for (const Need& option : options_)
            if (option.distance < shortest) needs_.push_back(option), shortest = option.distance;
    }

    std::span<const Need> needs_of(const Gap& gap) const {
        return {needs_.data() + gap.first_need, needs_.data() + gap.end_of_needs};
    }

    // The least that the detours after a gap cost, whatever the times, if so much has been driven since a station.
    double detours_left(const Gap& gap, double used) const {
        for (const Need& need : needs_of(gap))
            if (used + need.distance <= rules_.range + tolerance) return need.detours;
        return infinity;
    }

    // The labels from `first` on are those of the call `at`.
    void spread(std::size_t parent, std::size_t at, std::size_t first) {
        const Gap& gap = gaps_[at];
        const Call& call = agenda_->calls[at];
        const Label from = labels_[parent];
        const bool keeps_range = least_detours_ < infinity;
        // Enough charge for the rest makes a station useless, unless it is a short cut.
        bool needs_station = true;
        for (const Street& street : gap.streets) {
            const double detour = detour_cost(gap, street);
            if (from.score + detour >= allowance_.budget) break;
            const bool is_direct = street.hops.empty();
            if (!is_direct && !needs_station) continue;
            const double at_first_stop = from.used + (is_direct ? street.leg : street.hops[0].leg).distance;
            if (keeps_range && at_first_stop > rules_.range + tolerance) continue;
            const double used = is_direct ? at_first_stop : street.hops.back().leg.distance;
            if (is_direct && used + gap.distance_left <= rules_.range) needs_station = false;
            const double rest = keeps_range ? detours_left(gap, used) : 0;
            if (from.score + detour + rest >= allowance_.budget) continue;
            Label label = from;
            label.parent = parent, label.street = &street;
            label.cost += detour;
            pass(label, street);
            for (const Window& window : call.windows()) {
                Label served = label;
                start_inside(served, {window.low, std::min(window.high, call.window.high)});
                const double start = served.times.now[resources::Constant];
                if (gap.is_visit) served.cost += vehicle_->costs.per_start * start;
                served.cost += vehicle_->costs.per_busy_time * call.stay;
                served.times.stay(call.stay);
                served.score = served.cost + wages(served) + price_of(served.lateness, served.length);
                if (served.score + rest + price_of(excess(start, gap.latest), 0) < allowance_.budget)
                    keep(served, first);
            }
        }
    }

    void pass(Label& label, const Street& street) const {
        if (street.hops.empty()) return drive(label, street.leg);
        for (const Hop& hop : street.hops.first(street.hops.size() - 1)) {
            drive(label, hop.leg);
            start_inside(label, map_->window(hop.place));
            if (!rules_.partial) label.cost += vehicle_->costs.per_busy_time * rules_.charge_time * label.used;
            label.times.charge(rules_.partial);
            label.used = 0;
        }
        drive(label, street.hops.back().leg);
    }

    // What is beyond the range counts as a fault, and takes no charge.
    void drive(Label& label, const Leg& leg) const {
        const double beyond = excess(label.used + leg.distance, rules_.range), travel = vehicle_->pace * leg.duration;
        label.length += beyond;
        label.used += leg.distance - beyond;
        label.distance += leg.distance;
        label.cost += vehicle_->costs.per_busy_time * travel;
        const double charge = rules_.charge_time * (leg.distance - beyond);
        // An earlier deadline may have left too little time to charge for this leg.
        const double late = excess(label.times.lack[resources::Constant] + charge, full_charge_);
        label.lateness += late;
        label.times.lack[resources::Constant] -= late;
        label.times.filled[resources::Constant] -= late;
        label.times.drive(travel, charge, full_charge_);
    }

    // A vehicle that comes late travels back in time, as in the segments.
    void start_inside(Label& label, const Window& window) const {
        label.times.wait_until(window.low);
        const double late = excess(label.times.now[resources::Constant], window.high);
        label.lateness += late;
        label.times.now[resources::Constant] -= late;
        label.times.filled[resources::Constant] -= late;
        label.times.start_by(window.high, rules_.partial);
    }

    static double duration(const Label& label) {
        if constexpr (N > 1) return label.times.shortest_duration();
        return 0;
    }
    double wages(const Label& label) const { return N > 1 ? vehicle_->costs.wages(duration(label)) : 0; }

    bool dominates(const Label& a, const Label& b) const {
        if (a.score > b.score || a.used > b.used || (a.score == b.score && a.distance > b.distance + tolerance))
            return false;
        for (int open = 0; open < N; ++open)
            if (a.times.now[open] > b.times.now[open] || a.times.filled[open] > b.times.filled[open]) return false;
        if constexpr (N > 1)
            if (a.times.excess[resources::Departure] > b.times.excess[resources::Departure]) return false;
        return a.times.lack[resources::Constant] <= b.times.lack[resources::Constant];
    }

    void keep(const Label& label, std::size_t first) {
        for (std::size_t index = first; index < labels_.size();) {
            if (dominates(labels_[index], label)) return;
            if (dominates(label, labels_[index])) {
                labels_[index] = labels_.back();
                labels_.pop_back();
            } else {
                ++index;
            }
        }
        labels_.push_back(label);
    }

    Placed finished(const Label& label) const {
        const double charged = rules_.partial ? std::max(label.distance - rules_.range, 0.0) : 0;
        const Placed placed{label.cost + wages(label) + vehicle_->costs.per_busy_time * rules_.charge_time * charged,
                            label.lateness + excess(duration(label), vehicle_->limits.duration),
                            label.length + excess(label.distance, rules_.longest_distance)};
        return price_of(placed.lateness, placed.length) < infinity ? placed : Placed{};
    }

    const Vehicle* vehicle_;
    const Agenda* agenda_;
    const StationMap* map_;
    ChargingRules rules_;
    double full_charge_;
    Allowance allowance_;
    std::vector<Gap> gaps_;  // By call.
    std::vector<Need> needs_, options_;
    double least_detours_;
    std::vector<Label> labels_;
    std::size_t chosen_ = 0;
};

}  // namespace search
