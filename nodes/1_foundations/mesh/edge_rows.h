#pragma once

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// The edges as tables and arrays list them: by their ends' numbers in the file, the lower first.
/// Get it with Connectivity::derived.
struct EdgeRows {
  explicit EdgeRows(const Connectivity& connectivity);

  Buffer<Index> edges;  ///< By row.
  Buffer<Index> ends;   ///< Two for each row.

  static void members(const auto& self, auto& footprint) { footprint(self.edges, self.ends); }
};

}  // namespace facetflow::internal
