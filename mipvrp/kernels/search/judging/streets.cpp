#include "streets.hpp"

#include <tuple>

namespace search {
namespace {

constexpr std::size_t beam_width = 8;

struct Label {
    Segment segment;
    std::size_t parent;
    int link;
};

bool dominates(const Segment& a, const Segment& b) {
    const Schedule &x = a.schedule, &y = b.schedule;
    return a.distance <= b.distance && x.warp <= y.warp && x.busy <= y.busy && x.duration <= y.duration &&
           x.earliest + x.duration <= y.earliest + y.duration;
}

// Keeps undominated labels from `first` on, spread evenly from the shortest to the quickest.
void prune(std::vector<Label>& labels, std::size_t first) {
    const auto key = [](const Segment& s) {
        return std::tuple(excess(s.schedule.warp, 0), s.distance, s.schedule.busy);
    };
    std::ranges::stable_sort(labels.begin() + first, labels.end(), {}, [&](const Label& l) { return key(l.segment); });
    std::size_t kept = 0;
    for (std::size_t index = first; index < labels.size(); ++index) {
        const auto beats = [&](const Label& other) { return dominates(other.segment, labels[index].segment); };
        if (std::none_of(labels.begin() + first, labels.begin() + first + kept, beats))
            labels[first + kept++] = labels[index];
    }
    if (kept > beam_width)
        for (std::size_t rank = 0; rank < beam_width; ++rank)
            labels[first + rank] = labels[first + rank * (kept - 1) / (beam_width - 1)];
    labels.resize(first + std::min(kept, beam_width));
}

}  // namespace

Itinerary choose_streets(const SearchData& data, const Vehicle& vehicle, std::span<const Stop> stops) {
    std::vector<Label> labels{{data.departure(vehicle), 0, -1}};
    std::size_t first = 0;
    for (std::size_t at = 1; at < stops.size(); ++at) {
        const Segment next = at + 1 < stops.size() ? data.visit(vehicle, stops[at]) : data.arrival(vehicle);
        const std::vector<Street>* streets = data.streets_between(stops[at - 1].place, stops[at].place);
        const std::size_t end = labels.size();
        for (std::size_t parent = first; parent < end; ++parent) {
            const Segment before = labels[parent].segment;
            if (!streets)
                labels.push_back({data.join(vehicle, before, next), parent, -1});
            else
                for (const Street& street : *streets) {
                    const Segment after = data.join(vehicle, before, {street.distance, street.duration}, next);
                    labels.push_back({after, parent, street.link});
                }
        }
        first = end;
        if (streets) prune(labels, first);
    }
    const Label* label = &*std::ranges::min_element(labels.begin() + first, labels.end(), {}, [&](const Label& l) {
        const Verdict verdict = data.judge(vehicle, l.segment);
        return std::pair(verdict.faults[Lateness] + verdict.faults[Length], verdict.value);
    });
    Itinerary itinerary{label->segment, std::vector<int>(stops.size() - 1)};
    for (std::size_t leg = stops.size() - 1; leg-- > 0; label = &labels[label->parent])
        itinerary.links[leg] = label->link;
    return itinerary;
}

}  // namespace search
