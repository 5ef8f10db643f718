#include "facetflow/nodes/limits/damage.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/limits/limit_parts.h"
#include "facetflow/nodes/limits/size_changes.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"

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
  if (limits.reach <= 1e-6 * mesh_unit(start))
    return "max_move is too small for this mesh and its format";
  return fmt::format("these settings{} leave the mesh as it is",
                     limits.restricts() ? " and limits" : "");
}

/// `remedy` is that of a filter, unless another is given.
void warn_of_sizes(std::span<const SizeChange> changes, const Mesh& start, const Warn& warn,
                   std::string_view remedy = {}) {
  if (changes.empty()) return;
  const std::vector<Spread> spreads = measure_spreads(start);
  const SizeChange& largest = *std::ranges::max_element(
      changes, {}, [&](const SizeChange& change) { return spreads[change.part].radius; });
  const auto& [centroid, radius] = spreads[largest.part];
  const std::string others = changes.size() > 1
                                 ? fmt::format(", and {} changed by over 10% too",
                                               count_of(changes.size() - 1, "smaller part"))
                                 : "";
  if (remedy.empty() && largest.is_volume) remedy = "volume=restore or max_move";
  if (remedy.empty()) remedy = largest.is_open ? "boundary=fixed or max_move" : "max_move";
  warn(fmt::format("the part around {} has {} {:.0f}% of its {}{}; {} avoids that",
                   place_text(centroid, radius / 10), largest.ratio < 1 ? "lost" : "gained",
                   100 * std::abs(std::max(largest.ratio, 0.0) - 1),
                   largest.is_volume ? "volume" : "area", others, remedy));
}

/// A tile cannot tell the size of a part that it cuts, and leaves those in its halo to others.
void keep_whole_parts(std::vector<SizeChange>& changes, const Connectivity& connectivity) {
  if (changes.empty()) return;
  const std::vector<bool> cut = cut_parts(connectivity);
  std::erase_if(changes, [&](const SizeChange& change) {
    return cut[change.part] ||
           !is_in_core(connectivity, connectivity.derived<PartList>().anchors[change.part]);
  });
}

/// One halfedge of each fold.
std::vector<Index> find_folds(const Connectivity& connectivity, std::span<const Float4> normals) {
  std::vector<std::vector<Index>> by_chunk(normals.size() / default_grain + 1);
  const Index* opposites = connectivity.opposite.data();
  parallel_for(normals.size(), [&by_chunk, normals, opposites](std::size_t face) {
    // A face meets itself at a border, and at an edge that is left to its other face. Asking first
    // would be a branch that cannot be predicted.
    const auto first = static_cast<Index>(3 * face);
    const auto beside = [&](Index k) {
      return normals[face_of(std::min(opposites[first + k], first))];
    };
    prefetch_neighbors_beyond(normals[face]);
    const Float4 own = normals[face];
    const Float4 sums = squared_norms(own + beside(0), own + beside(1), own + beside(2));
    if (std::min({sums[0], sums[1], sums[2]}) > 2.01F + 2 * fold_cosine) return;
    for (Index k = 0; k < 3; ++k) {
      if (sum_of_lanes(own * beside(k))[0] < fold_cosine)
        by_chunk[face / default_grain].push_back(first + k);
    }
  });
  std::vector<Index> folds = joined(by_chunk);
  std::erase_if(folds, [&](Index fold) { return !is_core_face(connectivity, face_of(fold)); });
  return folds;
}

