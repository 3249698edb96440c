// Rounded capacity cuts: on the shrunk support graph, sets are grown greedily and then improved by a tabu walk.
#include <cmath>
#include <map>
#include <random>
#include <unordered_set>
#include <utility>

#include "separation.hpp"

namespace mipvrp {

namespace {

// Customers who are visited once and joined by edges of flow 1, which some most violated set does not part.
struct Group {
    std::vector<int> customers;
    double delivery = 0, pickup = 0;
    double excess = 0;  // The flow inside, less the visits.
    uint64_t key = 0;
    std::vector<std::pair<int, double>> edges;
};

std::vector<Group> shrink(std::span<const double> flows, std::span<const double> visits,
                          std::span<const double> deliveries, std::span<const double> pickups) {
    const int vertices = static_cast<int>(deliveries.size());
    std::vector<Group> groups;
    std::vector<int> group_of(vertices, -1);
    std::mt19937_64 random(1);
    for (int seed = 1; seed < vertices; ++seed) {
        if (group_of[seed] >= 0) continue;
        Group group{{seed}, 0, 0, 0, random(), {}};
        group_of[seed] = static_cast<int>(groups.size());
        for (size_t next = 0; next < group.customers.size(); ++next) {
            const int a = group.customers[next];
            group.delivery += deliveries[a];
            group.pickup += pickups[a];
            group.excess -= visits[a];
            for (int b = 1; b < vertices; ++b) {
                if (group_of[b] >= 0 || std::abs(flows[a * vertices + b] - 1) > 1e-6) continue;
                if (visits[a] + visits[b] > 2 + 1e-6) continue;
                group_of[b] = group_of[seed];
                group.customers.push_back(b);
            }
        }
        groups.push_back(group);
    }
    for (int a = 1; a < vertices; ++a) {
        for (int b = 1; b < vertices; ++b) {
            const double flow = flows[a * vertices + b];
            if (group_of[a] == group_of[b])
                groups[group_of[a]].excess += flow / 2;
            else if (flow > 1e-9)
                groups[group_of[a]].edges.emplace_back(group_of[b], flow);
        }
    }
    return groups;
}

// The margin keeps a sum that is a whole number of vehicles from rounding up.
int vehicles_for(double delivery, double pickup) { return static_cast<int>(std::max(delivery, pickup) - 1e-10) + 1; }

class GroupSet {
public:
    explicit GroupSet(const std::vector<Group>& groups)
        : groups_(&groups), sign_(groups.size(), 1), attachment_(groups.size()) {}

    bool has(size_t group) const { return sign_[group] < 0; }
    bool touches(size_t group) const { return attachment_[group] > 1e-9; }
    double attachment(size_t group) const { return attachment_[group]; }
    uint64_t key() const { return key_; }
    int vehicles() const { return vehicles_for(delivery_, pickup_); }
    double violation() const { return key_ ? excess_ + vehicles() : -infinity; }

    double violation_after_flip(size_t index) const {
        const Group& group = (*groups_)[index];
        const double sign = sign_[index];
        if (key_ == group.key) return -infinity;
        return excess_ + sign * (attachment_[index] + group.excess) +
               vehicles_for(delivery_ + sign * group.delivery, pickup_ + sign * group.pickup);
    }

    void flip(size_t index) {
        const Group& group = (*groups_)[index];
        const double sign = std::exchange(sign_[index], -sign_[index]);
        key_ ^= group.key;
        excess_ += sign * (attachment_[index] + group.excess);
        delivery_ += sign * group.delivery;
        pickup_ += sign * group.pickup;
        for (const auto& [other, flow] : group.edges) attachment_[other] += sign * flow;
    }

    CapacityCut cut() const {
        std::vector<int> customers;
        for (size_t index = 0; index < sign_.size(); ++index)
            if (has(index))
                customers.insert(customers.end(), (*groups_)[index].customers.begin(),
                                 (*groups_)[index].customers.end());
        return {customers, vehicles(), violation()};
    }

private:
    const std::vector<Group>* groups_;
    std::vector<double> sign_, attachment_;  // The sign is that of the change that a flip makes.
    uint64_t key_ = 0;
    double excess_ = 0, delivery_ = 0, pickup_ = 0;
};

class Separator {
public:
    Separator(std::vector<Group> groups, double min_violation, Meter& meter)
        : groups_(std::move(groups)), min_violation_(min_violation), meter_(meter) {}

