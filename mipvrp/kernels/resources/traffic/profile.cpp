#include "profile.hpp"

#include <cmath>

namespace mipvrp::resources {
namespace {

using Point = Profile::Point;

double between(const Point& a, const Point& b, double x) { return a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x); }

bool is_same_cost(double a, double b) { return std::abs(a - b) <= noise + 1e-14 * std::abs(a); }

}  // namespace

Profile::Profile(const Window& window, double saving) : points_{{window.low, -saving * window.low}} {
    if (saving > 0 && window.high > window.low) points_.push_back({window.high, -saving * window.high});
}

// On the piece that leads to the point `end`.
double Profile::on_piece(size_t end, double x) const {
    if (end == 0) return front().y;
    return end == points_.size() ? back().y : between(points_[end - 1], points_[end], x);
}

double Profile::at(double x) const {
    return on_piece(std::ranges::upper_bound(points_, x, {}, &Point::x) - points_.begin(), x);
}

// At a drop, the upper value.
double Profile::before(double x) const {
    return on_piece(std::ranges::lower_bound(points_, x, {}, &Point::x) - points_.begin(), x);
}

void Profile::shift(double time, double cost) {
    for (Point& point : points_) point = {point.x + time, point.y + cost};
}

// The window ends no sooner than the profile begins.
void Profile::cut(const Window& window) {
    if (window.high < back().x) {
        const Point last{window.high, at(window.high)};
        while (!empty() && back().x >= last.x) points_.pop_back();
        points_.push_back(last);
    }
    if (window.low > front().x) {
        const Point first{window.low, at(window.low)};
        const auto kept = std::ranges::upper_bound(points_, first.x, {}, &Point::x) - 1;
        *points_.erase(points_.begin(), kept) = first;
    }
}

// It has a point at the window's end, if that is finite, and none if the window is too early.
Profile Profile::part(const Window& window) const {
    if (empty() || window.high < std::max(window.low, front().x)) return {};
    const double begins = std::max(window.low, front().x);
    Profile part({begins, at(begins)});
    for (const Point& point : std::span(std::ranges::upper_bound(points_, begins, {}, &Point::x), points_.end())) {
        if (point.x > window.high) break;
        part.points_.push_back(point);
    }
    if (part.back().x < window.high && window.high < infinity) part.points_.push_back({window.high, at(window.high)});
    return part;
}

void Profile::start_within(const Window& window, double price) {
    const double high = std::max({window.high, window.low, front().x});
    cut({window.low, high});
    if (price == 0) return;
    if (back().x < high) points_.push_back({high, back().y});
    for (Point& point : points_) point.y += price * point.x;
    keep_falling();
}

void Profile::drive(const Road& road, double travel, double price, double deadline) {
    if (travel == 0) return;
    if (price > 0) return drive_or_wait(road, travel, price, deadline);
    remeasure(road.progress);
    shift(travel, 0);
    remeasure(road.moment);
}

void Profile::remeasure(const Scale& scale) {
    thread_local std::vector<Point> measured;
    measured.clear();
    size_t piece = scale.piece_of(front().x);
    for (size_t k = 0; k < points_.size(); ++k) {
        const Point& point = points_[k];
        for (; scale.end_of(piece) <= point.x; ++piece)
            if (scale.bends[piece] < point.x)
                measured.push_back({scale.values[piece], between(points_[k - 1], point, scale.bends[piece])});
        measured.push_back({scale.on(piece, point.x), point.y});
    }
    points_.assign(measured.begin(), measured.end());
}

// Where driving has a price, it may pay to sit out a slow period, also on the road. Those who are under way when a
// period ends have a profile too: by the travel that is left, of which less is never worse.
void Profile::drive_or_wait(const Road& road, double travel, double price, double deadline) {
    Profile arrived, under_way;
    double begins = front().x;
    for (size_t period = road.progress.piece_of(begins);; ++period) {
        const double ends = road.progress.end_of(period), factor = road.progress.slopes[period];
        const double whole_leg = travel / factor, most = factor * (ends - begins);

        Profile resuming = under_way.part({0, most});
        for (Point& point : resuming.points_) point = {begins + point.x / factor, point.y + price * point.x / factor};
        resuming.keep_falling();
        Profile direct = part({begins, ends - whole_leg});
        direct.shift(whole_leg, price * whole_leg);
        direct.lower_to(resuming);
        arrived.append(direct);
        if (ends >= deadline && !arrived.empty()) break;

        under_way = under_way.after_driving(most, price / factor).part({0, travel});
        Profile leaving = part({std::max(begins, ends - whole_leg), ends});
        for (Point& point : leaving.points_)
            point = {travel - factor * (ends - point.x), point.y + price * (ends - point.x)};
        under_way.lower_to(leaving);
        begins = ends;
    }
    *this = std::move(arrived);
    keep_falling();
}

