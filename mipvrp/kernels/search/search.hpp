// What Python calls. One search belongs to one thread, and its results depend only on its seed and its earlier calls.
#pragma once

#include <cstdint>
#include <map>

#include "moves/ruin.hpp"
#include "solution/route_log.hpp"

namespace search {

class Search {
public:
    Search(const SearchData& data, std::uint64_t seed);

    const SearchData& data() const { return data_; }

    // Takes the customers off the routes, then inserts them in turn where they break no limit and cost least.
    Plan insert(const std::vector<PlannedRoute>& routes, const std::vector<int>& customers, bool may_open,
                const Deadline& deadline);

    // Completes the routes, descends, anneals and descends again. The temperature falls from `heat` to `chill`, in
    // units of the mean cost of a leg. Returns the best feasible plan seen, or else the last plan. It looks only at
    // plans of up to `most_routes`, unless their load needs more.
    Plan improve(const std::vector<PlannedRoute>& routes, std::int64_t iterations, double heat, double chill,
                 int most_routes, const Deadline& deadline);

    // Empties routes of a feasible plan, one by one, for as long as their customers find room elsewhere. The last route
    // may take a hundred times the steps of one call, so a call goes on with any unfinished attempt at the same number.
    Plan shrink(const std::vector<PlannedRoute>& routes, std::int64_t iterations, const Deadline& deadline);

    // From now on, annealing logs the routes of the plans that it accepts at up to this cost.
    void log_routes_below(double cost) { logged_cost_ = cost; }
    std::vector<PlannedRoute> take_logged_routes() { return log_.take(); }

private:
    // Routes that still leave out customers, and for how many steps each customer has been left out.
    struct Attempt {
        std::vector<PlannedRoute> routes;
        std::vector<double> absences;
    };

    bool is_precious(int customer) const;
    void set_usual_prices(double unit);
    void place_absent(std::vector<double>& absences);
    void load_within_fleet(const std::vector<PlannedRoute>& routes, int most_routes);
    void dissolve(int route);
    void move_to_other_depots(double heat);
    void settle(const Deadline& deadline);
    void anneal(std::int64_t iterations, double heat, double chill, const Deadline& deadline);
    Faults moderate_prices() const;
    void adapt_prices(const Faults& broken_shares);
    double mean_leg_cost() const;
    int fewest_conceivable_routes() const;
    void record(const Verdict& verdict);

    const SearchData& data_;
    Random random_;
    State state_;
    Ruiner ruiner_;
    Faults usual_prices_, prices_;
    Plan best_;
    double best_distance_ = infinity;
    bool was_ever_feasible_ = false;
    // Until a feasible plan has served all precious customers, the prices of faults must outweigh their penalties.
    bool is_crowded_ = false, has_served_the_precious_ = false;
    double penalty_spread_ = 0;
    std::map<int, Attempt> attempts_;  // by the number of routes
    RouteLog log_;
    double logged_cost_ = -infinity;
};

}  // namespace search
