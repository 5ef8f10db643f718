#include "facetflow/nodes/normals/size_filter.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/sd/by_size.h"
#include "facetflow/nodes/sd/sizes.h"

namespace facetflow {
namespace {

/// The faces, as far apart as the vertices are.
internal::Extent extent_of(const Mesh& mesh) {
  const internal::TileOfMesh* tile = internal::tile_of(mesh);
  return {.spacing = mean_edge_length(mesh),
          .width = tile != nullptr ? std::sqrt(tile->whole.area) / 2
                                   : internal::Extent::of(mesh.geometry().samples).width};
}

}  // namespace

FaceVectors filter_normals_by_size(const Mesh& mesh, const FaceVectors& normals, double size,
                                   const Warn& warn) {
  mesh.check_owns(normals, "normals");
  internal::require_positive(size, "size");
  const internal::Samples& samples = mesh.geometry().samples;
  extent_of(mesh).warn_of(size, warn);
  // With this blur, the far side of a thin tube hardly counts.
  const internal::SizeFilter filter{
      .size = size / samples.unit, .least_edge = 0.5, .blur = 1, .unit_length = true};
  const internal::Cells cells =
      face_cells(mesh.connectivity(), samples.records, filter.cell_sizes());
  return mesh.field<Face>(filter_by_size(samples.records, cells, normals.values(), filter));
}

std::vector<double> spread_sizes(const Mesh& mesh, int count) {
  return extent_of(mesh).spread(count);
}

}  // namespace facetflow
