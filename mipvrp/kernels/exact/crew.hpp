// Threads that share many short loops.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>

#include "budget.hpp"

namespace mipvrp {

// The loops are too short to sleep between, so helpers keep looking for the next. A loop never waits for one to come.
class Crew {
public:
    // The caller's own thread is worker 0.
    Crew(int threads, Meter& meter) : meter_(meter) {
        try {
            for (int worker = 1; worker < threads; ++worker) helpers_.emplace_back([this, worker] { help(worker); });
        } catch (const std::system_error&) {
            // The system has no more threads, and those so far do the work.
        }
    }
    ~Crew() {
        dismissed_ = true;
        wake_sleepers();
        for (std::thread& helper : helpers_) helper.join();
    }

    bool is_alone() const { return helpers_.empty(); }

    // Calls task(index, worker, meter) for each index below `count`, and rethrows the first failure.
    template <class Task>
    void run(int count, Task task) {
        if (is_alone()) {
            for (int index = 0; index < count; ++index) task(index, 0, meter_);
            return;
        }
        task_ = std::ref(task);
        count_ = unfinished_ = count;
        unclaimed_ = count;
        wake_sleepers();
        work(0, meter_);
        wait_until([&] { return unfinished_ == 0; });
        if (failed_) std::rethrow_exception(failure_);
    }

private:
    // A long wait leaves the core to others. It is no timed sleep, since Windows makes the shortest last up to 16 ms.
    void wait_until(auto is_over) {
        for (int looks = 0; looks < 500; ++looks) {
            if (is_over()) return;
            std::this_thread::yield();
        }
        std::unique_lock lock(mutex_);
        ++sleepers_;
        changed_.wait(lock, is_over);
        --sleepers_;
    }

    // A thread that is not counted yet will see the change before it sleeps.
    void wake_sleepers() {
        if (sleepers_ == 0) return;
        const std::lock_guard lock(mutex_);
        changed_.notify_all();
    }

    void help(int worker) {
        Meter meter(meter_.budget());
        while (!dismissed_) {
            work(worker, meter);
            wait_until([&] { return unclaimed_ > 0 || dismissed_; });
        }
    }

    // A claim keeps the loop open, so `task_` and `count_` stay as they are until it is finished.
    void work(int worker, Meter& meter) {
        for (int left = unclaimed_; left > 0; left = unclaimed_) {
            if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
            try {
                if (!failed_) task_(count_ - left, worker, meter);
            } catch (...) {
                if (!failed_.exchange(true)) failure_ = std::current_exception();
            }
            if (--unfinished_ == 0) wake_sleepers();
        }
    }

    Meter& meter_;
    std::function<void(int, int, Meter&)> task_;
    int count_ = 0;
    std::exception_ptr failure_;
    std::atomic<int> unclaimed_{0}, unfinished_{0};
    std::atomic<bool> failed_{false}, dismissed_{false};
    std::atomic<int> sleepers_{0};
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<std::thread> helpers_;
};

// One loop: calls task(index, meter) for each index below `count`.
template <class Task>
void in_parallel(int count, int threads, Budget& budget, Task task) {
    Meter meter(budget);
    Crew(std::min(threads, count), meter).run(count, [&](int index, int, Meter& own) { task(index, own); });
}

}  // namespace mipvrp
