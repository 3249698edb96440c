// A small linear program whose unknowns and costs are not negative, so that the dual simplex method can start at 0.
#pragma once

#include <numeric>

#include "../resource.hpp"

namespace mipvrp::resources {

// A list of weights may be shorter than the unknowns.
class LinearProgram {
public:
    void add_costs(const std::vector<double>& weights) {
        costs_.weights.resize(std::max(costs_.weights.size(), weights.size()));
        for (size_t k = 0; k < weights.size(); ++k) costs_.weights[k] += weights[k];
    }

    void require(std::vector<double> weights, double low, double high) {
        if (low > 0) slacks_.push_back({weights, -low});
        for (double& weight : weights) weight = -weight;
        if (high < infinity) slacks_.push_back({std::move(weights), high});
    }

    // Infinite if there is no solution. Bland's rule keeps it from cycling.
    double least_cost() {
        size_t size = costs_.weights.size();
        for (const Line& slack : slacks_) size = std::max(size, slack.weights.size());
        std::vector<size_t> names(size);
        std::iota(names.begin(), names.end(), 0);
        costs_.weights.resize(size);
        for (size_t k = 0; k < slacks_.size(); ++k) slacks_[k].weights.resize(size), slacks_[k].name = size + k;
        while (true) {
            Line* broken = nullptr;
            for (Line& slack : slacks_)
                if (slack.value < -zero && (!broken || slack.name < broken->name)) broken = &slack;
            if (!broken) return costs_.value;
            size_t entering = size;
            double least = infinity;
            for (size_t k = 0; k < size; ++k) {
                if (broken->weights[k] < zero) continue;
                const double ratio = costs_.weights[k] / broken->weights[k];
                if (ratio < least - zero || (ratio < least + zero && names[k] < names[entering]))
                    least = ratio, entering = k;
            }
            if (entering == size) return infinity;
            pivot(*broken, entering);
            std::swap(broken->name, names[entering]);
        }
    }

private:
    // An affine function of the unknowns that are not in the basis.
    struct Line {
        std::vector<double> weights;
        double value = 0;
        size_t name = 0;
    };
    static constexpr double zero = 1e-8;

    void pivot(Line& leaving, size_t entering) {
        const double scale = -1 / leaving.weights[entering];
        leaving.weights[entering] = -1;
        for (double& weight : leaving.weights) weight *= scale;
        leaving.value *= scale;
        const auto substitute = [&](Line& line) {
            const double share = std::exchange(line.weights[entering], 0);
            for (size_t k = 0; share != 0 && k < line.weights.size(); ++k)
                line.weights[k] += share * leaving.weights[k];
            line.value += share * leaving.value;
        };
        substitute(costs_);
        for (Line& slack : slacks_)
            if (&slack != &leaving) substitute(slack);
    }

    Line costs_;
    std::vector<Line> slacks_;  // None may be negative.
};

}  // namespace mipvrp::resources
