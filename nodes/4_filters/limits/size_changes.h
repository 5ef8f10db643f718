#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// A part that has lost or gained over a tenth of its volume, or else of its area.
struct SizeChange {
  std::size_t part;  ///< Its number in the PartList.
  double ratio;      ///< Now to before.
  bool is_volume;
  bool is_open;
};

struct SizeComparison {
  std::vector<SizeChange> changes;
  Buffer<Float4> normals;  ///< Of the result's faces, which the same pass yields.
};

/// Area that was mere roughness does not count, and a hollow part's volume is that of its walls.
SizeComparison compare_sizes(const Mesh& result, const Mesh& start);

/// The same for a result with other faces. `old_parts` is by its parts: the start's that each was,
/// or `no_index`. Parts that are gone do not count.
std::vector<SizeChange> compare_edited_sizes(const Mesh& result, const Mesh& start,
                                             std::span<const Index> old_parts);

}  // namespace facetflow::internal
