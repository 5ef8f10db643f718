#pragma once

#include <vector>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/mesh.h"

/// For what must count each element of a tiled mesh once. A mesh that is no tile is all core.
namespace facetflow::internal {

/// Null unless it is one.
inline const TileOfMesh* tile_of(const Connectivity& mesh) {
  return mesh.file->tile ? &*mesh.file->tile : nullptr;
}

inline const TileOfMesh* tile_of(const Mesh& mesh) {
  return tile_of(mesh.connectivity());
}

inline bool is_in_core(const Connectivity& mesh, std::size_t vertex) {
  return mesh.file->is_in_core(mesh.numbering->file_vertices[vertex]);
}

/// A face goes with its first corner.
inline bool is_core_face(const Connectivity& mesh, std::size_t face) {
  return is_in_core(mesh, mesh.triangles[face][0]);
}

/// By part, as in the PartList: whether it goes on beyond the tile.
std::vector<bool> cut_parts(const Connectivity& mesh);

/// The mean of `term(vertex)`; for a tile, that over the whole mesh. See of_whole.
double mean_over_vertices(const Mesh& mesh, std::string_view quantity, const auto& term) {
  return of_whole(quantity, [&] {
    const Point sums = parallel_sum(mesh.vertex_count(), [&](std::size_t vertex) {
      return is_in_core(mesh.connectivity(), vertex) ? Point{term(vertex), 1, 0} : Point{};
    });
    return sums.y > 0 ? sums.x / sums.y : 0;
  });
}

/// Sums over the faces of a core.
struct CoreSums {
  double area = 0;
  double edges = 0;  ///< An inner one counts half for each of its faces.
  double edge_lengths = 0;
  double spacings = 0;  ///< Between those faces and the ones beside them.
  double spacing_lengths = 0;

  CoreSums& operator+=(const CoreSums& other);
  friend CoreSums operator+(CoreSums a, const CoreSums& b) { return a += b; }
  [[nodiscard]] MeanLengths means() const;
};

CoreSums measure_core(const Mesh& mesh);

/// Those of the whole that a tile is part of. A sample also tells how far filters have changed
/// them; any other tile gives them as they were at the start.
MeanLengths lengths_of_whole(const Mesh& tile);

}  // namespace facetflow::internal
