#include "facetflow/nodes/vertices/vertex_update.h"

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/vertices/plane_steps.h"

namespace facetflow {

// Zhang 2015, Eq. 6: v += mean n (n · (c − v)), over the faces around each vertex.
Mesh update_vertices(const Mesh& mesh, const FaceVectors& normals,
                     const VertexUpdateOptions& options) {
  mesh.check_owns(normals, "normals");
  const Selection pins =
      internal::pins_of(mesh, options.limits, options.fixed).value_or(Selection());
  if (options.iterations <= 0) return mesh;
  const internal::PlaneSteps steps(mesh, normals.values(), pins.values());
  const Limits::Parts* limits = options.limits.parts();
  if (limits == nullptr || !limits->confines())
    return internal::displaced(mesh, steps.moves_after(options.iterations));

  const internal::Confinement confinement(mesh, internal::mesh_unit(mesh), *limits);
  Buffer<internal::Float4> moves(mesh.vertex_count(), internal::Float4{});
  Buffer<internal::Float4> next(moves.size());
  for (int step = 0; step < options.iterations; ++step) {
    steps.step(moves, next);
    moves.swap(next);
    confinement.cut_back(moves);
  }
  return internal::cut_back(internal::displaced(mesh, moves), options.limits);
}

}  // namespace facetflow
