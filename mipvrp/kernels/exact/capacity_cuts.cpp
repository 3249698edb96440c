// Rounded capacity cuts: sets grown greedily from each customer, then improved one customer at a time.
#include <cmath>
#include <map>

#include "separation.hpp"

namespace mipvrp {

namespace {

struct Support {
    std::span<const double> deliveries, pickups;
    std::vector<std::vector<std::pair<int, double>>> edges;
    int vertices() const { return static_cast<int>(edges.size()); }
};

// The margin keeps a sum that is a whole number of vehicles from rounding up.
int vehicles_for(double delivery, double pickup) {
    return std::max(1, static_cast<int>(std::ceil(std::max(delivery, pickup) - 1e-10)));
}

class CustomerSet {
public:
    explicit CustomerSet(const Support& support)
        : support_(&support), inside_(support.vertices()), attachment_(support.vertices()) {}

    bool has(int customer) const { return inside_[customer]; }
    double attachment(int customer) const { return attachment_[customer]; }
    int vehicles() const { return vehicles_for(delivery_, pickup_); }
    double violation() const { return flow_ - size_ + vehicles(); }

    double violation_after_flip(int customer) const {
        const int sign = has(customer) ? -1 : 1;
        if (size_ + sign < 2) return -infinity;
        return flow_ - size_ + sign * (attachment_[customer] - 1) +
               vehicles_for(delivery_ + sign * support_->deliveries[customer], pickup_ + sign * support_->pickups[customer]);
    }

    void flip(int customer) {
        const int sign = has(customer) ? -1 : 1;
        inside_[customer] = sign > 0;
        size_ += sign;
        flow_ += sign * attachment_[customer];
        delivery_ += sign * support_->deliveries[customer];
        pickup_ += sign * support_->pickups[customer];
        for (const auto& [other, flow] : support_->edges[customer]) attachment_[other] += sign * flow;
    }

    std::vector<int> customers() const {
        std::vector<int> members;
        for (int customer = 1; customer < support_->vertices(); ++customer)
            if (has(customer)) members.push_back(customer);
        return members;
    }

private:
    const Support* support_;
    std::vector<char> inside_;
    std::vector<double> attachment_;
    int size_ = 0;
    double flow_ = 0, delivery_ = 0, pickup_ = 0;
};

// The best set on a short walk that flips the best customer not flipped before.
CustomerSet improved(CustomerSet set, int vertices, Meter& meter) {
    constexpr int patience = 4;
    CustomerSet best = set;
    std::vector<char> flipped(vertices);
    for (int idle = 0; idle < patience; ++idle) {
        int choice = 0;
        double most = -infinity;
        for (int customer = 1; customer < vertices; ++customer) {
            if (flipped[customer] || (!set.has(customer) && set.attachment(customer) < 1e-9)) continue;
            if (const double violation = set.violation_after_flip(customer); violation > most) {
                most = violation;
                choice = customer;
            }
        }
        meter.add(5 * vertices);
        if (!choice) break;
        set.flip(choice);
        flipped[choice] = true;
        if (most > best.violation() + 1e-9) {
            best = set;
            idle = -1;
        }
    }
    return best;
}

// For each number of vehicles, the most violated among the sets grown from `seed` and their complements.
std::map<int, CustomerSet> promising_sets(const Support& support, const CustomerSet& everyone, int seed,
                                          double load_weight) {
    std::map<int, CustomerSet> best;
    auto consider = [&](int key, const CustomerSet& set) {
        if (set.violation() < -0.4) return;
        const auto [entry, fresh] = best.try_emplace(key, set);
        if (!fresh && set.violation() > entry->second.violation() - 1e-9) entry->second = set;
    };
    CustomerSet set(support), rest = everyone;
    for (int next = seed; next;) {
        set.flip(next);
        rest.flip(next);
        consider(set.vehicles(), set);
        consider(-rest.vehicles(), rest);
        next = 0;
        double most = -infinity;
        for (int customer = 1; customer < support.vertices(); ++customer) {
            if (set.has(customer) || set.attachment(customer) < 1e-9) continue;
            const double load = std::max(support.deliveries[customer], support.pickups[customer]);
            if (const double score = set.attachment(customer) + load_weight * load; score > most) {
                most = score;
                next = customer;
            }
        }
    }
    return best;
}

}  // namespace

std::vector<CapacityCut> separate_capacity_cuts(std::span<const double> flows, std::span<const double> deliveries,
                                                std::span<const double> pickups, double min_violation, Budget& budget) {
    const int vertices = static_cast<int>(deliveries.size());
    Support support{deliveries, pickups, std::vector<std::vector<std::pair<int, double>>>(vertices)};
    for (int a = 1; a < vertices; ++a)
        for (int b = 1; b < vertices; ++b)
            if (a != b && flows[a * vertices + b] > 1e-9) support.edges[a].emplace_back(b, flows[a * vertices + b]);
    CustomerSet everyone(support);
    for (int customer = 1; customer < vertices; ++customer) everyone.flip(customer);

    Meter meter(budget);
    std::map<std::vector<int>, CapacityCut> found;
    for (int seed = 1; seed < vertices; ++seed) {
        for (const double load_weight : {0.01, 1.0}) {
            meter.add(3 * vertices * vertices);
            meter.check();
            for (const auto& [key, start] : promising_sets(support, everyone, seed, load_weight)) {
                const CustomerSet set = improved(start, vertices, meter);
                if (set.violation() < min_violation) continue;
                std::vector<int> customers = set.customers();
                if (customers.size() > 1) found.try_emplace(customers, CapacityCut{customers, set.vehicles(), set.violation()});
            }
        }
    }
    std::vector<CapacityCut> cuts;
    for (auto& [customers, cut] : found) cuts.push_back(std::move(cut));
    std::stable_sort(cuts.begin(), cuts.end(), [](const auto& a, const auto& b) { return a.violation > b.violation; });
    return cuts;
}

}  // namespace mipvrp
