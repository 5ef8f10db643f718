#pragma once

#include <map>
#include <span>
#include <vector>

#include "facetflow/nodes/io/gltf/scene.h"

namespace facetflow::internal::gltf {

/// Which nodes go on sharing a mesh, though each has been given new faces of its own.
struct Sharing {
  std::map<std::size_t, std::size_t> models;  ///< By node: the one whose mesh it takes.
  bool has_overruled = false;                 ///< Some had other faces than those.
};

/// `corners` has the new triangles of each of the old scene's instances, over the job's vertices.
Sharing find_sharing(const Export& job, const Asset& old, const Scene& scene,
                     std::span<const std::vector<Index>> corners);

}  // namespace facetflow::internal::gltf
