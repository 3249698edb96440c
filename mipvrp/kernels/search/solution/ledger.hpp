// Where a plan stands in the rules on several routes together: its choices, and its depots' stocks and fees.
#pragma once

#include <span>

#include "../judging/data.hpp"

namespace search {

// For one run of annealing, a depot may be closed to the search, or count as paid for.
enum class Access { Normal, Prepaid, Closed };

class Ledger {
public:
    explicit Ledger(const SearchData& data) : data_(data), rows_(data.rows) { clear(); }

    std::vector<Access> access;  // by depot

    void clear() {
        if (!rows_.any) return;
        served_.assign(rows_.choices.size(), 0);
        routes_.assign(rows_.fees.size(), 0);
        taken_.assign(rows_.stocks.size(), std::vector<double>(rows_.fees.size()));
        access.assign(rows_.fees.size(), Access::Normal);
    }

    // Enters a route that has visits, or with a `sign` of -1 strikes it out.
    void count(const Vehicle& vehicle, std::span<const Stop> stops, int sign) {
        if (!rows_.any) return;
        const int depot = depot_of(vehicle);
        routes_[depot] += sign;
        for (std::size_t stock = 0; stock < taken_.size(); ++stock) taken_[stock][depot] += sign * use(stock, stops);
        if (!rows_.choices.empty()) count_choices(stops, sign);
    }

    void count_choices(std::span<const Stop> stops, int sign) {
        for (const Stop& stop : stops)
            for (const int choice : rows_.choices_of[stop.place]) served_[choice] += sign;
    }

    // Whether more than `others` members of one of the customer's choices are served.
    bool is_crowded(int customer, int others = 0) const {
        return std::ranges::any_of(rows_.choices_of[customer], [&](int choice) { return served_[choice] > others; });
    }
    bool is_unmet(int choice) const { return rows_.choices[choice].required && served_[choice] == 0; }
    int unmet_choices(int customer) const {
        return int(std::ranges::count_if(rows_.choices_of[customer], [&](int choice) { return is_unmet(choice); }));
    }
    int broken_choices() const {
        int broken = 0;
        for (int choice = 0; choice < int(served_.size()); ++choice) broken += is_unmet(choice) || served_[choice] > 1;
        return broken;
    }

    int depot_of(const Vehicle& vehicle) const { return vehicle.depot - data_.customers - 1; }
    bool is_used(int depot) const { return routes_[depot] > 0; }
    bool is_closed(const Vehicle& vehicle) const {
        return rows_.has_fees && access[depot_of(vehicle)] == Access::Closed;
    }

    // Of the depots in use, with or without those that count as paid for.
    double fees(bool with_prepaid) const {
        double total = 0;
        for (int depot = 0; depot < int(routes_.size()); ++depot)
            if (is_used(depot)) total += with_prepaid ? rows_.fees[depot] : fee(depot);
        return total;
    }
    // What one more route adds to the fees, and what one less saves.
    double fee_to_enter(const Vehicle& vehicle) const {
        return rows_.has_fees && !is_used(depot_of(vehicle)) ? fee(depot_of(vehicle)) : 0;
    }
    double fee_to_stay(const Vehicle& vehicle) const {
        return rows_.has_fees && routes_[depot_of(vehicle)] == 1 ? fee(depot_of(vehicle)) : 0;
    }

    // By how much the depots' stocks are overdrawn, as a fault.
    double overdraft() const {
        double total = 0;
        for (std::size_t stock = 0; stock < taken_.size(); ++stock)
            for (int depot = 0; depot < int(routes_.size()); ++depot) total += overdraft(stock, depot, 0);
        return total;
    }
    // How that changes if the vehicle's depot gets these stops too, or with a `sign` of -1 loses them.
    double overdraft_by(const Vehicle& vehicle, std::span<const Stop> stops, int sign = 1) const {
        const int depot = depot_of(vehicle);
        double change = 0;
        for (std::size_t stock = 0; stock < taken_.size(); ++stock)
            change += overdraft(stock, depot, sign * use(stock, stops)) - overdraft(stock, depot, 0);
        return change;
    }

private:
    double fee(int depot) const { return access[depot] == Access::Prepaid ? 0 : rows_.fees[depot]; }

    double use(std::size_t stock, std::span<const Stop> stops) const {
        double total = 0;
        for (const Stop& stop : stops)
            if (data_.is_customer(stop.place)) total += rows_.stocks[stock].per_visit[stop.place];
        return total;
    }

    double overdraft(std::size_t stock, int depot, double more) const {
        return rows_.stocks[stock].weight * excess(taken_[stock][depot] + more, rows_.stocks[stock].limits[depot]);
    }

    const SearchData& data_;
    const Rows& rows_;
    std::vector<int> served_;                 // by choice
    std::vector<int> routes_;                 // by depot
    std::vector<std::vector<double>> taken_;  // by stock and depot
};

}  // namespace search
