// A route as the clock sees it: a row of calls, in which reloads and releases are calls like any other.
#pragma once

#include "../../resources/day/day.hpp"
#include "../judging/fold.hpp"

namespace search {

using resources::DayData, resources::Window;

// A drive, and then a stay that starts inside a window.
struct Call {
    int place;
    double travel, stay;
    Window window;
    std::span<const Window> choices{};  // If it has several windows, which `window` may cut short.
    DayData::Prices prices{};

    std::span<const Window> windows() const { return choices.empty() ? std::span(&window, 1) : choices; }
};

// What a route's times cost, and by how much they pass their limits.
struct Times {
    double cost, lateness;
};

inline Verdict with_times(Verdict verdict, const Times& times) {
    verdict.value += times.cost;
    verdict.faults[Lateness] += times.lateness;
    return verdict;
}

struct Agenda {
    std::vector<Call> calls;  // The last is the route's end.
    double driving, busy;
    double late_release;  // By how much the first trip is released after the latest departure.

    // `prices` is by place.
    void fill(const Itinerary& itinerary, std::span<const DayData::Prices> prices) {
        const Vehicle& vehicle = itinerary.vehicle;
        const SearchData& data = itinerary.data;
        const std::span<const Stop> stops = itinerary.stops;
        calls.clear();
        driving = busy = late_release = 0;
        const auto add = [&](const Call& call) {
            calls.push_back(call);
            driving += call.travel;
            busy += call.travel + call.stay;
        };
        const auto leave_depot = [&](int at) {
            const double release = data.trips_matter ? release_after(data, vehicle, stops, at) : 0;
            const double loading = vehicle.sites[stops[at].place].service;
            if (release > vehicle.opens || loading > 0) add({stops[at].place, 0, loading, {release, infinity}});
            if (at == 0) late_release = excess(release, vehicle.latest_start);
        };
        leave_depot(0);
        for (int at = 1; at < std::ssize(stops); ++at) {
            const int place = stops[at].place;
            const Site& site = vehicle.sites[place];
            const double travel = itinerary.travel_to(at);
            if (at + 1 == std::ssize(stops)) {
                add({place, travel, 0, {site.opens, vehicle.closes}});
            } else if (data.is_customer(place)) {
                const bool begins_route = stops[at - 1].place == 0;
                const double latest = begins_route ? std::max(site.opens, vehicle.latest_start) : infinity;
                add({place,
                     travel,
                     site.service,
                     {site.opens, std::min(site.closes, latest)},
                     site.windows,
                     prices[place]});
            } else {
                add({place, travel, vehicle.reload_time, {site.opens, site.closes}});
                leave_depot(at);
            }
        }
    }
};

}  // namespace search