/// Noise has folds of its own, and a filter that leaves fewer than it found has done no harm.
void warn_of_folds(const Mesh& mesh, Buffer<Float4> normals, const Mesh& start, const Warn& warn) {
  const Connectivity& connectivity = mesh.connectivity();
  std::vector<Index> folds = find_folds(connectivity, normals);
  const std::size_t count = folds.size();
  const auto normal_before = [triangles = start.triangles().data(),
                              points = start.points().values().data(),
                              scale = std::pow(mesh_unit(start), -2)](std::size_t face) {
    const auto [a, b, c] = triangles[face];
    const Float4 normal =
        to_float4((scale * cross(points[b] - points[a], points[c] - points[a])).as<float>());
    return normal / std::sqrt(sum_of_lanes(normal * normal)[0] + 1e-30F);
  };
  std::erase_if(folds, [&](Index halfedge) {
    return sum_of_lanes(normal_before(face_of(halfedge)) *
                        normal_before(face_of(connectivity.opposite[halfedge])))[0] < fold_cosine;
  });
  if (folds.empty()) return;
  parallel_for(normals.size(), [&](std::size_t face) { normals[face] = normal_before(face); });
  if (count <= find_folds(connectivity, normals).size()) return;

  const auto first_end = [&](Index halfedge) {
    return std::ranges::min({connectivity.tail(halfedge), connectivity.head(halfedge)}, {},
                            [&](Index vertex) { return mesh.source_vertex(vertex); });
  };
  const Index first = first_end(std::ranges::min(
      folds, {}, [&](Index halfedge) { return mesh.source_vertex(first_end(halfedge)); }));
  warn(fmt::format(
      "faces have folded over at {}, first near {}, and may cut others; crossings=prevent avoids "
      "that",
      count_of(folds.size(), "edge"), place_text(mesh.points()[first], mesh_unit(start) / 10)));
}

/// A crossing is new if none of the start's lies within the box of its face.
void warn_of_crossings(const Mesh& mesh, const Mesh& start, const Warn& warn) {
  const auto crossing_in = [](const Mesh& any) {
    const FaceSelection flags = crossing_faces(any);
    std::vector<Triangle> faces;
    for (std::size_t face = 0; face < flags.size(); ++face) {
      if (flags[face] != 0) faces.push_back(any.triangles()[face]);
    }
    return faces;
  };
  std::vector<Triangle> faces = crossing_in(mesh);
  if (faces.empty()) return;
  const std::span<const Point> points = mesh.points().values();
  if (const std::vector<Triangle> old = crossing_in(start); !old.empty()) {
    const BoxTree tree(old, start.points().values(), mesh_unit(mesh));
    std::erase_if(faces, [&](const Triangle& face) {
      std::vector<Index> near;
      tree.collect(tree.box_around(corners_of(face, points)), near);
      return !near.empty();
    });
  }
  if (faces.empty()) return;
  warn(fmt::format("{} now cut others, first near {}; crossings=prevent avoids that",
                   count_of(faces.size(), "face"),
                   place_text(points[faces.front()[0]], mesh_unit(mesh) / 10)));
}

}  // namespace

// Each step of an edit is checked for folds, so none is looked for here.
void warn_of_edit(const Mesh& mesh, const Mesh& start, std::span<const Index> old_parts,
                  const Warn& warn) {
  warn_of_sizes(compare_edited_sizes(mesh, start, old_parts), start, warn, "a small max_error");
  warn_of_crossings(mesh, start, warn);
}

}  // namespace internal

void warn_of_damage(const Mesh& mesh, const Limits& limits, const Warn& warn) {
  if (limits.parts() == nullptr) throw Error("damage shows only under limits that know the start");
  if (!warn) return;
  const Mesh start = internal::as_written(limits.parts()->start);
  const Mesh result = internal::as_written(internal::as_version_of(start, mesh, "mesh"));
  if (internal::is_unchanged(result, start)) {
    internal::warn_of_whole(warn, "nothing has moved: " + internal::why_unchanged(*limits.parts()));
    return;
  }
  internal::SizeComparison sizes = internal::compare_sizes(result, start);
  internal::keep_whole_parts(sizes.changes, start.connectivity());
  internal::warn_of_sizes(sizes.changes, start, warn);
  internal::warn_of_folds(result, std::move(sizes.normals), start, warn);
}

}  // namespace facetflow
