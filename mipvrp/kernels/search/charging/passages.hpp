// The ways between two places that are worth trying for a vehicle that may call at stations.
#pragma once

#include <atomic>

#include "../judging/vehicle.hpp"

namespace search {

// The stations follow the search's places in the matrices, which are square and hold `inf` for a missing arc.
struct StationMap {
    int places;
    std::vector<resources::Window> windows;  // By station. One that never binds is endless.
    std::vector<double> distances, durations;

    int size() const { return places + int(windows.size()); }
    Leg leg(int tail, int head) const {
        const std::size_t cell = std::size_t(tail) * size() + head;
        return {distances[cell], durations[cell]};
    }
    const resources::Window& window(int station) const { return windows[station - places]; }
};

// Finds each pair's on first use, and may be shared by threads.
class Passages {
public:
    Passages(std::shared_ptr<const StationMap> map, double range);
    ~Passages();

    // The shortest first. There is always one, though it may be out of range.
    std::span<const Street> between(const Network& network, int tail, int head) const {
        std::atomic<const Choice*>& slot = by_cell_[network.cell(tail, head)];
        const Choice* known = slot.load(std::memory_order_acquire);
        return (known ? known : find(network, tail, head, slot))->streets;
    }

private:
    struct Choice {
        std::vector<Street> streets;
        std::vector<Hop> hops;  // What the streets point to.
    };
    // The shortest way from one station to another on which no leg is out of range.
    struct Chain {
        Leg total;
        int next;
        bool has_windows;
    };
    struct Candidate;

    const Chain& chain(int first, int last) const {
        return chains_[(first - map_->places) * map_->windows.size() + (last - map_->places)];
    }
    void find_chains();
    std::vector<Candidate> unbeaten(int tail, int head) const;
    const Choice* find(const Network& network, int tail, int head, std::atomic<const Choice*>& slot) const;

    std::shared_ptr<const StationMap> map_;
    double range_;
    std::vector<Chain> chains_;
    mutable std::vector<std::atomic<const Choice*>> by_cell_;
};

}  // namespace search
