#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// What keeps a mesh's file from being a solid: a closed, oriented manifold whose faces do not
/// meet.
struct Flaws {
  explicit Flaws(const Mesh& mesh);

  /// One for each kind, with a place: "302 open edges, one at (1, 2, 3)". None for a solid.
  std::vector<std::string> reasons;
  Selection vertices;  ///< Those at which they lie.
};

/// The vertices within a hundredth of the mesh's size of the selected ones, so that a picture of
/// the whole shows even one.
Selection surroundings_of(const Mesh& mesh, const Selection& selection);

/// "(1, 2.5, -3)".
std::string place_in_words(const Point& point);

}  // namespace facetflow::internal
