// Unknown numbers, mostly times, with a bound on the difference of each two and a convex cost on each.
// The bounds are a zone as in timed automata (Dill 1990), and are kept as tight as they imply.
#pragma once

#include "../resource.hpp"

namespace mipvrp::resources {

// The first unknowns are the outer ones, of which the rest of a route can still ask something. `zero` is one of them.
// The inner ones after them stand for moments of the past, and are kept only while their costs can't be passed on.
class Zone {
public:
    static constexpr int zero = 0;

    // The cost `slope` for each unit by which `unknown` lies above `at`, or below it if the slope is negative.
    struct Hinge {
        int unknown;
        double at, slope;

        double cost(double value) const { return std::max(0.0, slope * (value - at)); }
    };
    // The cost `slope` for each unit by which `later` - `earlier` is more than `free`.
    struct Span {
        int later, earlier;
        double free, slope;
    };

    explicit Zone(int unknowns);
    // A copy has room for the inner unknown and the costs that a step mostly adds.
    Zone(const Zone& other);
    Zone(Zone&&) = default;
    Zone& operator=(const Zone&) = default;
    Zone& operator=(Zone&&) = default;
    // Two zones side by side. The second has all its signs turned, and `size() - 1` is added to its unknowns.
    Zone beside_mirrored(const Zone& other) const;

    int size() const { return size_; }
    size_t bytes() const { return bounds_.capacity() * sizeof(double) + hinges_.capacity() * sizeof(Hinge); }
    bool has_costs() const { return !hinges_.empty(); }
    // What is paid wherever the unknowns lie.
    double certain_cost() const { return cost_; }
    // The most that x - y can be.
    double most(int x, int y) const { return bounds_[cell(x, y)]; }
    double lowest(int x) const { return -most(zero, x); }
    double highest(int x) const { return most(x, zero); }
    // Above this value, nothing but `ignored` gains from a greater x.
    double highest_wanted(int x, int ignored) const;
    // The same for x's own costs and its lower bound alone.
    double cheapest_from(int x) const;

    // A new inner unknown, without bounds.
    int add_unknown();
    // Imposes x - y <= bound, or as nearly that as it can. Returns by how much it falls short.
    double require(int x, int y, double bound);
    void add_cost(const Hinge& hinge);
    void shift(int x, double amount);
    // From now on, x is any value above the one that it was; below it; or any value at all.
    void let_rise(int x);
    void let_fall(int x);
    void set_free(int x);
    // Bounds an x that may fall, where its cost begins to rise by `slope` or more.
    void stop_at_slope(int x, double slope);
    // Takes out the inner unknowns that it can.
    void tidy(int outer);

    // The most that this costs beyond another, at any point of that; infinite if it lacks one. This zone has `moved`
    // lower by `lead`, and the other's points are taken to have it at `cap` at most. A result
    // above `limit` may be infinite too.
    struct Move {
        int moved;
        double lead, cap;
    };
    double most_above(const Zone& other, const Move& move, double limit) const;
    // The least lead with which this zone has room for the other's `moved`.
    double least_lead(const Zone& other, int moved, double cap) const;

    // The least that the costs on x in two zones add up to, where it may rise in both and the two are at most 0
    // together.
    double least_cost_of_meeting(const Zone& other, int x) const;
    // The least cost of any point, with further costs on differences.
    double least_cost(std::span<const Span> spans) const;

private:
    // Each unknown adds a border to the square of those before it, so nothing moves when one comes.
    static int cell(int x, int y) { return x < y ? y * y + x : x * x + x + y; }
    double& bound(int x, int y) { return bounds_[cell(x, y)]; }
    bool has_cost(int x) const;
    double cost_at(int x, double value) const;
    void keep_past(int x);
    void remove(int x);
    void settle_costs(int x);
    int heir(int x, bool above) const;

    int size_ = 0;
    double cost_ = 0;
    std::vector<double> bounds_;
    std::vector<Hinge> hinges_;
};

}  // namespace mipvrp::resources
