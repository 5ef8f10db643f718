#pragma once

#include <algorithm>

#include "facetflow/nodes/mesh/mesh.h"

/// A fold is an edge across which the surface bends by over 150°. It is new if `start` has none
/// there. These functions see a mesh as its file will hold it.
namespace facetflow::internal {

/// The cosine between the normals at a fold is below this, which is just past 150°.
inline constexpr float fold_cosine = -0.8661F;

/// By the cosines across an edge. From 148° on, a file's rounding might make a fold of it.
inline bool is_new_fold(float before, float now) {
  return before >= fold_cosine && now < std::min(before, -0.85F);
}

/// Takes the vertices at new folds back towards `start`, as far as it takes for none to be left.
Mesh held_back_from_folding(const Mesh& mesh, const Mesh& start);

/// The same, but it first tries to unfold them by sliding. A vertex that is at its start stays.
Mesh without_new_folds(const Mesh& mesh, const Mesh& start);

}  // namespace facetflow::internal
