#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/tiles/run_within.h"

namespace facetflow::internal {

/// What `info` says of a mesh.
struct MeshFacts {
  std::size_t vertices = 0;  ///< Of its file.
  std::size_t polygons = 0;
  std::size_t triangles = 0;
  std::size_t components = 0;
  std::size_t border_edges = 0;
  std::size_t crossing_faces = 0;
  Bounds box;
  double mean_edge = 0;
  Solid total;
  std::vector<std::string> attributes;
  std::vector<std::string> textures;
  std::vector<std::string> defects;
  std::vector<std::string> flaws;
  /// Otherwise, parts may be inside out or within each other although `flaws` does not say so.
  bool knows_its_parts = true;
};

MeshFacts facts_of(const Mesh& mesh);

/// In tiles, if the file's mesh does not fit. @throws Error
MeshFacts facts_of_file(const std::filesystem::path& path, const MemoryBudget& budget,
                        int threads = 0, const std::stop_token& stop = {});

}  // namespace facetflow::internal
