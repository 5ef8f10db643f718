#include "facetflow/nodes/remesh/edit/error_bound.h"

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {

ErrorBound::ErrorBound(Sheet& sheet, double distance)
    : points_(sheet.source.points().values()),
      squared_distance_(distance * distance),
      next_(points_.size()) {
  for (Index vertex = 0; vertex < next_.size(); ++vertex) {
    const Index face = face_of(sheet.source.connectivity().fan(vertex).front());
    next_[vertex] = std::exchange(sheet.tags[face], vertex);
  }
}

bool ErrorBound::allows(const Piece& piece, Piece::H halfedge, const Point& point,
                        Handover& handover) const {
  const SurfaceMesh& surface = piece.surface;
  auto& [faces, vertices] = handover;
  faces.clear();
  vertices.clear();
  for (const Piece::H end : {halfedge, surface.opposite(halfedge)}) {
    for (const Piece::H spoke : CGAL::halfedges_around_source(end, surface)) {
      // Of the two faces that vanish, each end lists one.
      if (surface.is_border(spoke) || surface.prev(spoke) == surface.opposite(end)) continue;
      const Piece::F face = surface.face(spoke);
      if (spoke != end)
        faces.push_back({face, {point, piece.head(spoke).point, piece[piece.apex(spoke)].point}});
      for (Index vertex = piece.tags[face]; vertex != no_index; vertex = next_[vertex])
        vertices.emplace_back(vertex, face);
    }
  }
  // Neighbours on a list mostly go to the same face, so each search starts where the last ended.
  std::size_t at = 0;
  for (auto& [vertex, face] : vertices) {
    std::size_t tries = 0;
    for (; tries < faces.size(); ++tries, at = (at + 1) % faces.size()) {
      const auto& [a, b, c] = faces[at].corners;
      if (nearest_in_triangle(points_[vertex], a, b, c).squared_distance <= squared_distance_)
        break;
    }
    if (tries == faces.size()) return false;
    face = faces[at].index;
  }
  return true;
}

void ErrorBound::apply(const Handover& handover, Piece& piece) {
  for (const Handover::Face& face : handover.faces) piece.tags[face.index] = no_index;
  for (const auto& [vertex, face] : handover.vertices)
    next_[vertex] = std::exchange(piece.tags[face], vertex);
}

}  // namespace facetflow::internal
