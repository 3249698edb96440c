// A search comes back to the same routes again and again, so what is dear to compute for one is kept for a while.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <vector>

namespace search {

// The key of a sequence, from the key of all but its last value. The mixing is that of SplitMix64.
inline std::uint64_t key_with(std::uint64_t key, double value) {
    key = (key ^ std::bit_cast<std::uint64_t>(value)) + 0x9e3779b97f4a7c15;
    key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
    key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
    return key ^ (key >> 31);
}

// A key that nobody else has, to begin with.
inline std::uint64_t fresh_key() {
    static std::atomic<std::uint64_t> made = 0;
    return key_with(++made, 0);
}

// Each key has one slot, which it takes from any earlier key.
template <class Value>
class Memo {
public:
    explicit Memo(std::size_t slots) : slots_(slots) {}

    const Value* find(std::uint64_t key) const {
        const Slot& slot = slots_[key % slots_.size()];
        return slot.key == key ? &slot.value : nullptr;
    }
    void keep(std::uint64_t key, const Value& value) {
        Slot& slot = slots_[key % slots_.size()];
        slot.key = key;
        slot.value = value;
    }

private:
    struct Slot {
        std::uint64_t key = 0;
        Value value{};
    };
    std::vector<Slot> slots_;
};

}  // namespace search
