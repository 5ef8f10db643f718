#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/limits/limit_parts.h"
#include "facetflow/nodes/limits/size_changes.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow {
namespace internal {
namespace {

/// With the digits that tell places `size` apart.
std::string place_text(const Point& place, double size) {
  const double step = std::pow(10.0, std::floor(std::log10(std::max(size, 1e-300))));
  const auto rounded = [&](double value) { return std::round(value / step) * step + 0.0; };
  return fmt::format("({:.12g}, {:.12g}, {:.12g})", rounded(place.x), rounded(place.y),
                     rounded(place.z));
}

Digest digest_of_file(const Mesh& mesh) {
  ArchiveWriter archive;
  archive(mesh.file());
  return digest_of_pieces(archive.pieces());
}

/// A filter of colours moves nothing either, but changes the file.
bool is_unchanged(const Mesh& mesh, const Mesh& start) {
  const double negligible = 1e-6 * mesh_unit(start);
  return std::ranges::equal(
             mesh.points(), start.points(),
             [&](const Point& a, const Point& b) { return norm(a - b) <= negligible; }) &&
         (&mesh.file() == &start.file() || digest_of_file(mesh) == digest_of_file(start));
}

std::string why_unchanged(const Limits::Parts& limits) {
  const Mesh& start = limits.start;
  if (limits.pins && std::ranges::count(*limits.pins, 0) == 0)
    return "the limits hold every vertex; see region, fixed and boundary";
  if (start.connectivity().components == start.face_count())
    return "no two faces share an edge; join them first";
  if (limits.reach <= 1e-6 * mesh_unit(start)) return "max_move is far below the size of a face";
  return fmt::format("the filter found nothing to change with these settings{}",
                     limits.pins || limits.confines() ? " and limits" : "");
}

void warn_of_sizes(std::span<const SizeChange> changes, const Mesh& start, const Warn& warn) {
  if (changes.empty()) return;
  const std::vector<Spread> spreads = measure_spreads(start);
  const SizeChange& largest = *std::ranges::max_element(
      changes, {}, [&](const SizeChange& change) { return spreads[change.part].radius; });
  const auto& [centroid, radius] = spreads[largest.part];
  const std::string others = changes.size() > 1
                                 ? fmt::format(", and {} changed by over 10% too",
                                               count_of(changes.size() - 1, "smaller part"))
                                 : "";
  std::string_view remedy = largest.is_open ? "boundary=fixed or max_move" : "max_move";
  if (largest.is_volume) remedy = "volume=restore or max_move";
  warn(fmt::format("the part around {} has {} {:.0f}% of its {}{}; {} avoids that",
                   place_text(centroid, radius / 10), largest.ratio < 1 ? "lost" : "gained",
                   100 * std::abs(std::max(largest.ratio, 0.0) - 1),
                   largest.is_volume ? "volume" : "area", others, remedy));
}

struct FoldCount {
  std::size_t folds = 0;
  std::size_t new_folds = 0;
  /// Of the new ones, the first in the file: its polygon, and its face.
  std::pair<Index, Index> first{no_index, no_index};

  FoldCount& operator+=(const FoldCount& other) { return *this = *this + other; }
  FoldCount operator+(const FoldCount& other) const {
    return {folds + other.folds, new_folds + other.new_folds, std::min(first, other.first)};
  }
};

FoldCount count_folds(std::span<const Vector> normals, const Mesh& start) {
  const Connectivity& connectivity = start.connectivity();
  return parallel_sum(normals.size(), [&](std::size_t face) {
    FoldCount count;
    for (const Index opposite : std::span(connectivity.opposite).subspan(3 * face, 3)) {
      // Each edge counts once, and a border not at all.
      if (opposite >= 3 * face) continue;
      if (dot(normals[face], normals[face_of(opposite)]) >= fold_cosine) [[likely]]
        continue;
      const auto before = [&](std::size_t which) {
        const auto [a, b, c] = connectivity.triangles[which];
        return normalized(
            cross(start.points()[b] - start.points()[a], start.points()[c] - start.points()[a]));
      };
      const bool is_new = dot(before(face), before(face_of(opposite))) >= fold_cosine;
      count += is_new ? FoldCount{1, 1, {start.source_face(face), static_cast<Index>(face)}}
                      : FoldCount{1};
    }
    return count;
  });
}

/// Noise has folds of its own, and a filter that leaves fewer than it found has done no harm.
void warn_of_folds(const Mesh& mesh, std::span<const Vector> normals, const Mesh& start,
                   const Warn& warn) {
  const FoldCount now = count_folds(normals, start);
  if (now.new_folds == 0 ||
      now.folds <= count_folds(start.geometry().normals.values(), start).folds)
    return;
  const Point& place = mesh.points()[mesh.triangles()[now.first.second][0]];
  warn(
      fmt::format("faces have folded over at {}, first near {}, and may cut others; "
                  "crossings=prevent avoids that",
                  count_of(now.new_folds, "edge"), place_text(place, mesh_unit(start) / 10)));
}

}  // namespace
}  // namespace internal

void warn_of_damage(const Mesh& mesh, const Limits& limits, const Warn& warn) {
  if (limits.parts() == nullptr) throw Error("damage shows only under limits that know the start");
  if (!warn) return;
  const Mesh start = internal::as_written(limits.parts()->start);
  const Mesh result = internal::as_written(internal::as_version_of(start, mesh, "mesh"));
  if (internal::is_unchanged(result, start)) {
    warn("nothing has moved: " + internal::why_unchanged(*limits.parts()));
    return;
  }
  const internal::SizeComparison sizes = internal::compare_sizes(result, start);
  internal::warn_of_sizes(sizes.changes, start, warn);
  internal::warn_of_folds(result, sizes.normals, start, warn);
}

}  // namespace facetflow
