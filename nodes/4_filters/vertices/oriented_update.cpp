#include "facetflow/nodes/vertices/oriented_update.h"

#include "facetflow/framework/error.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/oriented_fit.h"

namespace facetflow {
namespace {

/// One for all, or one for each.
Buffer<float> closeness_of_vertices(const Mesh& mesh, const OrientedUpdateOptions& options) {
  if (!options.size) {
    // Unlike the printed equation, this weighs a mean over the vertices against one over the faces.
    return {static_cast<float>(options.closeness * static_cast<double>(mesh.face_count()) /
                               static_cast<double>(mesh.vertex_count()))};
  }
  // Shapes wider than about six times the size stay where they are, and narrower ones follow the
  // normals.
  const internal::Samples& faces = mesh.geometry().samples;
  const double per_area = std::pow(faces.unit / *options.size, 2) / 3;
  return internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    double w = 0;
    // Single precision needs some hold on every face.
    for (const Index halfedge : mesh.connectivity().fan(vertex))
      w += std::fmin(
          std::fmax(per_area * static_cast<double>(faces.records[internal::face_of(halfedge)][3]),
                    1e-6),
          1e6);
    return static_cast<float>(w);
  });
}

}  // namespace

// Zhang 2019, Eq. 16.
Mesh fit_oriented_normals(const Mesh& mesh, const FaceVectors& normals,
                          const OrientedUpdateOptions& options) {
  mesh.check_owns(normals, "normals");
  const Selection pins =
      internal::pins_of(mesh, options.limits, options.fixed).value_or(Selection());
  if (!(options.closeness >= 1e-5 && options.closeness <= 1e6))
    throw Error("closeness must be from 1e-5 to 1e6");
  if (options.size) internal::require_positive(*options.size, "size");

  const Buffer<float> w = closeness_of_vertices(mesh, options);
  internal::OrientedFit fit(mesh, normals.values(), {w, pins.values()});
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    fit.project_faces();
    fit.solve_for_vertices(options.tolerance);
  }
  return internal::settle_within(fit.mesh(), options.limits);
}

}  // namespace facetflow
