#include <algorithm>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/weighting.h"

namespace facetflow::internal {
namespace {

/// How much a face turns or stretches between two levels. A small turn counts by its radians.
double strain_of(std::size_t face, const Mesh& coarser, const Mesh& finer) {
  const Triangle& corners = finer.triangles()[face];
  double change = 0;
  double length = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const auto side = [&](const Mesh& level) {
      return level.points()[corners[(k + 1) % 3]] - level.points()[corners[k]];
    };
    change = std::max(change, squared_norm(side(finer) - side(coarser)));
    length = std::max(length, squared_norm(side(finer)));
  }
  const double turn = norm(finer.geometry().normals[face] - coarser.geometry().normals[face]);
  return std::max(turn, length > 0 ? std::sqrt(change / length) : 0);
}

/// By vertex: from 1 where a scale lies gently on the level below, to 0 where it is steep. What a
/// filter has torn down there is an ear, a rim or a sharp edge. It is plain to see already, and
/// more of it would be a caricature.
Buffer<double> gentleness(const Mesh& coarser, const Mesh& finer) {
  constexpr double gentle = 0.3;  // A slope of 17°,
  constexpr double steep = 0.7;   // and of 41°.
  const Connectivity& connectivity = finer.connectivity();
  const Buffer<double> strains = tabulate(
      finer.face_count(), [&](std::size_t face) { return strain_of(face, coarser, finer); });
  const Buffer<double> own = tabulate(finer.vertex_count(), [&](std::size_t vertex) {
    double strain = 0;
    for (const Index halfedge : connectivity.fan(vertex))
      strain = std::max(strain, strains[face_of(halfedge)]);
    return std::clamp((steep - strain) / (steep - gentle), 0.0, 1.0);
  });
  // Steps in a weight would show as detail.
  Buffer<double> shares = own;
  for (int pass = 0; pass < 3; ++pass) {
    shares = tabulate(own.size(), [&](std::size_t vertex) {
      double sum = 0;
      double count = 0;
      for_each_neighbor(connectivity, vertex, [&](Index other, Index) {
        sum += shares[other];
        ++count;
      });
      return std::min(sum / count, pass < 2 ? own[vertex] : 1);
    });
  }
  return shares;
}

}  // namespace

std::vector<ScaleWeight> sparing_the_shape(const ScaleStack& stack,
                                           std::span<const ScaleWeight> alpha) {
  const std::span<const Mesh> levels = stack.levels();
  std::vector<ScaleWeight> weights(alpha.begin(), alpha.end());
  for (std::size_t scale = 0; scale < alpha.size(); ++scale) {
    const double* number = std::get_if<double>(&alpha[scale]);
    if (number != nullptr && *number <= 1) continue;
    const Buffer<double> shares = gentleness(levels[scale], levels[scale + 1]);
    weights[scale] = levels.back().field<Vertex>(tabulate(shares.size(), [&](std::size_t vertex) {
      const double weight = weight_at(alpha[scale], vertex);
      return std::min(weight, std::lerp(1.0, weight, shares[vertex]));
    }));
  }
  return weights;
}

}  // namespace facetflow::internal
