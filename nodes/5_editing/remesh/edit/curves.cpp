#include "facetflow/nodes/remesh/edit/curves.h"

#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/marks.h"

namespace facetflow::internal {

Curves::Curves(const Mesh& mesh, std::span<const std::uint8_t> walls, Buffer<Role> least_roles)
    : roles(std::move(least_roles)), mesh_(mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index> all = marked_in(walls);
  std::vector<std::uint8_t> degrees(roles.size());
  const auto add_end = [&](Index vertex) {
    if (degrees[vertex] < 3) ++degrees[vertex];
  };
  for (const Index halfedge : all) {
    add_end(connectivity.tail(halfedge));
    if (connectivity.opposite[halfedge] == no_index) add_end(connectivity.head(halfedge));
  }
  for (const Index vertex : marked_in(degrees))
    roles[vertex] = std::max(roles[vertex], degrees[vertex] == 2 ? Role::on_curve : Role::corner);
  // What is left after the first pass are loops, which each get one corner.
  std::vector<bool> done(walls.size());
  for (const Role least : {Role::corner, Role::on_curve}) {
    first_loop_ = size();
    for (const Index halfedge : all) {
      Role& role = roles[connectivity.tail(halfedge)];
      if (done[halfedge] || role < least) continue;
      role = std::max(role, Role::corner);
      trace(halfedge, walls, done);
    }
  }
}

void Curves::trace(Index first, std::span<const std::uint8_t> walls, std::vector<bool>& done) {
  const Connectivity& connectivity = mesh_.connectivity();
  double distance = 0;
  for (Index halfedge = first;;) {
    const Index head = connectivity.head(halfedge);
    distance += norm(mesh_.points()[head] - mesh_.points()[connectivity.tail(halfedge)]);
    halfedges_.push_back(halfedge);
    distances_.push_back(distance);
    done[halfedge] = true;
    if (const Index other = connectivity.opposite[halfedge]; other != no_index) done[other] = true;
    if (roles[head] >= Role::corner) break;
    halfedge = *std::ranges::find_if(connectivity.fan(head),
                                     [&](Index next) { return walls[next] != 0 && !done[next]; });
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

Point Curves::point(const Place& place) const {
  const Point& tail = mesh_.points()[mesh_.connectivity().tail(place.halfedge)];
  const Point& head = mesh_.points()[mesh_.connectivity().head(place.halfedge)];
  return place.fraction == 1 ? head : tail + place.fraction * (head - tail);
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
