#pragma once

#include "facetflow/nodes/remesh/edit/piece.h"

namespace facetflow::internal {

/// Keeps each vertex of a sheet's source within a distance of the sheet. Every face has a list of
/// the vertices that it answers for, which starts at its tag.
class ErrorBound {
 public:
  /// What a collapse would make of the lists around it.
  struct Handover {
    struct Face {
      Piece::F index;
      std::array<Point, 3> corners;
    };
    std::vector<Face> faces;
    std::vector<std::pair<Index, Piece::F>> vertices;
  };

  ErrorBound(Sheet& sheet, double distance);

  /// Whether the bound would hold if both ends of an edge went to `point`.
  bool allows(const Piece& piece, Piece::H halfedge, const Point& point, Handover& handover) const;

  /// Call this once that collapse is done. Pieces may do so at the same time.
  void apply(const Handover& handover, Piece& piece);

 private:
  std::span<const Point> points_;
  double squared_distance_;
  Buffer<Index> next_;  ///< By vertex of the source: the next on its list.
};

}  // namespace facetflow::internal
