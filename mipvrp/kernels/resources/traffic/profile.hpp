// The least cost of being ready by each time: a piecewise linear function that never rises, since a vehicle may wait.
#pragma once

#include "road.hpp"

namespace mipvrp::resources {

// It begins with its first point, and stays level after its last. Two points at one time are a drop.
class Profile {
public:
    struct Point {
        double x, y;
    };

    Profile() = default;
    explicit Profile(Point point) : points_{point} {}
    // Of leaving inside a window, where each unit of time saves so much.
    Profile(const Window& window, double saving);

    bool empty() const { return points_.empty(); }
    const Point& front() const { return points_.front(); }
    const Point& back() const { return points_.back(); }
    size_t size() const { return points_.size(); }
    size_t bytes() const { return points_.capacity() * sizeof(Point); }
    // Before its beginning, that of the beginning.
    double at(double x) const;

    void shift(double time, double cost);
    // If even the beginning is too late for the window, that alone is kept.
    void start_within(const Window& window, double price);
    // Each unit of driving has the `price`. What would arrive after the `deadline` may be left out.
    void drive(const Road& road, double travel, double price, double deadline);

    // The first point with the least cost, if each unit of time adds `rate`, and that cost.
    Point cheapest(double rate) const;
    // The same for the greatest cost at any point.
    double dearest(double rate) const;
    // The most by which this is above another, where that has a value. It may stop counting at `limit`.
    double most_above(const Profile& other, double limit) const;
    // The same as `cheapest` for the sum with a backward path's profile, in which times have the other sign.
    Point joined(const Profile& back) const;

private:
    double before(double x) const;
    double on_piece(size_t end, double x) const;
    Profile part(const Window& window) const;
    void cut(const Window& window);
    void remeasure(const Scale& scale);
    void drive_or_wait(const Road& road, double travel, double price, double deadline);
    Profile after_driving(double most, double rate) const;
    void append(const Profile& later);
    void lower_to(const Profile& other);
    void keep_falling();
    void simplify();

    std::vector<Point> points_;
};

}  // namespace mipvrp::resources
