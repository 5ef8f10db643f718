#include "facetflow/nodes/denoise/learned/bands.h"

#include <algorithm>

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A power of −0.7 Δ, which leaves only the very finest waves about as they are.
Buffer<Float4> high_passed(const Connectivity& connectivity, Buffer<Float4> values, int power) {
  Buffer<Float4> next(values.size());
  for (int pass = 0; pass < power; ++pass) {
    connectivity.derived<NeighborMean>().multiply(
        values, [&](std::size_t i, Float4 mean) { next[i] = 0.7F * (values[i] - mean); });
    values.swap(next);
  }
  return values;
}

}  // namespace

Buffer<float> inverse_scales(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const double unit = mesh.geometry().samples.unit;
  const auto by_face = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    const VertexPoints& at = mesh.points();
    const double sum = norm(at[a] - at[b]) + norm(at[b] - at[c]) + norm(at[c] - at[a]);
    return static_cast<float>(std::min(sum / (3 * unit), 1e9));
  });
  const auto by_vertex = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return mean_around(connectivity, vertex, [&](Index face) { return by_face[face]; });
  });
  return tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    return 3 / std::max(by_vertex[a] + by_vertex[b] + by_vertex[c], 1e-6F);
  });
}

Uprights::Uprights(const Mesh& mesh, std::span<const Vector> normals, std::span<const float> scales,
                   const std::optional<PixelGrid>& grid)
    : ups(tabulate(mesh.vertex_count(),
                   [&](std::size_t vertex) {
                     return mean_around(mesh.connectivity(), vertex, [&](Index face) {
                       return to_float4(normals[face], scales[face]);
                     });
                   })),
      mesh_(&mesh),
      unit_(mesh.geometry().samples.unit) {
  const auto edge = static_cast<float>(grid ? mean_edge_length(mesh) / unit_ : 0);
  factors = tabulate(ups.size(), [&](std::size_t vertex) {
    if (!grid) return 1.0F;
    const float facing = dot(normalized(to_vector(ups[vertex])), grid->rays[vertex]);
    return std::clamp(std::max(facing, 0.3F) * ups[vertex][3] * edge, 0.1F, 10.0F);
  });
}

float Uprights::height(std::size_t vertex, const Point& point) const {
  const Point up = normalized(to_vector(ups[vertex])).as<double>();
  const double rise = dot(up, point - mesh_->points()[vertex]) / unit_;
  return static_cast<float>(std::clamp(rise * ups[vertex][3] / factors[vertex], -4.0, 4.0));
}

float Uprights::bulge(std::size_t vertex) const {
  const VertexPoints& points = mesh_->points();
  Point sum{};
  double count = 0;
  for_each_neighbor(mesh_->connectivity(), vertex, [&](Index other, Index) {
    sum += points[vertex] - points[other];
    ++count;
  });
  return height(vertex, points[vertex] + (1 / count) * sum);
}

Bands::Bands(const Connectivity& connectivity, std::span<const Float4> values,
             std::span<const float> factors) {
  auto levels = blurred(connectivity, values, std::array{0.75, 3.0, 12.0});
  parallel_for(values.size(), [&](std::size_t i) {
    const std::array<Float4, 3> at{levels[0][i], levels[1][i], levels[2][i]};
    const auto octaves = [&](int lane) {
      return factors[i] * (Float4{values[i][lane], at[0][lane], at[1][lane], at[2][lane]} -
                           Float4{at[0][lane], at[1][lane], at[2][lane], 0});
    };
    levels[0][i] = octaves(0);
    // Bulges are curvatures, which the square of an octave's width turns into heights.
    levels[1][i] = Float4{1, 3, 12, 16} * octaves(1);
    levels[2][i] = Float4{at[1][2], at[1][3], at[2][2], at[2][3]};
  });
  removed = std::move(levels[0]);
  present = std::move(levels[1]);
  others = std::move(levels[2]);
}

Buffer<Float4> finest_bands(const Connectivity& connectivity, std::span<const Float4> values,
                            std::span<const float> factors) {
  const Buffer<Float4> once = high_passed(connectivity, {values.begin(), values.end()}, 1);
  const Buffer<Float4> thrice = high_passed(connectivity, once, 2);
  const Buffer<Float4> sharpest = high_passed(connectivity, thrice, 5);
  return tabulate(values.size(), [&](std::size_t i) {
    return factors[i] * Float4{sharpest[i][0], thrice[i][0], once[i][0], values[i][0]};
  });
}

Buffer<Float4> wider_bands(const Connectivity& connectivity, std::span<const Float4> values,
                           std::span<const float> factors) {
  const auto levels = blurred(connectivity, values, std::array{0.75, 2.0, 5.0, 13.0, 40.0});
  return tabulate(values.size(), [&](std::size_t i) {
    const auto from = [&](std::size_t k) {
      return Float4{levels[k][i][0], levels[k + 1][i][0], levels[k + 2][i][0], levels[k + 3][i][0]};
    };
    return factors[i] * Float4{3, 8, 20, 50} * (from(0) - from(1));
  });
}

Buffer<Float4> powers_of(const Connectivity& connectivity, std::span<const Float4> bands) {
  return averaged(connectivity,
                  tabulate(bands.size(), [&](std::size_t i) { return bands[i] * bands[i]; }), 4);
}

}  // namespace facetflow::internal
