// The feasible routes that annealing has passed through, for recombination.
#pragma once

#include <unordered_map>
#include <utility>

#include "../control.hpp"
#include "state.hpp"

namespace search {

class RouteLog {
public:
    explicit RouteLog(const SearchData& data) : data_(data), words_(data.sites.size()) {
        Random random(0);
        for (int place = 0; place <= data.customers; ++place) words_[place] = random.bits();
    }

    // Keeps a route if it is the cheapest so far for its vehicle and its customers.
    void note(const Route& route) {
        if (route.empty() || fresh_.size() >= most_fresh || route.verdict.broken()) return;
        std::uint64_t key = std::uint64_t(route.vehicle);
        for (const Stop& stop : route.inner()) key += words_[stop.place];
        if (cheapest_.size() >= most_known) cheapest_.clear();
        double& cheapest = cheapest_.try_emplace(key, infinity).first->second;
        if (route.verdict.value >= cheapest * (1 - 1e-12)) return;
        cheapest = route.verdict.value;
        const auto [entry, is_new] = positions_.try_emplace(key, fresh_.size());
        if (is_new) fresh_.emplace_back();
        fresh_[entry->second] = planned(data_, route.vehicle, route.stops);
    }

    // The routes that were kept since the last call.
    std::vector<PlannedRoute> take() {
        positions_.clear();
        return std::exchange(fresh_, {});
    }

private:
    static constexpr std::size_t most_fresh = 30'000, most_known = 500'000;

    const SearchData& data_;
    std::vector<std::uint64_t> words_;
    std::unordered_map<std::uint64_t, double> cheapest_;
    std::unordered_map<std::uint64_t, std::size_t> positions_;
    std::vector<PlannedRoute> fresh_;
};

}  // namespace search
