#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/value.h"

namespace facetflow::internal {

/// Keeps results between the runs of a long-lived process, and drops the least recently used past a
/// size cap. It is safe to share between threads.
///
/// The cap is on all that the entries keep alive. That grows after they are stored, as when a
/// solver is prepared for a value, so they are counted again as others arrive.
class MemoryCache {
 public:
  explicit MemoryCache(std::size_t capacity) : capacity_(capacity) {}

  std::optional<std::vector<Value>> find(const Digest& key);
  void store(const Digest& key, std::vector<Value> values);

  /// What the entries keep alive now.
  [[nodiscard]] std::size_t bytes();

 private:
  struct Entry {
    Digest key;
    std::vector<Value> values;
    std::size_t bytes = 0;
  };

  struct Arrivals {
    std::size_t entries = 0;
    std::size_t bytes = 0;
  };

  void count();

  std::mutex mutex_;
  std::size_t capacity_;
  std::size_t bytes_ = 0;
  Arrivals uncounted_;
  std::list<Entry> newest_first_;
  std::map<Digest, std::list<Entry>::iterator> entries_;
};

}  // namespace facetflow::internal
