#include "facetflow/nodes/vertices/oriented_update.h"

#include "facetflow/framework/error.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/vertices/oriented_fit.h"

namespace facetflow {

// Zhang 2019, Eq. 16.
Mesh fit_oriented_normals(const Mesh& mesh, const FaceVectors& normals,
                          const OrientedUpdateOptions& options) {
  mesh.check_owns(normals, "normals");
  const Selection pins =
      internal::pins_of(mesh, options.limits, options.fixed).value_or(Selection());
  if (!(options.closeness >= 1e-5 && options.closeness <= 1e6))
    throw Error("closeness must be from 1e-5 to 1e6");

  // Unlike the printed equation, this weighs a mean over the vertices against one over the faces.
  const auto w = static_cast<float>(options.closeness * static_cast<double>(mesh.face_count()) /
                                    static_cast<double>(mesh.vertex_count()));
  internal::OrientedFit fit(mesh, normals.values(), {std::span(&w, 1), pins.values()});
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    fit.project_faces();
    fit.solve_for_vertices(options.tolerance);
  }
  return internal::settle_within(fit.mesh(), options.limits);
}

}  // namespace facetflow
