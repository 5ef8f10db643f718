#include "facetflow/nodes/remesh/remesh.h"

#include <numbers>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/edit/finish.h"
#include "facetflow/nodes/remesh/even/even_out.h"
#include "facetflow/nodes/shapes/resolution.h"

namespace facetflow {
namespace internal {
namespace {

Buffer<double> wanted_lengths(const Mesh& mesh, const RemeshOptions& options) {
  const auto is_length = [](double length) { return length > 0 && is_coordinate(length); };
  if (!options.lengths) {
    const double length = options.edge_length ? *options.edge_length : mean_edge_length(mesh);
    if (!is_length(length))
      throw Error(fmt::format("the edge length must be above 0, but is {}", length));
    return filled(mesh.vertex_count(), length);
  }
  if (options.edge_length) throw Error("give either 'edge_length' or 'lengths'");
  const VertexScalars& lengths = *options.lengths;
  mesh.check_owns(lengths, "lengths");
  const std::size_t bad =
      parallel_find(lengths.size(), [&](std::size_t i) { return !is_length(lengths[i]); });
  if (bad < lengths.size()) {
    throw Error(fmt::format("'lengths' must be above 0, but is {} at vertex {}",
                            std::isnan(lengths[bad]) ? "missing" : fmt::format("{}", lengths[bad]),
                            mesh.source_vertex(bad)));
  }
  return {lengths.begin(), lengths.end()};
}

/// How many equilateral triangles of those lengths would cover the faces that may change.
double faces_needed(const Features& features, std::span<const double> lengths) {
  const FaceScalars areas = face_areas(features.mesh);
  return parallel_sum(areas.size(), [&](std::size_t face) {
    const auto [a, b, c] = features.mesh.triangles()[face];
    if (std::min({features.roles[a], features.roles[b], features.roles[c]}) == Role::fixed)
      return 1.0;
    const double length = (lengths[a] + lengths[b] + lengths[c]) / 3;
    return areas[face] / length / length * 4 * std::numbers::inv_sqrt3;
  });
}

constexpr double bytes_for_editing = 300;

/// Goes on until the lengths are about right, and then for one round that improves the shapes.
void even_out_sheet(Sheet& sheet, Guards& guards, const Curves& curves, const Sizing& sizing,
                    double faces, const Progress& progress) {
  constexpr int most_passes = 30;
  double work = 0;
  bool is_calm = false;
  for (int pass = 0;; ++pass) {
    const auto before = static_cast<double>(sheet.face_count);
    const bool is_last = is_calm || pass + 1 == most_passes;
    const double all_work = work + before + (is_last ? 0 : 2 * faces);
    Pieces pieces(sheet, guards, pass);
    const auto prepare = [&](std::size_t piece) {
      sheet.fetch(pieces.faces(piece));
      // Lengths that went on following the faces would keep them from coming to rest.
      if (!is_last && pass < most_passes / 2) sizing.fit(sheet, pieces, piece);
      return room_for_splits(sheet, pieces.faces(piece));
    };
    const Buffer<std::size_t> splits = tabulate(pieces.size(), prepare, 1);
    const double most = before + 2 * std::reduce(splits.begin(), splits.end(), 0.0);
    if (most > 2 * std::max(faces, static_cast<double>(sheet.source.face_count())))
      check_room(most, "allow a larger 'max_error'", bytes_for_editing);
    pieces.make_room(splits);
    std::atomic<std::size_t> changes = 0;
    pieces.edit(
        [&](std::size_t piece, Editor& editor) {
          changes += even_out(sheet, editor, pieces.faces(piece), curves, sizing, is_last,
                              is_last || pass % 4 == 3)
                         .back();
        },
        [&](double done) {
          if (progress) progress((work + done * before) / all_work);
        });
    if (is_last) {
      const auto land = [&](std::size_t, Editor& editor) {
        land_knots(sheet, editor, pieces.outer_knots());
      };
      Pieces(sheet, guards, pass, true).edit(land, {});
      return;
    }
    work += before;
    is_calm =
        pass > 0 && static_cast<double>(changes) < 0.025 * static_cast<double>(sheet.face_count);
  }
}

}  // namespace
}  // namespace internal

Mesh remesh(const Mesh& mesh, const RemeshOptions& options) {
  if (options.max_error && !(*options.max_error > 0)) throw Error("'max_error' must be above 0");
  Buffer<double> lengths = internal::wanted_lengths(mesh, options);
  internal::Features features(mesh, options.untouched, options.max_error);
  if (!features.origins.empty()) {
    lengths = internal::tabulate(features.origins.size(), [&](std::size_t vertex) {
      return lengths[features.origins[vertex]];
    });
  }
  const double faces = internal::faces_needed(features, lengths);
  internal::check_room(faces, "ask for longer edges", internal::bytes_for_editing);
  const internal::Curves curves = features.add_sharp(options.crease_angle, lengths);
  internal::Sheet sheet(features, &curves, lengths, static_cast<std::size_t>(1.5 * faces));
  internal::Guards guards(features, options.max_error, options.prevent_crossings);
  const internal::Sizing sizing(features.mesh, lengths, options.max_error);
  internal::even_out_sheet(sheet, guards, curves, sizing, faces, options.progress);
  return finish(std::move(sheet), options.warn);
}

}  // namespace facetflow
