#pragma once

#include <cstddef>

namespace facetflow::internal {

/// Keeps count of what a compressed file unpacks to, so that a small one cannot fill the memory.
class Expansion {
 public:
  static constexpr std::size_t most_ratio = 200;
  static constexpr std::size_t free_mebibytes = 64;  ///< Beyond that ratio.

  explicit Expansion(std::size_t file_bytes);

  /// Before so many more are unpacked. @throws Error if they pass the limit, or do not fit.
  void take(double bytes);

 private:
  double limit_;
  double available_;
  double taken_ = 0;
};

}  // namespace facetflow::internal
