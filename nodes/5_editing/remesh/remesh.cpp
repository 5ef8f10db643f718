#include "facetflow/nodes/remesh/remesh.h"

#include <numbers>

#include <fmt/core.h>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/edit/even_out.h"
#include "facetflow/nodes/remesh/edit/pieces.h"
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

/// Goes on until the lengths are about right, and then for a few rounds that improve the shapes.
void even_out_sheet(Sheet& sheet, std::span<const double> lengths, double faces,
                    const Progress& progress) {
  constexpr int calm_rounds = 4;
  constexpr int most_rounds = 60;
  double work = 0;
  for (int round = 0, calm = 0; calm < calm_rounds && round < most_rounds; ++round) {
    const auto before = static_cast<double>(sheet.face_count());
    const double all_work = work + before + (calm_rounds - calm - (calm > 0 ? 1 : 0)) * faces;
    std::atomic<std::size_t> changes = 0;
    Pieces(sheet, round)
        .edit([&](std::size_t, Piece& piece) { changes += even_out(piece, lengths); },
              [&](double done) {
                if (progress) progress((work + done * before) / all_work);
              });
    work += before;
    if (static_cast<double>(changes) < 0.05 * static_cast<double>(sheet.face_count())) ++calm;
  }
}

}  // namespace
}  // namespace internal

Mesh remesh(const Mesh& mesh, const RemeshOptions& options) {
  const Buffer<double> lengths = internal::wanted_lengths(mesh, options);
  internal::Features features(mesh, options.untouched);
  const double faces = internal::faces_needed(features, lengths);
  constexpr double bytes_for_editing = 500;
  internal::check_room(faces, "ask for longer edges", bytes_for_editing);
  features.add_sharp(options.crease_angle, lengths);
  internal::Sheet sheet(features);
  for (std::size_t vertex = 0; vertex < lengths.size(); ++vertex)
    sheet.knots[vertex].length = lengths[vertex];
  internal::even_out_sheet(sheet, lengths, faces, options.progress);
  return sheet.finish(options.warn);
}

}  // namespace facetflow
