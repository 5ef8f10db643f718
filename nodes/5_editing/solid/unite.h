#pragma once

#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

struct Union {
  Mesh mesh;
  std::size_t cut_faces = 0;      ///< Those of the input that met another.
  std::size_t pinches = 0;        ///< Vertices at which it was drawn apart.
  std::size_t removed_parts = 0;  ///< Those of which nothing is left, since they lay within others.
  std::vector<Point> wrapped;     ///< The places that got a skin of new faces.
  double moved = 0;               ///< The furthest that a vertex has left the input's surface.
};

/// The manifold boundary of what the shell of a mesh encloses. Faces that meet no other keep
/// their vertices. @throws Error, with the place, if nothing is enclosed or a place does not
/// settle.
Union unite(const Mesh& mesh, Shell shell, const Precision& precision, const Warn& warn);

}  // namespace facetflow::internal
