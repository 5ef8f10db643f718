#include <algorithm>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/remesh/holes/rims.h"

namespace facetflow::internal {
namespace {

/// Whether nearly all of a rim has the other within `reach`, and its faces mostly lead there.
bool leads_to(const Mesh& mesh, const Rim& rim, const Rim& other, double reach) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  std::vector<Index> vertices;
  for (const Index halfedge : other.halfedges) vertices.push_back(connectivity.tail(halfedge));
  const PointTree tree(points, vertices);
  double near = 0;
  double ahead = 0;
  for (const Index halfedge : rim.halfedges) {
    const Point& from = points[connectivity.tail(halfedge)];
    const Point side = points[connectivity.head(halfedge)] - from;
    const Point inward = points[connectivity.tail(previous_of(halfedge))] - from;
    const Index nearest = tree.nearest(from + 0.5 * side, reach);
    if (nearest == no_index) continue;
    ++near;
    ahead += dot(normalized(cross(side, inward)), normalized(cross(points[nearest] - from, side)));
  }
  return near >= 0.9 * static_cast<double>(rim.halfedges.size()) && ahead > 0.5 * near;
}

double reach_of(const Mesh& mesh, const Rim& rim) {
  const double length = length_along(mesh, rim.halfedges);
  return std::min({4 * length / static_cast<double>(rim.halfedges.size()), rim.width / 2,
                   std::sqrt(rim.part_area) / 6});
}

}  // namespace

std::vector<std::pair<Index, Index>> facing_rims(const Mesh& mesh, std::span<const Rim> rims) {
  if (rims.size() < 2) return {};
  const Buffer<Point> centers =
      tabulate(rims.size(), [&](std::size_t i) { return rims[i].center; });
  const PointTree tree(centers, all_faces(rims.size()));
  std::vector<bool> is_taken(rims.size());
  std::vector<std::pair<Index, Index>> pairs;
  std::vector<Index> near;
  for (Index own = 0; own < rims.size(); ++own) {
    const Rim& rim = rims[own];
    if (is_taken[own] || rim.kind == Rim::Kind::attached) continue;
    const double reach = reach_of(mesh, rim);
    tree.around(rim.center, rim.center, reach + rim.width / 8, near);
    std::ranges::sort(near, {},
                      [&](Index i) { return std::pair(norm(centers[i] - rim.center), i); });
    const auto facing = std::ranges::find_if(near, [&](Index i) {
      return i != own && !is_taken[i] && rims[i].kind != Rim::Kind::attached &&
             std::abs(dot(normalized(rim.area), normalized(rims[i].area))) > 0.8 &&
             leads_to(mesh, rim, rims[i], reach) && leads_to(mesh, rims[i], rim, reach);
    });
    if (facing == near.end()) continue;
    is_taken[own] = is_taken[*facing] = true;
    pairs.emplace_back(own, *facing);
  }
  return pairs;
}

}  // namespace facetflow::internal
