// A road whose speed changes with the time of day, also in the middle of a leg (Ichoua, Gendreau and Potvin, 2003).
#pragma once

#include "../resource.hpp"

namespace mipvrp::resources {

// A rising function that is linear between its `bends`. Piece k ends at bend k.
struct Scale {
    std::vector<double> bends, values, slopes;

    size_t piece_of(double x) const { return std::ranges::upper_bound(bends, x) - bends.begin(); }
    double end_of(size_t piece) const { return piece < bends.size() ? bends[piece] : infinity; }
    double on(size_t piece, double x) const {
        if (bends.empty()) return slopes[0] * x;
        const size_t nearest = piece ? piece - 1 : 0;
        return values[nearest] + slopes[piece] * (x - bends[nearest]);
    }
    double operator()(double x) const { return on(piece_of(x), x); }
};

// A leg's `travel` is its time at a factor of 1.
struct Road {
    Scale
        progress;  // From a time to the travel covered by then. Its pieces are the periods, and its slopes the factors.
    Scale moment;  // The inverse.

    // `factors` has one entry more than `changes`. All are above 0.
    Road(std::span<const double> changes, std::span<const double> factors);

    // As a path sees it that runs backwards, with the signs of all times turned.
    Road mirrored() const;
    double arrival(double leaves, double travel) const {
        return travel > 0 ? std::max(moment(progress(leaves) + travel), leaves) : leaves;
    }
    // The least and the greatest factor during some time.
    Window factors_during(const Window& time) const;
};

// A road for each row of `factors`.
std::vector<Road> roads_of(std::span<const double> changes, std::span<const double> factors);

}  // namespace mipvrp::resources
