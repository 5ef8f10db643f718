#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/remesh/holes/rims.h"

namespace facetflow::internal {
namespace {

/// Whether a border lies within another and in its plane, as near as the gap between
/// them lets one tell.
bool lies_within(const Mesh& mesh, const Rim& inner, const Rim& outer) {
  if (4 * squared_norm(inner.center - outer.center) > outer.width * outer.width) return false;
  const Point normal = normalized(outer.area);
  if (std::abs(dot(normalized(inner.area), normal)) < 0.9) return false;
  const Connectivity& connectivity = mesh.connectivity();
  const std::size_t stride = 1 + inner.halfedges.size() / 8;
  for (std::size_t i = 0; i < inner.halfedges.size(); i += stride) {
    const Point& point = mesh.points()[connectivity.head(inner.halfedges[i])];
    double turn = 0;
    Point nearest{INFINITY, 0, 0};
    for (const Index halfedge : outer.halfedges) {
      Point a = mesh.points()[connectivity.head(halfedge)] - point;
      Point b = mesh.points()[connectivity.tail(halfedge)] - point;
      const double share = std::clamp(dot(a, a - b) / (squared_norm(b - a) + 1e-300), 0.0, 1.0);
      if (squared_norm(a + share * (b - a)) < squared_norm(nearest)) nearest = a + share * (b - a);
      a -= dot(a, normal) * normal;
      b -= dot(b, normal) * normal;
      turn += std::atan2(dot(cross(a, b), normal), dot(a, b));
    }
    if (turn < 3 ||
        std::abs(dot(nearest, normal)) > 0.2 * norm(nearest) + inner.unevenness + outer.unevenness)
      return false;
  }
  return true;
}

}  // namespace

std::vector<Rim> nest_rims(const Mesh& mesh, std::vector<Rim> rims, bool only_of_two_parts) {
  const auto part_of = [&](std::size_t i) {
    return mesh.connectivity().anchors[face_of(rims[i].halfedges.front())];
  };
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < rims.size(); ++i) {
    if (rims[i].loops == 1 && rims[i].unevenness <= 0.05 * rims[i].width) order.push_back(i);
  }
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t i) { return norm(rims[i].area); });
  std::vector<std::size_t> larger;
  std::vector<bool> is_island(rims.size());
  std::vector<std::pair<std::size_t, std::size_t>> islands;
  for (const std::size_t i : order) {
    check_cancelled();
    const auto around =
        std::ranges::find_if(larger.rbegin(), larger.rend(), [&](std::size_t outer) {
          return (!only_of_two_parts || part_of(i) != part_of(outer) || is_island[outer]) &&
                 lies_within(mesh, rims[i], rims[outer]);
        });
    is_island[i] =
        around != larger.rend() && !is_island[*around] && dot(rims[i].area, rims[*around].area) < 0;
    if (is_island[i]) islands.emplace_back(i, *around);
    if (rims[i].halfedges.size() > 3) larger.push_back(i);
  }
  for (const auto& [island, around] : islands) rims[around].take_in(rims[island]);
  std::erase_if(rims, [](const Rim& rim) { return rim.halfedges.empty(); });
  return rims;
}

}  // namespace facetflow::internal
