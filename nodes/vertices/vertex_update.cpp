#include "facetflow/nodes/vertices/vertex_update.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/vertices/plane_steps.h"

namespace facetflow {

// Zhang 2015, Eq. 6: v += mean n (n · (c − v)), over the faces around each vertex.
Mesh update_vertices(const Mesh& mesh, const FaceVectors& normals,
                     const VertexUpdateOptions& options) {
  mesh.check_owns(normals, "normals");
  if (options.fixed) mesh.check_owns(*options.fixed, "fixed");
  if (options.iterations <= 0) return mesh;
  internal::PlaneSteps steps(mesh, normals.values(), options.fixed.value_or(Selection()).values());
  return internal::displaced(mesh, steps.moves_after(options.iterations));
}

}  // namespace facetflow
