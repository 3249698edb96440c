#include "passages.hpp"

#include <tuple>

namespace search {
namespace {

constexpr std::size_t most_candidates = 16;

}  // namespace

// A way by its first and its last station.
struct Passages::Candidate {
    int first, last;
    double to_first, from_last;
    Leg total;
    bool has_windows;

    // The candidates come in the order of their distances.
    bool beats(const Candidate& longer) const {
        return !has_windows && to_first <= longer.to_first && from_last <= longer.from_last &&
               total.duration <= longer.total.duration;
    }
};

Passages::Passages(std::shared_ptr<const StationMap> map, double range)
    : map_(std::move(map)), range_(range), by_cell_(std::size_t(map_->places) * map_->places) {
    find_chains();
}

Passages::~Passages() {
    for (const auto& slot : by_cell_) delete slot.load();
}

// After Floyd and Warshall.
void Passages::find_chains() {
    const int first = map_->places, count = int(map_->windows.size());
    const auto binds = [&](int k) { return map_->windows[k] != resources::Window{-infinity, infinity}; };
    for (int from = 0; from < count; ++from)
        for (int to = 0; to < count; ++to) {
            const Leg leg = map_->leg(first + from, first + to);
            chains_.push_back(
                {leg.distance <= range_ ? leg : Leg{infinity, infinity}, first + to, binds(from) || binds(to)});
        }
    for (int via = 0; via < count; ++via)
        for (int from = 0; from < count; ++from)
            for (int to = 0; to < count; ++to) {
                const Chain a = chains_[from * count + via], b = chains_[via * count + to];
                const Leg total{a.total.distance + b.total.distance, a.total.duration + b.total.duration};
                Chain& best = chains_[from * count + to];
                if (total.distance < best.total.distance - 1e-9) best = {total, a.next, a.has_windows || b.has_windows};
            }
}

std::vector<Passages::Candidate> Passages::unbeaten(int tail, int head) const {
    std::vector<Candidate> candidates, kept;
    const auto is_in_range = [&](const Leg& leg) { return leg.distance <= range_ && leg.distance < infinity; };
    for (int first = map_->places; first < map_->size(); ++first) {
        const Leg out = map_->leg(tail, first);
        for (int last = map_->places; last < map_->size() && is_in_range(out); ++last) {
            const Leg in = map_->leg(last, head);
            const Chain& between = chain(first, last);
            const Leg total{out.distance + between.total.distance + in.distance,
                            out.duration + between.total.duration + in.duration};
            if (is_in_range(in) && total.distance < infinity)
                candidates.push_back({first, last, out.distance, in.distance, total, between.has_windows});
        }
    }
    const auto order = [](const Candidate& each) { return std::tuple(each.total.distance, each.first != each.last); };
    while (!candidates.empty() && kept.size() < most_candidates) {
        const auto shortest = std::ranges::min_element(candidates, {}, order);
        kept.push_back(*shortest);
        candidates.erase(shortest);
        std::erase_if(candidates, [&](const Candidate& other) { return kept.back().beats(other); });
    }
    return kept;
}

const Passages::Choice* Passages::find(const Network& network, int tail, int head,
                                       std::atomic<const Choice*>& slot) const {
    auto choice = std::make_unique<Choice>();
    std::vector<Street>& streets = choice->streets;
    const std::span<const Street> parallel = network.streets_between(tail, head);
    streets.assign(parallel.begin(), parallel.end());
    if (const Leg direct = map_->leg(tail, head); streets.empty() && direct.distance < infinity)
        streets.push_back({-1, direct});

    // An open route has no station beyond its ends.
    const std::vector<Candidate> candidates = tail && head ? unbeaten(tail, head) : std::vector<Candidate>();
    std::vector<std::size_t> ends{0};
    for (const Candidate& candidate : candidates) {
        int place = candidate.first;
        choice->hops.push_back({place, map_->leg(tail, place)});
        for (int next; place != candidate.last; place = next) {
            next = chain(place, candidate.last).next;
            choice->hops.push_back({next, map_->leg(place, next)});
        }
        choice->hops.push_back({head, map_->leg(place, head)});
        ends.push_back(choice->hops.size());
    }
    for (std::size_t k = 0; k < candidates.size(); ++k)
        streets.push_back({-1, candidates[k].total, std::span(choice->hops).subspan(ends[k], ends[k + 1] - ends[k])});
    // The segments charge for a missing arc.
    if (streets.empty()) streets.push_back({-1, {0, 0}});
    // A station that lies on the way must not come first by rounding.
    std::ranges::stable_sort(streets, {},
                             [](const Street& each) { return each.leg.distance + 1e-9 * each.hops.size(); });

    const Choice* earlier = nullptr;
    return slot.compare_exchange_strong(earlier, choice.get()) ? choice.release() : earlier;
}

}  // namespace search
