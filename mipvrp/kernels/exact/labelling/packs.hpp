// The packs of resources for which labelling is compiled. A new kind of resource joins `Other` and the last pack.
#pragma once

#include "../../resources/battery/battery.hpp"
#include "../../resources/bits.hpp"
#include "../../resources/clock.hpp"
#include "../../resources/day/day.hpp"
#include "../../resources/levels.hpp"
#include "../../resources/load.hpp"
#include "../../resources/pack.hpp"
#include "../../resources/quota.hpp"
#include "../../resources/traffic/traffic.hpp"

namespace mipvrp::resources {

// The data of a resource that is not a sum.
using Other = std::variant<LoadData, QuotaData, ClockData, BitsData, LevelsData, BatteryData, DayData, TrafficData>;

// The leanest come first, and the last is the general one. In each, the kinds that turn most paths down come first.
using Packs = std::tuple<Pack<1>,                                  // Capacity alone.
                         Pack<2>,                                  // With windows, or one more limit.
                         Pack<3, Clock>,                           // A duration with waiting.
                         Pack<5, Load<1>, Quota>,                  // Pickups, a minimum load, or more limits.
                         Pack<5, Bits<2>, Load<2>, Clock, Quota>,  // Shipments, groups, trips and releases.
                         Pack<2, Levels<1>>,                       // A user's resource, a cost on the load, or latency.
                         Pack<3, Load<1>, Levels<3>>,              // A few of those, perhaps with pickups.
                         Pack<3, Battery>,                         // Electric vehicles.
                         Pack<3, Day>,                             // Overtime, breaks or soft windows.
                         Pack<3, Traffic>,                         // Speeds that change with the time of day.
                         Pack<12, Bits<8>, Load<8>, Clock, Quota, Levels<any_size>, Battery, Day, Traffic>>;
inline constexpr int pack_count = std::tuple_size_v<Packs>;

// Calls `visit` with the type of the pack that has this number.
template <int First = 0>
auto with_pack(int number, auto visit) {
    if constexpr (First + 1 < pack_count)
        if (number > First) return with_pack<First + 1>(number, visit);
    return visit(std::type_identity<std::tuple_element_t<First, Packs>>{});
}

// The number of the first pack that holds all these resources, if any does.
inline std::optional<int> choose_pack(const SumsData& sums, const std::vector<Other>& others) {
    const auto can_hold = [&]<class P>(std::type_identity<P>) { return P::can_hold(sums, others); };
    for (int number = 0; number < pack_count; ++number)
        if (with_pack(number, can_hold)) return number;
    return {};
}

}  // namespace mipvrp::resources
