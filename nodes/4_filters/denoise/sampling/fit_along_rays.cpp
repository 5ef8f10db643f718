#include "facetflow/nodes/denoise/sampling/pixel_grid.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

// Jacobi steps on Σ w (h + a t − mean)² over the corners of all faces. A corner is at the height h
// along its face's normal, and rises by a for each unit t that its vertex goes along its ray.
Mesh fit_along_rays(const Mesh& mesh, const VertexVectors& rays, const FaceVectors& normals,
                    const FaceScalars& lifts, int steps) {
  constexpr float damping = 0.02F;  // Of vertices whose rays graze all of their faces.
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  const double unit = mesh_unit(mesh);

  struct Corners {
    Float4 heights;
    Float4 rises;
    float weight;  ///< The long faces across a jump in depth count little.
  };
  const auto faces = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    const Point ab = (points[b] - points[a]) / unit;
    const Point ac = (points[c] - points[a]) / unit;
    const Vector n = normals[face];
    const double squares = squared_norm(ab) + squared_norm(ac) + squared_norm(ab - ac);
    return Corners{sample_record({0, dot(n.as<double>(), ab), dot(n.as<double>(), ac)}, 0),
                   Float4{dot(n, rays[a]), dot(n, rays[b]), dot(n, rays[c]), 0},
                   static_cast<float>(1 / std::clamp(squares, 1e-6, 1e12))};
  });
  Buffer<float> shares(points.size());
  auto moves = tabulate(points.size(), [&](std::size_t vertex) {
    float stiffness = 0;
    float lift = 0;
    for (const Index corner : connectivity.fan(vertex)) {
      const Corners& face = faces[face_of(corner)];
      const float rise = face.rises[corner % 3];
      stiffness += face.weight * (rise * rise + damping);
      lift += face.weight * rise * static_cast<float>(lifts[face_of(corner)] / unit);
    }
    shares[vertex] = 1 / stiffness;
    return lift / stiffness;
  });

  const auto& fans = connectivity.derived<PaddedFans>();
  Buffer<Float4> pulls(faces.size() + 1, Float4{});
  for (int step = 0; step < steps; ++step) {
    parallel_for(faces.size(), [&](std::size_t face) {
      const auto [a, b, c] = connectivity.triangles[face];
      const auto& [start, rises, weight] = faces[face];
      const Float4 heights = start + rises * Float4{moves[a], moves[b], moves[c], 0};
      pulls[face] = weight * rises * (sum_of_lanes(heights) / 3 - heights);
    });
    parallel_for(points.size(), [&](std::size_t vertex) {
      float pull = 0;
      fans.for_each_corner(vertex, [&](Index corner) { pull += pulls[corner / 4][corner % 4]; });
      moves[vertex] += shares[vertex] * pull;
    });
  }
  return displaced(mesh, tabulate(points.size(), [&](std::size_t vertex) {
                     return to_float4(moves[vertex] * rays[vertex]);
                   }));
}

}  // namespace facetflow::internal
