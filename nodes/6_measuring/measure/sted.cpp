#include <algorithm>

#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

/// `mesh` with each vertex where the reference has it, or failing that at the reference's nearest
/// point.
Mesh at_reference(const Mesh& mesh, const Mesh& reference) {
  if (auto matched = internal::with_points_of(mesh, reference)) return std::move(*matched);
  const internal::SurfaceIndex surface(reference);
  return mesh.with_points(internal::tabulate(
      mesh.vertex_count(),
      [&](std::size_t vertex) { return surface.nearest(mesh.points()[vertex]).point; }, 256));
}

}  // namespace

VertexScalars edge_length_deviations(const Mesh& mesh, const Mesh& reference) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const VertexPoints truth = at_reference(mesh, reference).points();
  return mesh.field<Vertex>(internal::tabulate(mesh.vertex_count(), [&](std::size_t center) {
    std::vector<Index> ring{static_cast<Index>(center)};
    for_each_neighbor(connectivity, center, [&](Index other, Index) { ring.push_back(other); });
    double weight = 0;
    double sum = 0;
    double squares = 0;
    for (const Index vertex : ring) {
      for_each_neighbor(connectivity, vertex, [&](Index other, Index) {
        const double length = norm(truth[vertex] - truth[other]);
        if (length == 0 || (other < vertex && std::ranges::count(ring, other) > 0)) return;
        const double change =
            std::abs(norm(mesh.points()[vertex] - mesh.points()[other]) - length) / length;
        weight += length;
        sum += length * change;
        squares += length * change * change;
      });
    }
    return weight > 0 ? std::sqrt(std::max(0.0, squares / weight - std::pow(sum / weight, 2))) : 0;
  }));
}

}  // namespace facetflow
