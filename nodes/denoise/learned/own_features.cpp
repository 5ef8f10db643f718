#include <algorithm>

#include "facetflow/nodes/denoise/learned/evidence.h"

namespace facetflow::internal {
namespace {

struct Side {
  Vector turn;  ///< From the face's estimated normal to that of the face across this side.
  float squared_turn;
  Index far_corner;
};

void describe_face(const Evidence& evidence, std::size_t face, Column column) {
  const Mesh& mesh = *evidence.mesh;
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  const Vector guide = to_vector(evidence.guides[face]);
  const float scale = evidence.residuals[face][3];
  const double to_edge_lengths = scale / mesh.geometry().samples.unit;
  const auto relative = [&](const Point& offset) {
    return to_vector(sample_record(to_edge_lengths * offset, 0));
  };
  column.add(guide);
  column.add(mesh.geometry().normals[face] - guide);
  column.add(evidence.noisy->geometry().normals[face] - guide);
  column.add(to_vector(evidence.soft_guides[face]) - guide);
  column.add(scale * to_vector(evidence.residuals[face]));

  const auto [a, b, c] = connectivity.triangles[face];
  for (const Mesh& smooth : evidence.low_passed) {
    const VertexPoints& at = smooth.points();
    const Point across =
        cross(to_edge_lengths * (at[b] - at[a]), to_edge_lengths * (at[c] - at[a]));
    const Vector normal = to_vector(sample_record(across, 0));
    // The normal of a face that the filter has shrunk to nothing fades, and does not jump about.
    column.add(normal / std::sqrt(squared_norm(normal) + 1e-8F) - guide);
  }

  std::array<Side, 3> sides{};
  int borders = 0;
  for (Index k = 0; k < 3; ++k) {
    const Index halfedge = 3 * static_cast<Index>(face) + k;
    const Index opposite = connectivity.opposite[halfedge];
    borders += opposite == no_index ? 1 : 0;
    const Vector turn =
        opposite == no_index ? Vector{} : to_vector(evidence.guides[face_of(opposite)]) - guide;
    sides[k] = {turn, squared_norm(turn), connectivity.tail(previous_of(halfedge))};
  }
  // The order of a file's corners must not matter.
  std::ranges::sort(sides, std::greater(), &Side::squared_turn);
  float squares = 0;
  float height = 0;
  float unevenness = 0;
  float bumpiness = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const Index corner = sides[k].far_corner;
    const Vector arm = relative(((points[corner] - points[sides[(k + 1) % 3].far_corner]) +
                                 (points[corner] - points[sides[(k + 2) % 3].far_corner])) /
                                3);
    const Vector residual = relative(evidence.noisy->points()[corner] - points[corner]);
    column.add(sides[k].turn);
    column.add(0.25F * arm);
    column.add(residual);
    squares += squared_norm(arm);
    height += std::abs(dot(residual, guide));
    const Vector umbrella = scale * evidence.umbrellas[corner];
    unevenness += squared_norm(cross(umbrella, guide)) / 3;
    bumpiness += dot(umbrella, guide) * dot(umbrella, guide) / 3;
  }

  const float area = evidence.centroids[face][3] * scale * scale;
  const float doubt = evidence.guides[face][3];
  column.add(doubt * doubt);
  column.add(area * area);
  column.add(squares * squares);
  column.add(height * height / 9);
  column.add(unevenness);
  column.add(bumpiness);
  column.add(borders > 0 ? 1.0F : 0.01F);
  column.add(evidence.weighted.noisy[face][3] * scale * scale);
}

void describe_setting(const Evidence& evidence, std::size_t face, Column column) {
  const Connectivity& connectivity = evidence.mesh->connectivity();
  const auto [a, b, c] = connectivity.triangles[face];
  const Float4 context = (evidence.context[a] + evidence.context[b] + evidence.context[c]) / 3;
  for (const Vector& impression : {evidence.impressions[face], to_vector(context)}) {
    for (const float part : {impression.x, impression.y, impression.z}) column.add(part);
  }

  const PixelGrid* grid = evidence.grid;
  const Vector guide = to_vector(evidence.guides[face]);
  const Vector ray = grid != nullptr ? (grid->rays[a] + grid->rays[b] + grid->rays[c]) / 3 : guide;
  column.add(0.25F * (ray - guide));
  column.add(grid != nullptr ? 1.0F : 0.0F);
  column.add(grid != nullptr && grid->perspective ? 1.0F : 0.0F);
  column.add(grid != nullptr && grid->step > 0 ? 1.0F : 0.0F);
  column.add(1 - dot(ray, guide));

  const auto valence = [&](Index vertex) {
    return static_cast<float>(std::min<std::size_t>(connectivity.fan(vertex).size(), 14)) / 3 - 2;
  };
  const auto [fewest, most] = std::minmax({valence(a), valence(b), valence(c)});
  column.add(fewest);
  column.add(most);
  column.add((valence(a) + valence(b) + valence(c)) / 3);
  const auto on_border = [&](Index vertex) { return connectivity.on_border(vertex) ? 0.5F : 0; };
  column.add(on_border(a) + on_border(b) + on_border(c));
}

}  // namespace

void describe_faces(const Evidence& evidence, std::size_t first_face, Features& features) {
  const std::size_t last = evidence.mesh->face_count() - 1;
  for (std::size_t i = 0; i < tile_size; ++i) {
    const std::size_t face = std::min(first_face + i, last);
    describe_face(evidence, face, Column(features, i, own_rows));
    describe_setting(evidence, face, Column(features, i, setting_rows));
    describe_bands(evidence, face, Column(features, i, band_rows));
  }
}

}  // namespace facetflow::internal
