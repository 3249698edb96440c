// When a vehicle can be at a stop, and with what charge. Labelling and local search share it.
//
// Charge is measured in the time that it takes to charge, and a battery's `lack` is the time that would fill it. With
// partial charging a path can be at its last stop at any time t and with any lack e such that
//
//     t >= now,   e >= lack,   t + e >= filled.
//
// These are the three resources of Desaulniers, Errico, Irnich and Schneider (2016). With full charging, `filled` is
// now + lack. Each step only adds constants to them and takes maxima. So each is a maximum of a few terms in whatever
// is still open, such as the departure, and so is whatever the rest of a route makes of them.
#pragma once

#include "../resource.hpp"

namespace mipvrp::resources {

// The greatest of some open values, each plus its entry. The first value is 0, and an entry may be `never`.
template <int N>
using Terms = std::array<double, N>;
inline constexpr double never = -infinity;

template <size_t N>
void add(std::array<double, N>& terms, double amount) {
    for (double& term : terms) term += amount;
}
template <size_t N>
void lift(std::array<double, N>& terms, const std::array<double, N>& other, double amount) {
    for (size_t k = 0; k < N; ++k) terms[k] = std::max(terms[k], other[k] + amount);
}

// The open values: 0, the departure, the release of the trip, and the sum of the last two.
enum Open { Constant, Departure, Release, ReleaseAndDeparture };

// Of a path from the depot, in the first N open values.
template <int N>
struct Readiness {
    Terms<N> now, filled, lack;
    Terms<N> excess;  // The most by which it passes a limit.

    static Readiness leaving(double earliest, double latest) {
        Readiness start;
        start.lack.fill(never);
        start.now = start.excess = start.lack;
        start.lack[Constant] = 0;
        start.now[Constant] = earliest;
        for (int open = Departure; open <= Release && open < N; ++open)
            start.now[open] = 0, start.excess[open] = -latest;
        start.filled = start.now;
        return start;
    }

    void stay(double time) { add(now, time), add(filled, time); }

    // What the battery could not hold must have been charged before.
    void drive(double time, double charge, double full_charge) {
        add(now, time), add(filled, time + charge), add(lack, charge);
        lift(now, filled, -full_charge);
        lift(excess, lack, -full_charge);
    }

    void wait_until(double opens) {
        now[Constant] = std::max(now[Constant], opens);
        lift(filled, lack, opens);
    }

    // A deadline leaves less time for charging before it.
    void start_by(double closes, bool partial) {
        lift(excess, now, -closes);
        if (partial) lift(lack, filled, -closes);
    }

    void charge(bool partial) {
        if (!partial) now = filled;
        lack.fill(never);
        lack[Constant] = 0;
    }

    double shortest_duration() const {
        return std::max(now[Departure], now[Constant] - std::max(-excess[Departure], 0.0));
    }

    // The trip waits for a release that is still open.
    void begin_trip() {
        for (Terms<N>* terms : {&now, &filled, &lack, &excess})
            (*terms)[Release] = (*terms)[ReleaseAndDeparture] = never;
        now[Release] = 0;
        filled[Release] = lack[Constant];
        filled[ReleaseAndDeparture] = lack[Departure];
    }

    void learn_release(double release) {
        for (Terms<N>* terms : {&now, &filled, &lack, &excess}) {
            (*terms)[Constant] = std::max((*terms)[Constant], (*terms)[Release] + release);
            (*terms)[Departure] = std::max((*terms)[Departure], (*terms)[ReleaseAndDeparture] + release);
        }
    }
};

// What a path to the depot makes of a readiness: the greatest of 0, now, filled and lack, each plus its entry.
// Each function puts the step of the same name before the path.
struct Demand {
    double constant = never, now = never, filled = never, lack = never;

    void stay(double time) { now += time, filled += time; }
    void drive(double time, double charge, double full_charge) {
        filled = std::max(filled, now - full_charge) + time + charge;
        now += time, lack += charge;
    }
    void wait_until(double opens) {
        constant = std::max(constant, now + opens);
        lack = std::max(lack, filled + opens);
    }
    void start_by(double closes, bool partial) {
        if (partial) filled = std::max(filled, lack - closes);
    }
    void charge(bool partial) {
        constant = std::max(constant, std::exchange(lack, never));
        if (!partial) filled = std::max(filled, std::exchange(now, never));
    }

    // The least that it adds to the time.
    double on_time() const { return std::max(now, filled); }

    template <int N>
    double of(const Readiness<N>& path, Open open) const {
        const double by_path = std::max({path.now[open] + now, path.filled[open] + filled, path.lack[open] + lack});
        return open == Constant ? std::max(by_path, constant) : by_path;
    }
};

// Of a path to the depot: by how much it passes a limit, and when it ends.
struct Demands {
    Demand excess, end{.now = 0};
    std::array<double, 8> unused{};  // It shares its room with a readiness.

    void stay(double time) { excess.stay(time), end.stay(time); }
    void drive(double time, double charge, double full_charge) {
        excess.lack = std::max(excess.lack, -full_charge);
        excess.drive(time, charge, full_charge), end.drive(time, charge, full_charge);
    }
    void wait_until(double opens) { excess.wait_until(opens), end.wait_until(opens); }
    void start_inside(const Window& window, bool partial) {
        excess.start_by(window.high, partial), end.start_by(window.high, partial);
        excess.now = std::max(excess.now, -window.high);
        wait_until(window.low);
    }
    void charge(bool partial) { excess.charge(partial), end.charge(partial); }

    double latest_start() const { return -excess.on_time(); }
    double shortest_duration() const { return std::max(end.on_time(), end.constant - latest_start()); }
};

}  // namespace mipvrp::resources
