#include "facetflow/framework/cache/memory_cache.h"

namespace facetflow::internal {
namespace {

/// What an entry counts for at least, which also bounds the number of values of unknown size.
constexpr std::size_t least_bytes = 4096;

/// What the values add to the footprint.
std::size_t added_bytes(const std::vector<Value>& values, Footprint& footprint) {
  const std::size_t before = footprint.bytes();
  footprint(values);
  return std::max(least_bytes, footprint.bytes() - before);
}

}  // namespace

std::optional<std::vector<Value>> MemoryCache::find(const Digest& key) {
  const std::scoped_lock lock(mutex_);
  const auto entry = entries_.find(key);
  if (entry == entries_.end()) return std::nullopt;
  newest_first_.splice(newest_first_.begin(), newest_first_, entry->second);
  return entry->second->values;
}

void MemoryCache::store(const Digest& key, std::vector<Value> values) {
  Footprint alone;
  const std::size_t bytes = added_bytes(values, alone);
  const std::scoped_lock lock(mutex_);
  if (bytes <= capacity_ && !entries_.contains(key)) {
    newest_first_.push_front({.key = key, .values = std::move(values), .bytes = bytes});
    entries_[key] = newest_first_.begin();
    bytes_ += bytes;
  }
  // Counting visits every entry. So among many small ones, it waits until a share of them is new.
  constexpr std::size_t share = 64;
  uncounted_.entries += 1;
  uncounted_.bytes += bytes;
  if (uncounted_.entries > entries_.size() / share || uncounted_.bytes > capacity_ / share) count();
  while (bytes_ > capacity_) {
    bytes_ -= newest_first_.back().bytes;
    entries_.erase(newest_first_.back().key);
    newest_first_.pop_back();
  }
}

std::size_t MemoryCache::bytes() {
  const std::scoped_lock lock(mutex_);
  count();
  return bytes_;
}

// What entries share counts for the newest of them, which is the last to go.
void MemoryCache::count() {
  Footprint footprint;
  bytes_ = 0;
  for (Entry& entry : newest_first_) {
    entry.bytes = added_bytes(entry.values, footprint);
    bytes_ += entry.bytes;
  }
  uncounted_ = {};
}

}  // namespace facetflow::internal
