#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <vector>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/cache/memory_cache.h"

namespace facetflow::internal {

/// A warning, in a form that can be repeated in a graph with other names for its nodes and files.
struct Remark {
  Digest step;        ///< The key of the step that gave it,
  std::string inner;  ///< and if that is a loop, the rest of the name of the node in it.
  std::optional<std::size_t> file;  ///< The file of the step whose name comes before `text`.
  std::string text;

  bool operator==(const Remark&) const = default;
  static void members(auto& self, auto& archive) {
    archive(self.step, self.inner, self.file, self.text);
  }
};

/// What a step gave.
struct Results {
  std::vector<Value> outputs;
  std::vector<Remark> remarks;  ///< Its own, and those of the steps in its block that led to it.
};

/// One run's view of both caches. Either may be null. Trouble with the disk is a single warning.
class ResultCache {
 public:
  ResultCache(MemoryCache* memory, DiskCache* disk, std::chrono::milliseconds disk_delay, Warn warn)
      : memory_(memory),
        disk_(disk),
        writes_from_(std::chrono::steady_clock::now() + disk_delay),
        warn_(std::move(warn)) {}

  /// With `in_use`, the results count as recently used and stay in memory.
  std::optional<Results> find(const Block& block, const Step& step, const Digest& key, bool in_use);

  void store(const Step& step, const Digest& key, const Results& results);
  void store_history(const Plan& plan, const Keys& keys);

 private:
  void write_to_disk(const std::function<void()>& write);

  MemoryCache* memory_;
  DiskCache* disk_;
  std::chrono::steady_clock::time_point writes_from_;
  Warn warn_;
  std::atomic<bool> unwritable_ = false;
};

}  // namespace facetflow::internal
