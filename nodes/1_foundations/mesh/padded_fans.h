#pragma once

#include <array>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// The faces around each vertex, padded to a fixed number. A loop over them has no branch to
/// mispredict, which otherwise costs more than the arithmetic. Get it with Connectivity::derived.
///
/// A corner is coded as 4 * face + k, so it also indexes the numbers in an array of Float4 by face.
/// The padding is corner 0 of the face one past the last, for which arrays need a neutral entry.
class PaddedFans {
 public:
  explicit PaddedFans(const Connectivity& connectivity);

  template <class Visit>
  [[gnu::always_inline]] void for_each_corner(std::size_t vertex, const Visit& visit) const {
    const Row& row = rows_[vertex];
#pragma GCC unroll 8
    for (std::size_t i = 0; i + 1 < width; ++i) visit(row[i]);
    if (row.back() <= padding_) [[likely]] {
      visit(row.back());
      return;
    }
    for (const Index* corner = &overflow_[row.back() - padding_ - 1]; *corner != padding_;
         ++corner) {
      visit(*corner);
    }
  }

  [[nodiscard]] Index first_face(std::size_t vertex) const { return rows_[vertex][0] / 4; }

  static void members(const auto& self, auto& footprint) { footprint(self.rows_, self.overflow_); }

 private:
  static constexpr std::size_t width = 8;
  /// For a larger fan, the last entry is past `padding_` and points into `overflow_`.
  using Row = std::array<Index, width>;

  Index padding_;
  Buffer<Row> rows_;
  Buffer<Index> overflow_;
};

}  // namespace facetflow::internal
