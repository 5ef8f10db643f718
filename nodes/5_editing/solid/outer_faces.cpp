#include "facetflow/nodes/solid/outer_faces.h"

#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/solid/corefine.h"
#include "facetflow/nodes/solid/exact.h"
#include "facetflow/nodes/solid/rays.h"

namespace facetflow::internal {
namespace {

/// Whether a face has the solid behind it at one of its points, and none in front. Of several that
/// lie on each other there, only the first does.
bool bounds_solid(const Shell& shell, const Rays& rays, Index face, const ExactPoint& point) {
  const auto [axis, sign] = best_view_of(shell.corners(face));
  int ahead = 0;
  int through = 0;
  for (const Rays::Hit& hit : rays.hits(ExactStart{point}, axis)) {
    if (hit.holds_start && hit.sign == sign && hit.face < face) return false;
    (hit.holds_start ? through : ahead) += hit.sign;
  }
  return (ahead > 0) == (sign < 0) && (ahead + through > 0) == (sign > 0);
}

}  // namespace

Buffer<Index> patches_of(const Shell& shell) {
  const Buffer<Index> opposite = match_edges(shell.triangles, shell.points.size()).opposite;
  Buffer<Index> patches = filled(shell.triangles.size(), no_index);
  std::vector<Index> open;
  for (Index seed = 0; seed < patches.size(); ++seed) {
    if (patches[seed] != no_index) continue;
    patches[seed] = seed;
    for (open = {seed}; !open.empty();) {
      const std::size_t face = open.back();
      open.pop_back();
      for (const Index other : std::span(opposite).subspan(3 * face, 3)) {
        if (other != no_index && std::exchange(patches[face_of(other)], seed) == no_index)
          open.push_back(face_of(other));
      }
    }
  }
  return patches;
}

Shell outer_faces(const Shell& shell, std::span<const FacePair> pairs) {
  const Corefinement cut = corefine(shell, pairs);
  Shell result;
  result.points = shell.points;
  for (const ExactPoint& point : cut.points) result.add_point(roughly(point));
  const auto is_proper = tabulate(shell.triangles.size(), [&](std::size_t face) -> std::uint8_t {
    return has_area(shell.corners(face));
  });
  std::vector<Index> wholes;  // By piece.
  auto next = cut.pieces.begin();
  for (Index face = 0; face < shell.triangles.size(); ++face) {
    if (next != cut.pieces.end() && next->first == face) {
      for (const Triangle& piece : next->second) result.add_face(piece, shell.origins[face], true);
      ++next;
    } else if (is_proper[face] != 0) {  // Without area, it lay between faces that now meet.
      result.add_face(shell.triangles[face], shell.origins[face], false);
    }
    wholes.resize(result.triangles.size(), face);
  }

  const auto corner = [&](Index vertex) { return cut.point_of(shell, vertex); };
  const Rays rays(shell.triangles, shell.points);
  const Buffer<Index> patches = patches_of(result);
  Buffer<std::uint8_t> kept(patches.size());
  for (Index piece = 0; piece < patches.size(); ++piece) {
    if (patches[piece] != piece) {
      kept[piece] = kept[patches[piece]];
      continue;
    }
    check_cancelled();
    const auto [a, b, c] = result.triangles[piece];
    kept[piece] =
        bounds_solid(shell, rays, wholes[piece], CGAL::centroid(corner(a), corner(b), corner(c)))
            ? 1
            : 0;
  }
  result.keep_faces(kept);
  return result;
}

}  // namespace facetflow::internal
