#include <algorithm>

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// The cost of a correction c to a filter's result, summed over the faces:
///
///   Σ_k (c_k − c̄)ᵀ M (c_k − c̄) + 3 w c̄ᵀ M c̄,   with M = n nᵀ + γ I,
///
/// where c̄ is the mean over a face's corners, and n its normal. The first term is how far the face
/// tilts, which is also what the vertex updates minimise. A face's cost grows only linearly once
/// it is large for the face (Huber), so a spike that has to stay does not raise a tent around it.
class CorrectionCost {
 public:
  /// Corrections are in multiples of the unit of `start`.
  CorrectionCost(const Mesh& mesh, const Mesh& start)
      : mesh_(&mesh), pulls_(mesh.face_count() + 1) {
    const Samples& before = start.geometry().samples;
    const Samples& now = mesh.geometry().samples;
    const double scale = std::pow(now.unit / before.unit, 2);
    // The faces of a spike are large only on the side that has it.
    knees_ = tabulate(mesh.face_count(), [&](std::size_t face) {
      return steep * static_cast<float>(
                         std::min<double>(before.records[face][3], scale * now.records[face][3]));
    });
    pulls_.back() = {};
  }

  /// Sets `next` one step down the gradient from `from`. The step is as long as is always stable.
  void descend(std::span<const Float4> from, std::span<Float4> next) {
    const Connectivity& connectivity = mesh_->connectivity();
    const std::span<const Vector> normals = mesh_->geometry().normals.values();
    parallel_for(normals.size(), [&](std::size_t face) {
      const Triangle& corners = connectivity.triangles[face];
      const Float4 normal = to_float4(normals[face]);
      const Float4 mean =
          (1 - closeness) / 3 * (from[corners[0]] + from[corners[1]] + from[corners[2]]);
      std::array<Float4, 3> pulls{};
      Float4 products{};
      for (std::size_t k = 0; k < 3; ++k) {
        const Float4 offset = from[corners[k]] - mean;
        pulls[k] = normal * sum_of_lanes(normal * offset) + sliding * offset;
        products += pulls[k] * offset;
      }
      const float cost = sum_of_lanes(products)[0];

      const float share = cost > knees_[face] ? std::sqrt(knees_[face] / cost) : 1;
      pulls_[face] = {share * pulls[0], share * pulls[1], share * pulls[2]};
    });
    const auto& fans = connectivity.derived<PaddedFans>();
    parallel_for(next.size(), [&](std::size_t vertex) {
      Float4 sum{};
      fans.for_each_corner(vertex, [&](Index corner) { sum += pulls_[corner / 4][corner % 4]; });
      const auto faces = static_cast<float>(connectivity.fan(vertex).size());
      next[vertex] = from[vertex] - sum / ((1 + sliding) * faces);
    });
  }

 private:
  static constexpr float closeness = 0.002F;  ///< w: a correction fades over about ten edges.
  static constexpr float sliding = 0.05F;     ///< γ: it keeps the faces' shapes.
  static constexpr float steep = 0.005F;      ///< The knee, in areas: a tilt of about four degrees.

  const Mesh* mesh_;
  Buffer<float> knees_;
  Buffer<std::array<Float4, 3>> pulls_;  ///< By face, and a last zero.
};

}  // namespace

// Projected gradient descent with momentum (Beck and Teboulle 2009), from the mesh cut back.
Mesh settle_within(const Mesh& mesh, const Limits& limits) {
  constexpr int steps = 50;
  constexpr double negligible = 1e-5;  // In about edge lengths.
  const Limits::Parts* parts = parts_for(mesh, limits);
  if (parts == nullptr || !parts->restricts()) return mesh;
  Mesh cut = cut_back(mesh, limits);
  const double unit = mesh_unit(parts->start);
  const std::span<const Point> points = mesh.points().values();
  auto corrections = tabulate(points.size(), [&](std::size_t vertex) {
    return sample_record((cut.points()[vertex] - points[vertex]) / unit, 0);
  });
  if (std::ranges::all_of(corrections, [](Float4 c) { return norm(to_vector(c)) < negligible; }))
    return cut;

  const Confinement confinement(mesh, unit, *parts);
  CorrectionCost cost(mesh, parts->start);
  Buffer<Float4> ahead = corrections;
  Buffer<Float4> next(points.size());
  for (int step = 0; step < steps; ++step) {
    cost.descend(ahead, next);
    confinement.cut_back(next);
    const float momentum = static_cast<float>(step) / static_cast<float>(step + 3);
    parallel_for(next.size(), [&](std::size_t i) {
      ahead[i] = next[i] + momentum * (next[i] - corrections[i]);
    });
    corrections.swap(next);
  }
  return cut_back(mesh.with_points(tabulate(points.size(),
                                            [&](std::size_t vertex) {
                                              const Vector move = to_vector(corrections[vertex]);
                                              return norm(move) < negligible
                                                         ? points[vertex]
                                                         : points[vertex] +
                                                               unit * move.as<double>();
                                            })),
                  limits);
}

}  // namespace facetflow::internal
