#include "facetflow/nodes/vertices/vertex_update.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/plane_steps.h"

namespace facetflow {

Mesh update_vertices(const Mesh& mesh, const FaceVectors& normals,
                     const VertexUpdateOptions& options) {
  mesh.check_owns(normals, "normals");
  if (options.fixed) mesh.check_owns(*options.fixed, "fixed");
  if (options.iterations <= 0) return mesh;
  internal::PlaneSteps steps(mesh, normals.values(), options.fixed.value_or(Selection()).values());
  auto moves = internal::tabulate(
      mesh.vertex_count(), [&](std::size_t vertex) { return steps.constants[vertex].first; });
  for (int iteration = 1; iteration < options.iterations; ++iteration) steps.step(moves, moves);
  return internal::displaced(mesh, moves);
}

}  // namespace facetflow
