#pragma once

#include <vector>

#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/edit/features.h"

namespace facetflow::internal {

/// A vertex that knows where on the source it lies.
struct Knot {
  Point point;
  double length;  ///< That remeshing wants its edges to have.
  double along;   ///< On a curve: how far along it.
  Index foot;     ///< On a curve: its number. Otherwise a face of the source at or near the point.
  Index origin;   ///< The source's vertex that it still is, or `no_index`.
  Role role;
  bool is_cut;  ///< Whether the file will join it to other knots.
};

/// A surface under edit, as flat arrays. It starts as a copy of its source, and is changed in
/// pieces (see piece.h). Knots keep their numbers, even when no face uses them any more.
struct Sheet {
  explicit Sheet(const Features& features);

  [[nodiscard]] std::size_t face_count() const { return triangles.size(); }

  /// Where on a way a knot lies that a halfedge along it leaves.
  [[nodiscard]] Curves::Place place_of(const Knot& knot, Way way) const {
    return knot.role == Role::on_curve ? curves.place(way / 2, knot.along) : curves.start_of(way);
  }

  /// The source as the sheet now is, with all its attributes.
  [[nodiscard]] Mesh finish(const Warn& warn) const;

  Mesh source;
  Buffer<Seam> seams;        ///< The source's.
  Curves curves;             ///< The source's.
  std::vector<bool> frozen;  ///< By curve: whether it is one edge that must stay whole.

  Buffer<Knot> knots;
  Buffer<Triangle> triangles;
  Buffer<Index> opposite;  ///< By halfedge.
  Buffer<Way> ways;        ///< By halfedge: the curve that it runs along, or `no_index`.
  Buffer<Index> tags;      ///< By face: for the editor's own use. It starts as `no_index`.
};

}  // namespace facetflow::internal
