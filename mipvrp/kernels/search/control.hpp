// Chance and time.
#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace search {

// SplitMix64. The standard distributions differ between libraries, and a seed must repeat everywhere.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t bits() {
        std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
        return mixed ^ mixed >> 31;
    }
    // In (0, 1).
    double unit() { return (double(bits() >> 24) + 0.5) * 0x1p-40; }
    int below(std::size_t count) { return int(unit() * double(count)); }
    bool chance(double probability) { return unit() < probability; }
    void shuffle(std::vector<int>& values) {
        for (std::size_t left = values.size(); left > 1; --left) std::swap(values[left - 1], values[below(left)]);
    }

private:
    std::uint64_t state_;
};

// What a slow fold has done in this thread, in annealing steps of a plain instance. So a number of steps takes about
// as long under any rules, and no clock decides what is found.
inline thread_local double extra_steps = 0;

class Deadline {
public:
    Deadline(double seconds, const std::uint8_t* interrupt) : seconds_(seconds), interrupt_(interrupt) {}

    // The share of the time that is gone.
    double spent() const {
        if (*interrupt_ || seconds_ <= 0) return 1;
        return std::chrono::duration<double>(Clock::now() - began_).count() / seconds_;
    }
    bool passed() const { return spent() >= 1; }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point began_ = Clock::now();
    double seconds_;
    const volatile std::uint8_t* interrupt_;
};

// The deadline of work without which there is no plan at all. It passes a moment after the real one.
class Grace {
public:
    Grace() = default;
    explicit Grace(const Deadline& deadline) : deadline_(deadline) {}

    bool passed() {
        if (!extension_ && deadline_.passed()) extension_.emplace(seconds, &never);
        return extension_ && extension_->passed();
    }

private:
    static constexpr double seconds = 0.5;
    static constexpr std::uint8_t never = 0;
    Deadline deadline_{std::numeric_limits<double>::infinity(), &never};
    std::optional<Deadline> extension_;
};

}  // namespace search
