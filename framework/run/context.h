#pragma once

#include <mutex>
#include <set>
#include <string>
#include <utility>

#include "facetflow/framework/cache/result_cache.h"
#include "facetflow/framework/run/monitor.h"

namespace facetflow::internal {

/// One round of a loop.
struct Round {
  const Step* loop = nullptr;
  std::size_t index = 0;
  const Round* outer = nullptr;
  std::vector<std::string> spellings;  ///< One for each of the loop's placeholders.
};

/// Gathers the warnings that arise within one step, each after its node's name.
struct Listener {
  Listener* outer = nullptr;
  std::mutex mutex;
  std::set<std::pair<std::string, std::string>> heard;
};

/// What a step can know of the run around it.
struct Context {
  const Catalog* catalog = nullptr;
  const RunOptions* options = nullptr;
  Monitor* monitor = nullptr;
  ResultCache* cache = nullptr;
  const Keys* keys = nullptr;  ///< Those of the present block; null where nothing is cached.
  const Round* round = nullptr;
  Listener* listener = nullptr;
  std::span<const Remark> remarks;  ///< The warnings on the way to the innermost loop's inputs.

  void warn(const std::string& node, const std::string& message) const {
    monitor->warning(node, message);
    for (Listener* each = listener; each != nullptr; each = each->outer) {
      const std::scoped_lock lock(each->mutex);
      each->heard.emplace(node, message);
    }
  }
};

}  // namespace facetflow::internal