    // Grows a set from each group, by attachment plus `load_weight` times load.
    void grow_all(double load_weight) {
        GroupSet everyone(groups_);
        for (size_t group = 0; group < groups_.size(); ++group) everyone.flip(group);
        std::unordered_set<uint64_t> grown;
        for (size_t seed = 0; seed < groups_.size(); ++seed) {
            GroupSet set(groups_), rest = everyone;
            std::map<int, GroupSet> best;
            // From a set that was grown before, the rest of the way is the same.
            for (size_t next = seed; next < groups_.size(); next = most_attached(set, load_weight)) {
                set.flip(next);
                rest.flip(next);
                if (!grown.insert(set.key()).second) break;
                keep_best(best, set.vehicles(), set);
                keep_best(best, -rest.vehicles(), rest);
            }
            for (auto& [vehicles, start] : best) walk(start);
        }
    }

    std::vector<CapacityCut> cuts() const {
        std::vector<CapacityCut> cuts;
        for (const auto& [key, cut] : found_) cuts.push_back(cut);
        std::stable_sort(cuts.begin(), cuts.end(),
                         [](const auto& a, const auto& b) { return a.violation > b.violation; });
        return cuts;
    }

private:
    static void keep_best(std::map<int, GroupSet>& best, int vehicles, const GroupSet& set) {
        if (set.violation() < -0.6) return;
        const auto [entry, fresh] = best.try_emplace(vehicles, set);
        if (!fresh && set.violation() > entry->second.violation() + 1e-9) entry->second = set;
    }

    size_t most_attached(const GroupSet& set, double load_weight) {
        meter_.add(100 + 3 * static_cast<int64_t>(groups_.size()));
        meter_.check();
        size_t choice = groups_.size();
        double most = -infinity;
        for (size_t group = 0; group < groups_.size(); ++group) {
            if (set.has(group) || !set.touches(group)) continue;
            const double score =
                set.attachment(group) + load_weight * std::max(groups_[group].delivery, groups_[group].pickup);
            if (score > most) most = score, choice = group;
        }
        return choice;
    }

    // Flips the best group not flipped before, until that stops paying or joins an earlier walk.
    void walk(GroupSet& set) {
        constexpr int patience = 6;
        std::vector<char> flipped(groups_.size());
        double best = -infinity;
        uint64_t recorded = 0;
        for (int idle = 0; idle < patience && walked_.insert(set.key()).second; ++idle) {
            if (set.violation() > best + 1e-9) {
                best = set.violation();
                idle = 0;
                if (best >= min_violation_) {
                    found_.erase(std::exchange(recorded, set.key()));
                    found_.emplace(recorded, set.cut());
                }
            }
            size_t choice = groups_.size();
            double most = -infinity;
            for (size_t group = 0; group < groups_.size(); ++group) {
                if (flipped[group] || !(set.has(group) || set.touches(group))) continue;
                if (const double violation = set.violation_after_flip(group); violation > most)
                    most = violation, choice = group;
            }
            if (choice == groups_.size()) return;
            set.flip(choice);
            flipped[choice] = true;
        }
    }

    std::vector<Group> groups_;
    double min_violation_;
    Meter& meter_;
    std::unordered_set<uint64_t> walked_;
    std::map<uint64_t, CapacityCut> found_;
};

}  // namespace

std::vector<CapacityCut> separate_capacity_cuts(std::span<const double> flows, std::span<const double> visits,
                                                std::span<const double> deliveries, std::span<const double> pickups,
                                                double min_violation, Budget& budget) {
    Meter meter(budget);
    Separator separator(shrink(flows, visits, deliveries, pickups), min_violation, meter);
    for (const double load_weight : {0.01, 1.0, 3.0}) separator.grow_all(load_weight);
    return separator.cuts();
}

}  // namespace mipvrp
