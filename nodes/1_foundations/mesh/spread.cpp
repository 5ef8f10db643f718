#include "facetflow/nodes/mesh/spread.h"

#include <numeric>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Point random_point_on(const Mesh& mesh, Index face, Random& random) {
  const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
  const double out = std::sqrt(random.uniform());
  return a + out * ((b - a) + random.uniform() * (c - b));
}

Buffer<PointOnFace> spread_over(const Mesh& mesh, std::span<const double> weights,
                                std::size_t count) {
  Buffer<double> sums(weights.size());
  std::partial_sum(weights.begin(), weights.end(), sums.begin());
  return tabulate(count, [&](std::size_t i) {
    Random random(0, i);
    const double share = (static_cast<double>(i) + random.uniform()) / static_cast<double>(count);
    const auto face = static_cast<Index>(
        std::lower_bound(sums.begin(), sums.end() - 1, share * sums.back()) - sums.begin());
    return PointOnFace{random_point_on(mesh, face, random), face};
  });
}

}  // namespace facetflow::internal
