#include "choices.hpp"

#include <tuple>

namespace search {
namespace {

using resources::Clock, resources::Window;

constexpr std::size_t beam_width = 8;

// The label that made it, the stop that it led to, and the street.
struct Choice {
    std::size_t parent, at;
    const Street* street;
};

struct Label {
    Clock::State clock;
    double distance = 0, busy = 0, warp = 0;
    Choice choice{};  // its last
};

bool dominates(const Clock& clock, const Label& a, const Label& b) {
    if (a.distance > b.distance || excess(a.warp, b.warp) > 0) return false;
    if (excess(b.warp, a.warp) > 0) return true;
    return a.busy <= b.busy && a.clock.duration + clock.handicap(a.clock, b.clock) <= b.clock.duration;
}

// Moves undominated labels to the front, spread evenly from the shortest to the quickest, and returns their number.
std::size_t prune(const Clock& clock, std::span<Label> labels) {
    std::ranges::sort(labels, {}, [](const Label& label) {
        const Clock::State& times = label.clock;
        return std::tuple(excess(label.warp, 0), label.distance, label.busy, times.now, times.duration,
                          label.choice.parent);
    });
    std::size_t kept = 0;
    for (const Label& label : labels) {
        const auto beats_it = [&](const Label& other) { return dominates(clock, other, label); };
        if (std::ranges::none_of(labels.first(kept), beats_it)) labels[kept++] = label;
    }
    if (kept > beam_width)
        for (std::size_t rank = 0; rank < beam_width; ++rank)
            labels[rank] = labels[rank * (kept - 1) / (beam_width - 1)];
    return std::min(kept, beam_width);
}

struct Beam {
    std::vector<Label> labels;

    // Returns the labels that reach the route's end. Those before them record their choices.
    std::span<const Label> drive(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops);
};

std::span<const Label> Beam::drive(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops) {
    const Clock clock(*vehicle.clock, false);
    const Network& network = vehicle.network;
    // Only a shorter duration, or a later release, can make it pay to let an open window pass.
    const bool takes_first_window = vehicle.clock->rules.waiting_cost == 0 && vehicle.clock->last_release == 0;
    labels.assign(1, {clock.start()});
    labels[0].clock.now = vehicle.opens;
    std::size_t first = 0;  // of the labels at the latest stop
    for (std::size_t at = 1; at < stops.size(); ++at) {
        const int tail = stops[at - 1].place, head = stops[at].place;
        const Site& site = vehicle.sites[head];
        const bool reloads = at > 1 && !data.is_customer(tail);
        const double stay = (reloads ? vehicle.reload_time : 0) + vehicle.sites[tail].service;
        const resources::ClockData::Call reload{0, {-infinity, infinity}, vehicle.reload_time, 1};
        const Window opening_hours{site.opens, at + 1 < stops.size() ? site.closes : vehicle.closes};
        const auto extend = [&](Label& label, Leg leg, Window window) {
            const resources::ClockData::Way way{stay + vehicle.pace * leg.duration, 0, window};
            const resources::ClockData::Site reached{opening_hours, site.release};
            resources::Lenient judge{.tolerance = tolerance, .excess = label.warp};
            clock.extend(label.clock, {way, reached, reached, std::span(&reload, reloads)}, judge);
            label.distance += leg.distance;
            label.busy += way.time;
            label.warp = judge.excess;
        };
        // Those that are left when the vehicle comes, or else the last.
        const auto windows_for = [&](const Label& label, Leg leg) -> std::span<const Window> {
            if (site.windows.empty()) return {&opening_hours, 1};
            const double arrival = label.clock.now + stay + vehicle.pace * leg.duration;
            std::span<const Window> left = site.windows;
            while (left.size() > 1 && excess(arrival, left[0].high) > 0) left = left.subspan(1);
            return takes_first_window ? left.first(1) : left;
        };

        const Street direct{-1, {network.distance(tail, head), network.duration(tail, head)}};
        const std::span<const Street> streets = network.streets_between(tail, head);
        if (streets.empty() && (site.windows.empty() || takes_first_window)) {
            for (Label& label : std::span(labels).subspan(first))
                extend(label, direct.leg, windows_for(label, direct.leg)[0]);
            continue;
        }
        const std::size_t end = labels.size();
        for (std::size_t parent = first; parent < end; ++parent)
            for (const Street& street : streets.empty() ? std::span(&direct, 1) : streets)
                for (const Window& window : windows_for(labels[parent], street.leg)) {
                    Label label = labels[parent];
                    label.choice = {parent, at, streets.empty() ? nullptr : &street};
                    extend(label, street.leg, window);
                    labels.push_back(label);
                }
        first = end;
        labels.resize(first + prune(clock, std::span(labels).subspan(first)));
    }
    return std::span(labels).subspan(first);
}

}  // namespace

std::span<const Street* const> choose_ways(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops,
                                           Segment& whole) {
    thread_local Beam beam;
    thread_local std::vector<const Street*> chosen;
    const std::span<const Label> ends = beam.drive(data, vehicle, stops);
    const auto take = [&](const Label& label) -> const Segment& {
        whole.distance = label.distance;
        whole.schedule = {label.busy, std::max(label.busy, label.clock.duration), label.warp};
        return whole;
    };
    const Label* best = ends.size() == 1 ? &ends[0] : &*std::ranges::min_element(ends, {}, [&](const Label& label) {
        const Verdict verdict = data.judge(vehicle, take(label));
        return std::pair(verdict.faults[Lateness] + verdict.faults[Length],
                         verdict.value + vehicle.costs.per_start * label.busy);
    });
    take(*best);
    if (!vehicle.network.streets) return {};
    chosen.assign(stops.size(), nullptr);
    for (Choice choice = best->choice; choice.at > 0; choice = beam.labels[choice.parent].choice)
        chosen[choice.at] = choice.street;
    return chosen;
}

}  // namespace search
