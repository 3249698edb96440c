#include "zone.hpp"

#include <cmath>

namespace mipvrp::resources {

namespace {

// A bound that others imply to within this is no bound of its own. That can only lower a cost, by next to nothing.
constexpr double implied = 1e-10;
constexpr int several = -1;

}  // namespace

Zone::Zone(int unknowns) {
    while (size_ < unknowns) add_unknown();
}

Zone::Zone(const Zone& other) {
    bounds_.reserve((other.size_ + 1) * (other.size_ + 1));
    if (other.has_costs()) hinges_.reserve(other.hinges_.size() + 4);
    *this = other;
}

Zone Zone::beside_mirrored(const Zone& other) const {
    const int offset = size_ - 1;
    Zone both(0);
    both.size_ = size_ + other.size_ - 1;
    both.cost_ = cost_ + other.cost_;
    both.bounds_.resize(both.size_ * both.size_);
    std::ranges::copy(bounds_, both.bounds_.begin());
    for (int x = 1; x < other.size_; ++x) {
        for (int own = 0; own < size_; ++own) {
            both.bound(x + offset, own) = other.most(zero, x) + most(zero, own);
            both.bound(own, x + offset) = most(own, zero) + other.most(x, zero);
        }
        for (int y = 1; y < other.size_; ++y) both.bound(x + offset, y + offset) = other.most(y, x);
    }
    both.hinges_.reserve(hinges_.size() + other.hinges_.size());
    both.hinges_.assign(hinges_.begin(), hinges_.end());
    for (const auto& [x, at, slope] : other.hinges_) both.hinges_.push_back({x + offset, -at, -slope});
    return both;
}

double Zone::cheapest_from(int x) const {
    double value = lowest(x);
    for (const Hinge& hinge : hinges_)
        if (hinge.unknown == x && hinge.slope < 0) value = std::max(value, hinge.at);
    return value;
}

double Zone::highest_wanted(int x, int ignored) const {
    double value = cheapest_from(x);
    for (int y = 1; y < size_; ++y)
        if (y != x && y != ignored && most(y, x) < infinity) value = std::max(value, highest(y) - most(y, x));
    return value;
}

int Zone::add_unknown() {
    bounds_.resize((size_ + 1) * (size_ + 1), infinity);
    bounds_.back() = 0;
    return size_++;
}

double Zone::require(int x, int y, double wanted) {
    if (wanted >= most(x, y)) return 0;
    const double possible = std::max(wanted, -most(y, x));
    for (int from = 0; from < size_; ++from) {
        const double to_y = most(from, x) + possible;
        if (from == y || !(to_y < most(from, y))) continue;
        for (int to = 0; to < size_; ++to)
            if (to != from) bound(from, to) = std::min(most(from, to), to_y + most(y, to));
    }
    return possible - wanted;
}

void Zone::add_cost(const Hinge& added) {
    const int x = added.unknown;
    const bool rises = added.slope > 0;
    if (added.slope == 0 || (rises ? added.at >= highest(x) : added.at <= lowest(x))) return;
    for (Hinge& hinge : hinges_)
        if (hinge.unknown == x && (hinge.slope > 0) == rises && std::abs(hinge.at - added.at) <= noise) {
            hinge.slope += added.slope;
            return;
        }
    hinges_.push_back(added);
}

void Zone::shift(int x, double amount) {
    for (int y = 0; y < size_; ++y)
        if (y != x) bound(x, y) += amount, bound(y, x) -= amount;
    for (Hinge& hinge : hinges_)
        if (hinge.unknown == x) hinge.at += amount;
}

void Zone::let_rise(int x) {
    keep_past(x);
    for (int y = 0; y < size_; ++y)
        if (y != x) bound(x, y) = infinity;
}

void Zone::let_fall(int x) {
    keep_past(x);
    for (int y = 0; y < size_; ++y)
        if (y != x) bound(y, x) = infinity;
}

void Zone::set_free(int x) {
    keep_past(x);
    for (int y = 0; y < size_; ++y)
        if (y != x) bound(x, y) = bound(y, x) = infinity;
}

void Zone::stop_at_slope(int x, double slope) {
    if (!has_cost(x)) return;
    std::ranges::sort(hinges_, {}, &Hinge::at);
    for (const Hinge& hinge : hinges_) {
        if (hinge.unknown == x) slope -= hinge.slope;
        if (slope > 0) continue;
        require(x, zero, hinge.at);
        break;
    }
    std::erase_if(hinges_, [&](const Hinge& hinge) { return hinge.unknown == x && hinge.at >= highest(x); });
}

// An unknown between one below it and one above it lies at its cheapest value unless one of them pushes it away, and
// they can't both. So its costs for being high pass to the one below, and those for being low to the one above.
void Zone::tidy(int outer) {
    for (int x = size_ - 1; x >= outer; --x)
        if (!has_cost(x)) remove(x);
    for (int x = size_ - 1; x >= outer; --x) {
        settle_costs(x);
        const int below = heir(x, false), above = heir(x, true);
        if (below == several || above == several) continue;
        for (size_t k = 0, count = hinges_.size(); k < count; ++k) {
            const auto [unknown, at, slope] = hinges_[k];
            if (unknown != x) continue;
            if (slope > 0 && below != zero) add_cost({below, at + most(below, x), slope});
            if (slope < 0 && above != zero) add_cost({above, at - most(x, above), slope});
        }
        remove(x);
        x = size_;  // Those that had to stay may go now.
    }
}

double Zone::least_lead(const Zone& other, int moved, double cap) const {
    if (size_ > other.size_) return infinity;
    double lead = cap - highest(moved);
    for (int y = 1; y < size_; ++y)
        if (y != moved && most(moved, y) < infinity)
            lead = std::max(lead, std::min(other.most(moved, y), cap - other.lowest(y)) - most(moved, y));
    return lead;
}

double Zone::most_above(const Zone& other, const Move& move, double limit) const {
    double above = cost_ - other.cost_;
    if (size_ > other.size_ || above > limit) return infinity;
    // Counting takes no branch.
    int tighter = 0;
    for (size_t k = 0; k < bounds_.size(); ++k) tighter += is_above(other.bounds_[k], bounds_[k]);
    for (int y = 0; y < size_; ++y) tighter -= is_above(other.most(move.moved, y), most(move.moved, y));
    if (tighter) return infinity;
    for (int x = 1; x < size_; ++x) {
        if (!has_cost(x)) continue;
        const double lead = x == move.moved ? move.lead : 0;
        const double low = other.lowest(x), high = x == move.moved ? move.cap : other.highest(x);
        // The difference peaks only at an end, or where the other's cost bends.
        const auto difference = [&](double value) {
            return std::isinf(value) ? cost_at(x, value) : cost_at(x, value - lead) - other.cost_at(x, value);
        };
        double peak = std::max(difference(low), difference(high));
        for (const Hinge& hinge : other.hinges_)
            if (hinge.unknown == x && low < hinge.at && hinge.at < high) peak = std::max(peak, difference(hinge.at));
        above += peak;
        if (above > limit) return infinity;
    }
    return above;
}

double Zone::least_cost_of_meeting(const Zone& other, int x) const {
    const double low = lowest(x), high = std::max(low, -other.lowest(x));
    const auto both = [&](double value) { return cost_at(x, value) + other.cost_at(x, -value); };
    // One falls and the other rises, so the least is at the lower end or where either bends.
    double least = both(low);
    for (const Hinge& hinge : hinges_)
        if (hinge.unknown == x && hinge.at > low) least = std::min(least, both(std::min(hinge.at, high)));
    if (!has_cost(x)) return least;
    for (const Hinge& hinge : other.hinges_)
        if (hinge.unknown == x && low < -hinge.at && -hinge.at < high) least = std::min(least, both(-hinge.at));
    return least;
}

bool Zone::has_cost(int x) const {
    return std::ranges::any_of(hinges_, [&](const Hinge& hinge) { return hinge.unknown == x; });
}

double Zone::cost_at(int x, double value) const {
    double cost = 0;
    for (const Hinge& hinge : hinges_)
        if (hinge.unknown == x) cost += hinge.cost(value);
    return cost;
}

// Hands x's costs to an inner unknown that equals it.
void Zone::keep_past(int x) {
    if (!has_cost(x)) return;
    const int past = add_unknown();
    for (int y = 0; y < past; ++y) bound(past, y) = most(x, y), bound(y, past) = most(y, x);
    for (Hinge& hinge : hinges_)
        if (hinge.unknown == x) hinge.unknown = past;
}

// The last unknown takes its number.
void Zone::remove(int x) {
    const int last = --size_;
    for (int y = 0; y < last; ++y)
        if (y != x) bound(x, y) = most(last, y), bound(y, x) = most(y, last);
    bounds_.resize(last * last);
    std::erase_if(hinges_, [&](const Hinge& hinge) { return hinge.unknown == x; });
    for (Hinge& hinge : hinges_)
        if (hinge.unknown == last) hinge.unknown = x;
}

// Makes the least of x's cost certain. Then the hinges below its cheapest value fall, and those above it rise.
void Zone::settle_costs(int x) {
    const auto first = std::ranges::partition(hinges_, [&](const Hinge& hinge) { return hinge.unknown != x; }).begin();
    const std::span own(first, hinges_.end());
    if (own.empty()) return;
    std::ranges::sort(own, {}, &Hinge::at);
    double falling = 0;
    for (const Hinge& hinge : own) falling += std::max(0.0, -hinge.slope);
    size_t turn = 0;
    for (; turn + 1 < own.size() && falling > std::abs(own[turn].slope); ++turn) falling -= std::abs(own[turn].slope);

    const double low = lowest(x), high = std::max(low, highest(x));
    cost_ += cost_at(x, std::clamp(own[turn].at, low, high));
    for (size_t k = 0; k < own.size(); ++k) {
        own[k].at = std::clamp(own[k].at, low, high);
        own[k].slope = k < turn ? -std::abs(own[k].slope) : std::abs(own[k].slope);
    }
    falling = std::min(falling, own[turn].slope);
    own[turn].slope -= falling;
    hinges_.push_back({x, own[turn].at, -falling});
    std::erase_if(hinges_, [&](const Hinge& hinge) {
        const bool is_idle = hinge.slope > 0 ? hinge.at >= high : hinge.slope == 0 || hinge.at <= low;
        return hinge.unknown == x && is_idle;
    });
}

// The unknown by which all others bound x from one side: `zero` if none does or no cost minds that, or else `several`.
int Zone::heir(int x, bool above) const {
    const auto minds = [&](const Hinge& hinge) { return hinge.unknown == x && (hinge.slope < 0) == above; };
    if (std::ranges::none_of(hinges_, minds)) return zero;
    const auto gap = [&](int from, int to) { return above ? most(from, to) : most(to, from); };
    const auto leads_by = [&](int next, int y) { return gap(x, y) >= gap(x, next) + gap(next, y) - implied; };
    for (int next = 0; next < size_; ++next) {
        bool is_only = next != x;
        for (int y = 1; y < size_ && is_only; ++y) is_only = y == x || leads_by(zero, y) || leads_by(next, y);
        if (is_only) return next;
    }
    return several;
}

}  // namespace mipvrp::resources
