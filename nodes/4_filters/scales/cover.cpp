#include "facetflow/nodes/scales/cover.h"

#include <algorithm>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

std::vector<Index> from_the_middle_out(const Mesh& mesh) {
  const VertexPoints& points = mesh.points();
  const Point middle = points[0] + parallel_sum(points.size(), [&](std::size_t i) {
                                     return points[i] - points[0];
                                   }) / static_cast<double>(points.size());
  const auto distances =
      tabulate(points.size(), [&](std::size_t i) { return squared_norm(points[i] - middle); });
  std::vector<Index> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index vertex) { return std::pair(distances[vertex], vertex); });
  return order;
}

}  // namespace

std::vector<Disc> cover_with_discs(const Mesh& mesh, const VertexVectors& normals, double radius) {
  constexpr float well_inside = 0.15F;
  constexpr float widest_cosine = 0.35F;
  std::vector<Disc> discs;
  std::vector<bool> is_covered(mesh.vertex_count());
  std::vector<Index> seen_from(mesh.vertex_count(), no_index);
  for (const Index center : from_the_middle_out(mesh)) {
    if (is_covered[center]) continue;
    check_cancelled();
    std::vector<Disc::Member> members{{center, 1}};
    seen_from[center] = center;
    const auto try_to_add = [&](Index vertex, Index /*halfedge*/) {
      if (std::exchange(seen_from[vertex], center) == center) return;
      const auto near = static_cast<float>(
          1 - squared_norm((mesh.points()[vertex] - mesh.points()[center]) / radius));
      const float alike =
          (dot(normals[vertex], normals[center]) - widest_cosine) / (1 - widest_cosine);
      if (near <= 0 || alike <= 0) return;
      members.push_back({vertex, near * near * near * alike * alike});
      if (members.back().weight > well_inside) is_covered[vertex] = true;
    };
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
    for (std::size_t i = 0; i < members.size(); ++i)
      for_each_neighbor(mesh.connectivity(), members[i].vertex, try_to_add);
    discs.push_back({center, std::move(members)});
  }
  return discs;
}

}  // namespace facetflow::internal
