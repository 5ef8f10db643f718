#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>
#include <numeric>
#include <optional>
#include <vector>

namespace facetflow {

/// Items per chunk for loops that spend a few nanoseconds on each.
inline constexpr std::size_t default_grain = 2048;

/// Calls `body(begin, end)` in parallel on consecutive chunks of `grain` items from [0, count).
/// The chunks do not depend on the number of threads.
/// @throws Cancelled if the surrounding run is stopped, and whatever `body` throws.
void parallel_chunks(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Calls `body(i)` in parallel for every i in [0, count).
template <class Body>
void parallel_for(std::size_t count, const Body& body, std::size_t grain = default_grain) {
  parallel_chunks(count, grain, [&body](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

/// The sum of `term(i)` over [0, count), rounded alike on any number of threads.
template <class Term>
auto parallel_sum(std::size_t count, const Term& term, std::size_t grain = default_grain) {
  using Sum = decltype(term(count));
  std::vector<Sum> partial((count + grain - 1) / grain);
  parallel_chunks(count, grain, [&](std::size_t begin, std::size_t end) {
    Sum sum{};
    for (std::size_t i = begin; i < end; ++i) sum += term(i);
    partial[begin / grain] = sum;
  });
  return std::accumulate(partial.begin(), partial.end(), Sum{});
}

/// Lets a long serial loop notice that its run has been stopped.
/// @throws Cancelled
void check_cancelled();

namespace internal {

/// The threads that are worth starting: one for each core that the process may use, within the
/// quota of its control groups.
int core_count();

/// The threads that parallel loops have here.
std::size_t thread_count();

using Finish = std::function<void()>;
using Work = std::function<Finish()>;

/// Takes work from `next` until it gives none, and does some pieces of it at once. What each
/// returns is called last, for one at a time and in their order.
/// @throws Cancelled, and whatever these throw.
void run_pipeline(const std::function<Work()>& next);

/// The same for `work(i)`, with i in [0, count).
void run_in_order(std::size_t count, const std::function<Finish(std::size_t)>& work);

/// The first i in [0, count) for which `test(i)` holds, or `count`.
template <class Test>
std::size_t parallel_find(std::size_t count, const Test& test,
                          std::size_t grain = 8 * default_grain) {
  std::vector<std::size_t> firsts((count + grain - 1) / grain, count);
  parallel_chunks(count, grain, [&](std::size_t begin, std::size_t end) {
    std::size_t i = begin;
    while (i < end && !test(i)) ++i;
    if (i < end) firsts[begin / grain] = i;
  });
  for (const std::size_t first : firsts) {
    if (first < count) return first;
  }
  return count;
}

/// Runs `work` so that its thread takes up no unrelated task while it waits for parallel loops.
/// Such a task might ask for a lock that the thread holds.
void run_isolated(const std::function<void()>& work);

/// A value computed at first use, once, by whichever thread asks first. `make` may run parallel
/// loops. If it throws, the next caller tries again.
template <class T>
class Lazy {
 public:
  template <class Make>
  const T& get(const Make& make) const {
    if (!ready_.load(std::memory_order_acquire)) {
      const std::scoped_lock lock(mutex_);
      if (!value_) run_isolated([&] { value_.emplace(make()); });
      ready_.store(true, std::memory_order_release);
    }
    return *value_;  // NOLINT(bugprone-unchecked-optional-access): set before `ready_`.
  }

  /// For a Footprint.
  static void members(const Lazy& self, auto& footprint) {
    if (self.ready_.load(std::memory_order_acquire)) footprint(self.value_);
  }

 private:
  mutable std::mutex mutex_;
  mutable std::atomic<bool> ready_ = false;
  mutable std::optional<T> value_;
};

}  // namespace internal
}  // namespace facetflow
