#include "facetflow/nodes/remesh/edit/curves.h"

#include <algorithm>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Curves::Curves(const Mesh& mesh, std::span<const std::uint8_t> kept, Buffer<Role> least_roles)
    : ways(filled(kept.size(), no_index)),
      walls(kept.begin(), kept.end()),
      roles(std::move(least_roles)),
      mesh_(mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  parallel_for(roles.size(), [&](std::size_t vertex) {
    int degree = 0;
    for_each_neighbor(connectivity, vertex,
                      [&](Index, Index halfedge) { degree += kept[halfedge]; });
    if (degree > 0)
      roles[vertex] = std::max(roles[vertex], degree == 2 ? Role::on_curve : Role::corner);
  });
  // What is left after the first pass are loops, which each get one corner.
  for (const Role least : {Role::corner, Role::on_curve}) {
    for (Index halfedge = 0; halfedge < kept.size(); ++halfedge) {
      if (kept[halfedge] == 0 || ways[halfedge] != no_index) continue;
      Role& role = roles[connectivity.tail(halfedge)];
      if (role < least) continue;
      role = std::max(role, Role::corner);
      trace(halfedge, kept);
    }
  }
}

void Curves::trace(Index first, std::span<const std::uint8_t> kept) {
  const Connectivity& connectivity = mesh_.connectivity();
  const auto forward = static_cast<Way>(2 * size());
  double distance = 0;
  for (Index halfedge = first;;) {
    const Index head = connectivity.head(halfedge);
    distance += norm(mesh_.points()[head] - mesh_.points()[connectivity.tail(halfedge)]);
    halfedges_.push_back(halfedge);
    distances_.push_back(distance);
    ways[halfedge] = forward;
    if (const Index other = connectivity.opposite[halfedge]; other != no_index)
      ways[other] = forward + 1;
    if (roles[head] >= Role::corner) break;
    halfedge = *std::ranges::find_if(connectivity.fan(head), [&](Index next) {
      return kept[next] != 0 && ways[next] == no_index;
    });
  }
  starts_.push_back(halfedges_.size());
}

Curves::Place Curves::place(Index curve, double along) const {
  const std::span<const double> ends = distances(curve);
  const auto i = static_cast<std::size_t>(
      std::ranges::lower_bound(ends.first(ends.size() - 1), along) - ends.begin());
  const double begin = i > 0 ? ends[i - 1] : 0;
  return {halfedges(curve)[i],
          along < ends[i] ? std::max(along - begin, 0.0) / (ends[i] - begin + 1e-300) : 1};
}

Curves::Place Curves::start_of(Way way) const {
  return way % 2 == 0 ? Place{halfedges(way / 2).front(), 0} : Place{halfedges(way / 2).back(), 1};
}

Point Curves::point(const Place& place) const {
  const Point& tail = mesh_.points()[mesh_.connectivity().tail(place.halfedge)];
  const Point& head = mesh_.points()[mesh_.connectivity().head(place.halfedge)];
  return place.fraction == 1 ? head : tail + place.fraction * (head - tail);
}

Index Curves::on_left(Way way, const Place& place) const {
  return way % 2 == 0 ? place.halfedge : mesh_.connectivity().opposite[place.halfedge];
}

bool Curves::is_straight(Index curve, double from, double to, double tolerance) const {
  const std::span<const double> ends = distances(curve);
  const Point start = point(place(curve, from));
  const Point chord = point(place(curve, to)) - start;
  for (auto end = std::ranges::upper_bound(ends, std::min(from, to));
       end != ends.end() && *end < std::max(from, to); ++end) {
    const Point offset =
        point({halfedges(curve)[static_cast<std::size_t>(end - ends.begin())], 1}) - start;
    const double share = std::clamp(dot(offset, chord) / (squared_norm(chord) + 1e-300), 0.0, 1.0);
    if (norm(offset - share * chord) > tolerance) return false;
  }
  return true;
}

}  // namespace facetflow::internal
