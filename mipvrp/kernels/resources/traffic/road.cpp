#include "road.hpp"

namespace mipvrp::resources {

Road::Road(std::span<const double> changes, std::span<const double> factors) {
    auto& [times, covered, own] = progress;
    own.push_back(factors[0]);
    for (size_t k = 0; k < changes.size(); ++k) {
        if (factors[k + 1] == own.back()) continue;
        covered.push_back(times.empty() ? 0 : covered.back() + own.back() * (changes[k] - times.back()));
        times.push_back(changes[k]);
        own.push_back(factors[k + 1]);
    }
    moment = {covered, times, own};
    for (double& slope : moment.slopes) slope = 1 / slope;
}

Road Road::mirrored() const {
    std::vector<double> changes(progress.bends.rbegin(), progress.bends.rend());
    for (double& change : changes) change = -change;
    return {changes, std::vector<double>(progress.slopes.rbegin(), progress.slopes.rend())};
}

Window Road::factors_during(const Window& time) const {
    size_t period = progress.piece_of(time.low);
    Window factors{progress.slopes[period], progress.slopes[period]};
    while (progress.end_of(period) < time.high) {
        const double factor = progress.slopes[++period];
        factors = {std::min(factors.low, factor), std::max(factors.high, factor)};
    }
    return factors;
}

std::vector<Road> roads_of(std::span<const double> changes, std::span<const double> factors) {
    std::vector<Road> roads;
    const size_t periods = changes.size() + 1;
    for (size_t first = 0; first + periods <= factors.size(); first += periods)
        roads.emplace_back(changes, factors.subspan(first, periods));
    return roads;
}

}  // namespace mipvrp::resources