// The points may then rise.
void Profile::append(const Profile& later) {
    for (const Point& point : later.points_) {
        const Point last = empty() ? point : back();
        if (&point == &later.front()) points_.push_back({std::max(point.x, last.x), last.y});
        points_.push_back({std::max(point.x, last.x), point.y});
    }
}

// Of those under way, who may cover up to `most` at a `rate`. They cover none of it, or all, or start from a corner.
Profile Profile::after_driving(double most, double rate) const {
    Profile least = *this;
    least.shift(-most, rate * most);
    least.lower_to(*this);
    const auto to_finish = [&](size_t k) { return points_[k].y + rate * points_[k].x; };
    for (size_t k = 0; k < points_.size(); ++k) {
        if (k > 0 && to_finish(k - 1) < to_finish(k)) continue;
        if (k + 1 < points_.size() && to_finish(k + 1) < to_finish(k)) continue;
        Profile onward({points_[k].x - most, points_[k].y + rate * most});
        onward.points_.push_back(points_[k]);
        least.lower_to(onward);
    }
    return least;
}

void Profile::lower_to(const Profile& other) {
    if (other.empty()) return;
    if (empty()) {
        points_ = other.points_;
        return;
    }
    thread_local std::vector<double> times;
    times.clear();
    for (const Profile* each : {const_cast<const Profile*>(this), &other})
        for (const Point& point : each->points_) times.push_back(point.x);
    std::ranges::sort(times);
    times.erase(std::ranges::unique(times).begin(), times.end());

    thread_local std::vector<Point> least;
    least.clear();
    double own = infinity, theirs = infinity;  // At the time before.
    for (const double x : times) {
        const double own_next = own < infinity ? before(x) : infinity;
        const double theirs_next = theirs < infinity ? other.before(x) : infinity;
        if (std::max(own, theirs) < infinity && (own - theirs) * (own_next - theirs_next) < 0) {
            const double share = (own - theirs) / ((own - theirs) - (own_next - theirs_next));
            least.push_back({std::lerp(least.back().x, x, share), std::lerp(own, own_next, share)});
        }
        if (!least.empty()) least.push_back({x, std::min(own_next, theirs_next)});
        own = x < front().x ? infinity : at(x);
        theirs = x < other.front().x ? infinity : other.at(x);
        least.push_back({x, std::min(own, theirs)});
    }
    points_.assign(least.begin(), least.end());
    simplify();
}

// Where the points rise, waiting is cheaper.
void Profile::keep_falling() {
    if (empty()) return;
    std::vector<Point> falling{front()};
    for (size_t k = 1; k < points_.size(); ++k) {
        const Point &from = points_[k - 1], &to = points_[k];
        const double level = falling.back().y;
        if (to.y >= level) continue;
        falling.push_back({std::lerp(from.x, to.x, (from.y - level) / (from.y - to.y)), level});
        falling.push_back(to);
    }
    points_ = std::move(falling);
    simplify();
}

// Drops the points that the others imply.
void Profile::simplify() {
    size_t kept = 0;
    for (size_t k = 1; k < points_.size(); ++k) {
        const Point next = points_[k], &last = points_[kept];
        const bool is_implied =
            kept == 0 ? next.x == last.x
                      : next.x == points_[kept - 1].x || is_same_cost(last.y, between(points_[kept - 1], next, last.x));
        points_[is_implied ? kept : ++kept] = next;
    }
    while (kept > 0 && is_same_cost(points_[kept].y, points_[kept - 1].y)) --kept;
    points_.resize(kept + 1);
}

Point Profile::cheapest(double rate) const {
    Point best{0, infinity};
    for (const auto& [x, y] : points_)
        if (y + rate * x < best.y - noise) best = {x, y + rate * x};
    return best;
}

double Profile::dearest(double rate) const {
    double most = -infinity;
    for (const auto& [x, y] : points_) most = std::max(most, y + rate * x);
    return most;
}

// Between two points of the other, this is highest above it at a point of its own.
double Profile::most_above(const Profile& other, double limit) const {
    double most = -infinity;
    size_t own = 0;
    for (size_t theirs = 0; theirs < other.points_.size() && most <= limit; ++theirs) {
        const Point& point = other.points_[theirs];
        for (; own < points_.size() && points_[own].x <= point.x; ++own)
            if (theirs > 0 && other.points_[theirs - 1].x < point.x)
                most = std::max(most, points_[own].y - other.on_piece(theirs, points_[own].x));
        most = std::max(most, on_piece(own, point.x) - point.y);
    }
    return most;
}

Point Profile::joined(const Profile& back) const {
    const double first = front().x, last = std::max(first, -back.front().x);
    Point best{0, infinity};
    const auto meet_at = [&](double x, double cost) {
        if (cost < best.y - noise || (cost <= best.y + noise && x < best.x)) best = {x, cost};
    };
    for (const auto& [x, y] : points_)
        if (x <= last) meet_at(x, y + back.at(-x));
    for (const auto& [turned, y] : back.points_)
        if (-turned >= first) meet_at(-turned, at(-turned) + y);
    return best;
}

}  // namespace mipvrp::resources
