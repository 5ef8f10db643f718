#pragma once

#include <array>
#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/remesh/edit/features.h"

namespace facetflow::internal {

/// A side of a face of a sheet, from corner `k()` to the next. It also names that corner.
struct Halfedge {
  Index code;  ///< With four to a face, stepping around one needs no division.

  static Halfedge of(Index face, Index k) { return {4 * face + k}; }
  static Halfedge none() { return {no_index}; }

  [[nodiscard]] Index face() const { return code / 4; }
  [[nodiscard]] Index k() const { return code % 4; }
  [[nodiscard]] Halfedge next() const { return {k() == 2 ? code - 2 : code + 1}; }
  [[nodiscard]] Halfedge previous() const { return {k() == 0 ? code + 2 : code - 1}; }
  explicit operator bool() const { return code != no_index; }
  auto operator<=>(const Halfedge&) const = default;
};

/// A vertex of a sheet.
struct alignas(64) Knot {
  Point point;
  double length;     ///< That remeshing wants its edges to have,
  float shortening;  ///< and the share that this is of what the user asked for.
  Index curve;       ///< With the role `on_curve`, in a sheet with curves: which it is on,
  double along;      ///< and how far along that.
  Halfedge out;      ///< One that leaves it: on a border, the one along that.
  Index degree;      ///< Its number of faces.
  Role role;
  bool is_cut;     ///< Whether the file will join it to other knots.
  bool is_moved;   ///< If not, it is the source's vertex of the same number.
  bool is_adrift;  ///< Whether remeshing has yet to put it back on the source.
};

/// All that an edit reads of a face, in one line of the cache.
struct alignas(64) SheetFace {
  Triangle knots;
  std::array<Halfedge, 3> opposite;
  std::array<Index, 3> sides;  ///< See Sheet::feet.
  std::array<Way, 3> ways;     ///< The curve that each halfedge runs along, or `no_index`.
  Vector normal;               ///< See firm_normal.
  std::array<std::uint8_t, 3> walls;
};

/// A surface under edit. It starts as a copy of its source, and is changed in place (see editor.h).
/// Knots and faces keep their numbers, and those that are gone leave gaps.
struct Sheet {
  /// The features must outlive it. The rest is for remeshing: `lengths` is by vertex, and it keeps
  /// memory for `more_faces`.
  explicit Sheet(const Features& kept, const Curves* curves = nullptr,
                 std::span<const double> lengths = {}, std::size_t more_faces = 0);

  [[nodiscard]] Index tail(Halfedge h) const { return faces[h.face()].knots[h.k()]; }
  [[nodiscard]] Index head(Halfedge h) const { return tail(h.next()); }
  /// The third corner of its face.
  [[nodiscard]] Index apex(Halfedge h) const { return tail(h.previous()); }
  [[nodiscard]] Halfedge opposite(Halfedge h) const { return faces[h.face()].opposite[h.k()]; }
  [[nodiscard]] Index side(Halfedge h) const { return faces[h.face()].sides[h.k()]; }
  [[nodiscard]] Way way(Halfedge h) const { return faces[h.face()].ways[h.k()]; }
  [[nodiscard]] std::uint8_t wall(Halfedge h) const { return faces[h.face()].walls[h.k()]; }
  [[nodiscard]] const Vector& normal(Halfedge h) const { return faces[h.face()].normal; }
  [[nodiscard]] const Point& point(Index knot) const { return knots[knot].point; }
  [[nodiscard]] bool on_border(Index knot) const { return !opposite(knots[knot].out); }
  [[nodiscard]] TriangleCorners corners(Index face) const {
    const auto [a, b, c] = faces[face].knots;
    return {point(a), point(b), point(c)};
  }

  /// Calls `visit(halfedge)` for all that leave a knot, counter-clockwise.
  void around(Index knot, const auto& visit) const {
    const Halfedge first = knots[knot].out;
    Halfedge h = first;
    do {
      visit(h);
      h = opposite(h.previous());
    } while (h && h != first);
  }

  /// Brings faces and their knots into the cache. They lie scattered, and fetching many at once is
  /// several times faster than meeting them one by one.
  void fetch(std::span<const Index> numbers) const;

  /// The knots of these faces whose halfedge `out` is in one, so each at most once.
  [[nodiscard]] Buffer<Index> knots_of(std::span<const Index> numbers) const;

  /// The numbers of the faces that are not gone.
  [[nodiscard]] Buffer<Index> present_faces() const { return marked_in(has_face); }

  const Features* features;
  Mesh source;

  Buffer<Knot> knots;
  Buffer<SheetFace> faces;
  Buffer<std::uint8_t> has_knot;  ///< Whether each is there,
  Buffer<std::uint8_t> has_face;  ///< which a pass can read without touching the records.
  std::size_t face_count;         ///< Of those that are.
  /// The corners around a knot from one wall to the next are a side, and share their attributes.
  /// By side: a face of the source near the knot, which no wall parts from those corners.
  Buffer<Index> feet;
};

}  // namespace facetflow::internal
