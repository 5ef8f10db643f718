#pragma once

#include <string>

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/shapes/shapes.h"

namespace facetflow::internal {

inline void check_resolution(int resolution) {
  if (resolution < 1 || resolution > largest_resolution) {
    throw Error("the resolution must be from 1 to " + std::to_string(largest_resolution));
  }
}

/// For a mesh that is about to be made, with `more_bytes` of attributes for each face.
/// @throws Error, which ends with `remedy`, if it would not fit in memory or in our indices.
inline void check_room(double faces, std::string_view remedy, double more_bytes = 0) {
  constexpr double bytes_per_face = 180;
  require_memory(faces * (bytes_per_face + more_bytes),
                 fmt::format("a mesh of {:.0f} faces", faces), remedy);
  if (3 * faces > most_corners)
    throw Error(fmt::format("a mesh can have at most {} faces, but this one would have {:.0f}; {}",
                            most_corners / 3, faces, remedy));
}

}  // namespace facetflow::internal
