#pragma once

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// The boundary of all that has a positive winding number: the union of parts
/// that overlap, without what lies within it or is inside out. `pairs` are all faces that meet.
/// It is exact but for the rounding of its new points, which come last. Cut faces are unchecked.
Shell outer_faces(const Shell& shell, std::span<const FacePair> pairs);

/// By face: the first of the faces that it is joined to over edges that have just two.
Buffer<Index> patches_of(const Shell& shell);

}  // namespace facetflow::internal
