#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow {
namespace {

/// A needle's edges are all this many times as long as those around its foot.
constexpr double needle_ratio = 8;

std::vector<Index> ring_of(const Mesh& mesh, std::size_t vertex) {
  std::vector<Index> ring;
  for_each_neighbor(mesh.connectivity(), vertex,
                    [&](Index other, Index) { ring.push_back(other); });
  return ring;
}

/// The middle of the needle's foot, if the vertex is the tip of one; otherwise its own place.
Point without_spike(const Mesh& mesh, std::size_t tip) {
  const VertexPoints& points = mesh.points();
  const auto fan = mesh.connectivity().fan(tip);
  const Point& first = points[mesh.connectivity().head(fan.front())];
  const double limit = norm(first - points[tip]) / needle_ratio;
  if (fan.size() > 10) return points[tip];
  bool narrow = true;
  for_each_neighbor(mesh.connectivity(), tip, [&](Index other, Index) {
    narrow = narrow && norm(points[other] - first) < 3 * limit;
  });
  if (!narrow) return points[tip];

  // A slender cone of a clean model has a foot too, but no fine surface that goes on around it.
  const std::vector<Index> foot = ring_of(mesh, tip);
  Point sum{};
  std::size_t short_edges = 0;
  std::size_t edges = 0;
  for (const Index vertex : foot) {
    sum += points[vertex] - first;
    for (const Index beyond : ring_of(mesh, vertex)) {
      if (beyond == tip || std::ranges::count(foot, beyond) > 0) continue;
      ++edges;
      short_edges += norm(points[beyond] - points[vertex]) < limit ? 1U : 0U;
    }
  }
  const bool on_surface = edges > foot.size() && 4 * short_edges >= 3 * edges;
  return on_surface ? first + sum / static_cast<double>(foot.size()) : points[tip];
}

}  // namespace

void internal::warn_of_spikes(const Mesh& mesh, const Selection& pulled_in, const Warn& warn) {
  const std::size_t count = parallel_sum(pulled_in.size(), [&](std::size_t vertex) -> std::size_t {
    return pulled_in[vertex] != 0 && is_in_core(mesh.connectivity(), vertex) ? 1 : 0;
  });
  if (count > 0 && warn)
    warn("pulled in " + count_of(count, "vertex", "vertices") +
         " that stood far out of the surface");
}

Mesh pull_in_spikes(const Mesh& mesh, const Warn& warn, const std::optional<Selection>& fixed) {
  mesh.check_owns(fixed, "fixed");
  const Mesh result =
      mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
        return fixed && (*fixed)[vertex] != 0 ? mesh.points()[vertex] : without_spike(mesh, vertex);
      }));
  const Selection spikes = internal::moved_vertices(result, mesh);
  internal::warn_of_spikes(mesh, spikes, warn);
  return std::ranges::count(spikes, 1) > 0 ? result : mesh;
}

}  // namespace facetflow
