#include "facetflow/nodes/remesh/edit/harm.h"

namespace facetflow::internal {
namespace {

/// The cosine of 140°, which leaves a margin to what counts as a fold.
constexpr double nearly_folded = -0.766;

/// Zero for a triangle so thin that rounding to floats would decide its normal.
Point firm_normal(const Point& a, const Point& b, const Point& c) {
  const Point normal = cross(b - a, c - a);
  const double sides = squared_norm(b - a) + squared_norm(c - a);
  const double squared = squared_norm(normal);
  return squared > 1e-12 * sides * sides ? (1 / std::sqrt(squared)) * normal : Point{};
}

/// The faces around one or two vertices, before and after those go to one point.
class Star {
 public:
  Star(const Piece& piece, Piece::V first, Piece::V second, const Point& point)
      : piece_(&piece), surface_(&piece.surface), first_(first), second_(second), point_(point) {}

  bool is_harmed() {
    for (const Piece::V center : {first_, second_}) {
      if ((*piece_)[center].point == point_ && first_ != second_) continue;
      for (const Piece::H spoke : CGAL::halfedges_around_source(center, *surface_)) {
        if (!surface_->is_border(spoke) && !vanishes(spoke) && is_face_harmed(spoke)) return true;
      }
      if (first_ == second_) break;
    }
    return false;
  }

 private:
  [[nodiscard]] bool moves(Piece::V vertex) const { return vertex == first_ || vertex == second_; }

  [[nodiscard]] bool vanishes(Piece::H halfedge) const {
    const std::array corners{surface_->source(halfedge), surface_->target(halfedge),
                             piece_->apex(halfedge)};
    return std::ranges::count_if(corners, [&](Piece::V vertex) { return moves(vertex); }) == 2;
  }

  [[nodiscard]] Point normal_of(Piece::H halfedge, bool after) const {
    const auto at = [&](Piece::V vertex) {
      return after && moves(vertex) ? point_ : (*piece_)[vertex].point;
    };
    return firm_normal(at(surface_->source(halfedge)), at(surface_->target(halfedge)),
                       at(piece_->apex(halfedge)));
  }

  /// What will lie across a halfedge, once the faces at the collapsed edge are gone.
  [[nodiscard]] Piece::H across(Piece::H halfedge) const {
    const Piece::H other = surface_->opposite(halfedge);
    if (surface_->is_border(other) || !vanishes(other)) return other;
    return surface_->opposite(moves(surface_->source(other)) ? surface_->next(other)
                                                             : surface_->prev(other));
  }

  [[nodiscard]] bool is_face_harmed(Piece::H spoke) const {
    const Point before = normal_of(spoke, false);
    const Point after = normal_of(spoke, true);
    if (before != Point{} && dot(before, after) < 0.1) return true;
    return std::ranges::any_of(
        std::array{spoke, surface_->next(spoke), surface_->prev(spoke)}, [&](Piece::H side) {
          const Piece::H other = across(side);
          if (surface_->is_border(other)) return false;
          const double cosine = dot(after, normal_of(other, true));
          // A fold that was there may stay, if it does not get worse.
          return cosine < nearly_folded &&
                 cosine < dot(before, normal_of(surface_->opposite(side), false));
        });
  }

  const Piece* piece_;
  const SurfaceMesh* surface_;
  Piece::V first_;
  Piece::V second_;
  Point point_;
};

}  // namespace

bool collapse_harms(const Piece& piece, Piece::H halfedge, const Point& point) {
  return Star(piece, piece.surface.source(halfedge), piece.surface.target(halfedge), point)
      .is_harmed();
}

bool move_harms(const Piece& piece, Piece::V vertex, const Point& point) {
  return Star(piece, vertex, vertex, point).is_harmed();
}

bool flip_harms(const Piece& piece, Piece::H halfedge) {
  const SurfaceMesh& surface = piece.surface;
  const auto normal_of = [&](Piece::H side) {
    return surface.is_border(side) ? Point{}
                                   : firm_normal(piece.tail(side).point, piece.head(side).point,
                                                 piece[piece.apex(side)].point);
  };
  const Piece::H back = surface.opposite(halfedge);
  std::array<Point, 2> after{};
  for (std::size_t k = 0; k < 2; ++k) {
    const Piece::H own = k == 0 ? halfedge : back;
    const Piece::H other = surface.opposite(own);
    after[k] = firm_normal(piece.tail(own).point, piece[piece.apex(other)].point,
                           piece[piece.apex(own)].point);
    for (const Piece::H side : {surface.prev(own), surface.next(other)}) {
      if (dot(after[k], normal_of(surface.opposite(side))) < nearly_folded) return true;
    }
  }
  const Point left = normal_of(halfedge);
  const Point right = normal_of(back);
  return dot(after[0], after[1]) <
             std::min(0.87, left == Point{} || right == Point{} ? 1 : dot(left, right)) ||
         dot(after[0] + after[1], left + right) <= 0;
}

}  // namespace facetflow::internal
