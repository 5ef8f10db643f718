#pragma once

#include <cstddef>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/error.h"

namespace facetflow::internal {

/// Gathers the warnings about the parts of one mesh, so that each kind is given once. Those of a
/// kind differ only in their numbers. Any thread may add to it.
class WarningTally {
 public:
  void add(std::size_t part, const std::string& message);
  [[nodiscard]] Warn for_part(std::size_t part) {
    return [this, part](const std::string& message) { add(part, message); };
  }

  /// There are `parts` in all, and `noun` says what each is. Where they differ, it gives the
  /// first's.
  void report(std::size_t parts, std::string_view noun, const Warn& warn) const;

 private:
  struct Kind {
    std::string shape;
    std::string first;
    std::set<std::size_t> parts;
    bool varies = false;
  };

  std::mutex mutex_;
  std::vector<Kind> kinds_;
};

}  // namespace facetflow::internal
