#pragma once

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// How far two surfaces are from each other, whatever their faces.
struct Deviation {
  double largest = 0;  ///< From either to the other.
  double mean = 0;     ///< The mean of both ways, each by area.
};

/// It measures at points spread evenly over both surfaces, and for the largest also at all their
/// vertices, unless those of the second are known to lie on the first. On a mesh of up to
/// 100,000 faces, it also tries the middle of each face and edge.
Deviation deviation_between(const Mesh& first, const Mesh& second, bool second_is_on_first = false);

/// The furthest that a vertex of one mesh lies from the surface of another.
double furthest_vertex(const Mesh& from, const Mesh& to);

}  // namespace facetflow::internal
