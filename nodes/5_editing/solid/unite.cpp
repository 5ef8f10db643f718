#include "facetflow/nodes/solid/unite.h"

#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/solid/flaws.h"
#include "facetflow/nodes/solid/nudge.h"
#include "facetflow/nodes/solid/outer_faces.h"
#include "facetflow/nodes/solid/pinches.h"
#include "facetflow/nodes/solid/wrap.h"

namespace facetflow::internal {
namespace {

std::vector<FacePair> meeting_pairs(const Shell& shell) {
  const Buffer<Index> faces = marked_in(shell.unchecked);
  if (faces.empty()) return {};
  return CrossingSearch(shell.triangles, shell.points).pairs_at(faces, [&](FacePair pair) {
    return meet_each_other(shell.corners(pair.first), shell.corners(pair.second));
  });
}

/// The faces that would meet others in a file of single precision, or lose their area there.
std::vector<FacePair> pairs_once_rounded(Shell shell, Precision precision) {
  precision.is_single = true;
  for (Point& point : shell.points) point = precision.rounded(point);
  std::ranges::fill(shell.unchecked, 1);
  std::vector<FacePair> pairs = meeting_pairs(shell);
  const Buffer<Index> first = first_coincident(shell.points);
  std::vector<Index> users(first.size(), no_index);  // By place: a corner that is there.
  for (Index corner = 0; corner < 3 * shell.triangles.size(); ++corner) {
    const Index vertex = tail_of(shell.triangles, corner);
    const Index other = std::exchange(users[first[vertex]], corner);
    if (other != no_index && tail_of(shell.triangles, other) != vertex)
      pairs.emplace_back(face_of(other), face_of(corner));
    if (corner % 3 == 0 && !has_area(shell.corners(face_of(corner))))
      pairs.emplace_back(face_of(corner), face_of(corner));
  }
  return pairs;
}

/// Drops the small bits and bubbles that cutting has parted from much larger parts, and those that
/// it has left no thicker than `thinnest`.
void drop_crumbs(Shell& shell, const Mesh& mesh, double thinnest) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::vector<Solid> sources = measure_solids(mesh);
  const auto& parts = connectivity.derived<PartList>();
  const Buffer<Index> patches = patches_of(shell);
  std::vector<Solid> solids(patches.size());
  std::vector<double> largest_source(patches.size());
  for (std::size_t face = 0; face < patches.size(); ++face) {
    const auto [a, b, c] = shell.corners(face);
    const Point normal = cross(b - a, c - a);
    solids[patches[face]] +=
        {norm(normal) / 2, dot(a - shell.corners(patches[face])[0], normal) / 6};
    double& largest = largest_source[patches[face]];
    largest =
        std::max(largest, sources[parts.number_of(connectivity.anchors[shell.origins[face]])].area);
  }
  const double most = std::ranges::max(solids, {}, &Solid::area).area;
  shell.keep_faces(tabulate(patches.size(), [&](std::size_t face) -> std::uint8_t {
    const Solid& solid = solids[patches[face]];
    if (std::abs(solid.area / largest_source[patches[face]] - 1) < 1e-9) return 1;
    return solid.area >= 0.01 * std::min(most, largest_source[patches[face]]) &&
           2 * std::abs(solid.volume) > thinnest * solid.area;
  }));
}

std::size_t count_lost_parts(const Mesh& mesh, const Shell& shell) {
  std::vector<bool> is_left(mesh.vertex_count());
  for (const Index origin : shell.origins) is_left[mesh.connectivity().anchors[origin]] = true;
  return mesh.connectivity().components -
         static_cast<std::size_t>(std::count(is_left.begin(), is_left.end(), true));
}

std::size_t count_faces(std::span<const FacePair> pairs) {
  std::set<Index> faces;
  for (const auto& [first, second] : pairs) faces.insert({first, second});
  return faces.size();
}

void check_not_empty(const Shell& shell) {
  if (shell.triangles.empty()) throw Error("the surface encloses nothing");
}

void cut_and_round(Shell& shell, std::span<const FacePair> pairs, const Precision& precision) {
  const std::size_t known = shell.points.size();
  check_not_empty(shell);
  shell = outer_faces(shell, pairs);
  check_not_empty(shell);
  for (Point& point : std::span(shell.points).subspan(known)) point = precision.rounded(point);
}

// A cut is exact, but its points must be rounded, and then slivers may cut each other anew. So it
// is cut again until nothing meets, from the second time on after snapping to ever coarser grids.
// What even that does not settle is wrapped.
void settle(Shell& shell, const Precision& precision, Union& counts) {
  constexpr int patience = 3;
  constexpr int most_rounds = 30;
  drop_short_edges(shell, 0);
  std::vector<FacePair> pairs = meeting_pairs(shell);
  counts.cut_faces = count_faces(pairs);
  if (swell_grazing(shell, pairs, precision)) pairs = meeting_pairs(shell);
  const std::size_t most_pairs = 20 * pairs.size() + 10'000;
  std::size_t fewest = most_pairs;
  int stalled = 0;
  for (int round = 0; round < most_rounds; ++round) {
    const double reach = 8 * precision.step * std::exp2(std::min(round / 2, 5));
    cut_and_round(shell, pairs, precision);
    const std::size_t parted = pairs.empty() ? part_pinches(shell, 32 * reach, precision) : 0;
    counts.pinches += parted;
    if (parted > 0 || !pairs.empty()) {
      drop_short_edges(shell, parted > 0 ? 0 : reach);
      pairs = meeting_pairs(shell);
    } else {
      // It is sound. If it had to be cut, it should stay so in an STL file.
      if (round == 0 || 2 * round > most_rounds || precision.is_single || !precision.is_near)
        return;
      pairs = pairs_once_rounded(shell, precision);
      if (pairs.empty() || pairs.size() > most_pairs) return;
    }
    if (pairs.empty()) continue;
    snap_to_grid(shell, pairs, reach);
    pairs = meeting_pairs(shell);
    stalled = pairs.size() < fewest ? 0 : stalled + 1;
    fewest = std::min(fewest, pairs.size());
    if (stalled >= patience && !pairs.empty()) {
      stalled = 0;
      std::ranges::copy(wrap_contacts(shell, pairs, 64 * reach, precision),
                        std::back_inserter(counts.wrapped));
      drop_short_edges(shell, 0);
      pairs = meeting_pairs(shell);
    }
    if (pairs.size() > most_pairs) break;
  }
  if (pairs.empty()) return;
  throw Error("faces go on cutting each other at " +
              place_in_words(shell.corners(pairs.front().first)[0]) +
              "; remove them, or remesh first");
}

}  // namespace

Union unite(const Mesh& mesh, Shell shell, const Precision& precision, const Warn& warn) {
  Union result;
  settle(shell, precision, result);
  if (result.cut_faces > 0) drop_crumbs(shell, mesh, 512 * precision.step);
  check_not_empty(shell);
  if (warn && !result.wrapped.empty()) {
    warn(fmt::format("faces went on cutting each other, so it wraps {}, the first at {}",
                     count_of(result.wrapped.size(), "place"),
                     place_in_words(result.wrapped.front())));
  }
  result.removed_parts = count_lost_parts(mesh, shell);
  result.mesh = with_faces_of(mesh, shell, warn, result.moved);
  return result;
}

}  // namespace facetflow::internal
