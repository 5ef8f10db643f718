#pragma once

#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

/// By component: the number of one among all that it meets at a vertex of the file.
std::vector<std::size_t> touching_parts(const Connectivity& connectivity);

/// The parts as users count them: components that touch are one, and they come in the order of
/// their first faces in the file. Get it with Connectivity::derived.
struct PartLabels {
  explicit PartLabels(const Connectivity& connectivity);

  [[nodiscard]] Index of_vertex(const Connectivity& connectivity, std::size_t vertex) const {
    return by_face[face_of(connectivity.fan(vertex).front())];
  }

  Buffer<Index> by_face;
  Buffer<Index> sizes;  ///< By part: its number of faces.

  static void members(const auto& self, auto& footprint) { footprint(self.by_face, self.sizes); }
};

}  // namespace facetflow::internal
