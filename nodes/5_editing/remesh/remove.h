#pragma once

#include "facetflow/nodes/mesh/mesh.h"

/// Taking parts of a mesh away. The rest keeps its order and its exact values.
namespace facetflow {

struct SmallPartOptions {
  double fraction = 0.01;  ///< A part is small with less than this of the largest part's area.
};

/// The vertices of the small parts. Pieces that share a vertex of the file are one part.
Selection select_small_parts(const Mesh& mesh, const SmallPartOptions& options = {});

struct OutlierOptions {
  double stretch =
      4;  ///< Outliers hang on edges over this many times as long as their part's median.
};

/// Small clusters of vertices that only long edges join to their part, and that stand far off it.
Selection select_outliers(const Mesh& mesh, const OutlierOptions& options = {});

/// Without the selected vertices and all the faces at them.
/// @throws Error if the selection belongs to another mesh, or no face would be left.
Mesh remove_selection(const Mesh& mesh, const Selection& selection, const Warn& warn = {});

namespace internal {
/// How many parts have nothing but selected vertices.
std::size_t count_whole_parts(const Mesh& mesh, const Selection& selection);
}  // namespace internal

}  // namespace facetflow
