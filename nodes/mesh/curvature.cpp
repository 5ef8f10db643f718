#include "facetflow/nodes/mesh/curvature.h"

#include <cmath>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"

namespace facetflow {

MeanCurvature mean_curvature(const Mesh& mesh) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  const VertexVectors plain = vertex_normals(mesh, face_normals(mesh));
  const FaceScalars areas = face_areas(mesh);
  Buffer<Vector> normals(plain.begin(), plain.end());
  Buffer<double> curvature(points.size(), 0.0);
  parallel_for(points.size(), [&](std::size_t vertex) {
    Point sum{};
    double area = 0;
    for_each_side(connectivity, vertex, [&](Index other, Index halfedge) {
      sum += cotangent_across(connectivity, points, halfedge) * (points[vertex] - points[other]);
      area += areas[internal::face_of(halfedge)] / 2;
    });
    if (connectivity.on_border(vertex) || !(squared_norm(sum) > 1e-10 * area) || area == 0) return;
    const double cosine = dot(normalized(sum), plain[vertex].as<double>());
    // Eq. 5 divides by the whole area around the vertex, of which a third is its own.
    curvature[vertex] = std::copysign(3 * norm(sum) / (4 * area), cosine);
    if (std::abs(cosine) > std::sqrt(0.75))
      normals[vertex] = (std::copysign(1, cosine) * normalized(sum)).as<float>();
  });
  return {mesh.field<Vertex>(std::move(normals)), mesh.field<Vertex>(std::move(curvature))};
}

}  // namespace facetflow
