#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal::three_mf {

/// A triangle of one of a file's polygons.
struct Facet {
  Index face;
  Triangle corners;  ///< Positions in the file's `corners`.
};

/// A file's mesh as 3MF holds it: triangles with three different vertices, in objects that share
/// none. Groups that do share vertices are patches of one solid, and so become one object.
struct Objects {
  struct Object {
    std::string name;
    std::vector<Index> vertices;
    std::vector<Facet> facets;
  };

  /// Warns of what that loses. @throws Error if no triangle is left.
  explicit Objects(const Export& job);

  std::vector<Object> list;
  std::vector<Index> numbers;  ///< Of each vertex within its object.
};

}  // namespace facetflow::internal::three_mf
