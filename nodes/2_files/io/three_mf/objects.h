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
/// none. 3MF has colours and UVs by corner, and wants closed solids, so seams are joined. Groups
/// that share vertices or a seam are patches of one solid, and go into the first of them.
struct Objects {
  struct Object {
    std::vector<Index> vertices;
    std::vector<Facet> facets;
  };

  /// `groups` is by face, and below `count`. Warns of what is lost.
  /// @throws Error if no triangle is left.
  Objects(const Export& job, std::span<const Index> groups, std::size_t count);

  std::vector<Object> list;    ///< By group. Some may have no facets.
  std::vector<Index> numbers;  ///< Of each vertex within its object.
  bool has_merged = false;
};

}  // namespace facetflow::internal::three_mf
