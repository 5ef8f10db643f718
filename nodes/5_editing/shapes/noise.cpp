#include "facetflow/nodes/shapes/noise.h"

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {

Mesh add_noise(const Mesh& mesh, const NoiseOptions& options) {
  const double sigma = options.sigma * mean_edge_length(mesh);
  const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  return mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    internal::Random random(static_cast<std::uint64_t>(options.seed), mesh.source_vertex(vertex));
    if (random.uniform() > options.fraction) return mesh.points()[vertex];
    const double distance = sigma * random.gaussian();
    const bool along_normal = options.direction == NoiseDirection::normal;
    return mesh.points()[vertex] +
           distance * (along_normal ? normals[vertex].as<double>() : random.direction());
  }));
}

}  // namespace facetflow
