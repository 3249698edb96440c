// One step of ruin and recreate, after the string removals of Christiaens and Vanden Berghe (2020).
#pragma once

#include "insertion.hpp"

namespace search {

class Ruiner {
public:
    Ruiner(State& state, Random& random)
        : state_(state), data_(state.data), random_(random), inserter_(state, random), sharing_(state) {}

    // Removes strings of visits near a random customer, and inserts them again with the absent customers nearby.
    void step(const InsertionRules& rules);
    // Inserts the absent customers. False if time ran out first.
    bool complete();

private:
    void swap_tails(int seed);
    void remove_strings(int seed);
    void take_string(const Route& route, int position, double longest);
    void change_vehicle();
    void open_route();
    void sort_removed();

    State& state_;
    const SearchData& data_;
    Random& random_;
    Inserter inserter_;
    Sharing sharing_;
    std::vector<int> removed_, ruined_;
    std::vector<Stop> first_, second_;
};

}  // namespace search
