#include "facetflow/nodes/remesh/edit/even_out.h"

#include <CGAL/boost/graph/Euler_operations.h>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/remesh/edit/harm.h"

namespace facetflow::internal {
namespace {

// In multiples of the wanted length:
constexpr double too_long = 4.0 / 3;
constexpr double too_short = 4.0 / 5;
constexpr double far_too_short = 0.2;
constexpr double off_curve = 0.2;

class EveningOut {
 public:
  using V = Piece::V;
  using H = Piece::H;

  EveningOut(Piece& piece, std::span<const double> lengths)
      : piece_(&piece), surface_(&piece.surface), lengths_(lengths) {}

  /// The longest go first, since splitting a short side of a long face only makes slivers.
  std::size_t split_long_edges() {
    std::vector<std::pair<double, H>> candidates;
    for (const auto edge : surface_->edges()) {
      const H halfedge = surface_->halfedge(edge);
      if (stretch(halfedge) > too_long) candidates.emplace_back(-length(halfedge), halfedge);
    }
    std::ranges::sort(candidates);
    std::size_t count = 0;
    for (const auto& [rank, halfedge] : candidates) {
      if (is_frozen(halfedge) || is_beside_longer_frozen(halfedge)) continue;
      const std::optional<Knot> middle = middle_of(halfedge);
      if (!middle) continue;
      // On a long sliver, even the small step onto the surface may turn a face over.
      Knot straight = *middle;
      straight.point = 0.5 * (piece_->tail(halfedge).point + piece_->head(halfedge).point);
      const V added = piece_->split(halfedge, straight);
      if (straight.point != middle->point && !move_harms(*piece_, added, middle->point))
        piece_->vertices[added].point = middle->point;
      ++count;
    }
    return count;
  }

  std::size_t collapse_edges_below(double limit) {
    std::size_t count = 0;
    for (const auto edge : surface_->edges()) {
      const H halfedge = surface_->halfedge(edge);
      if (stretch(halfedge) < limit && try_collapse(halfedge)) ++count;
    }
    return count;
  }

  void flip_edges() {
    excess_.assign(surface_->num_vertices(), 0);
    for (const V vertex : surface_->vertices()) excess_[vertex] = excess_at(vertex);
    for (const auto edge : surface_->edges()) {
      const H halfedge = surface_->halfedge(edge);
      if (surface_->is_border(edge) || piece_->is_on_curve(halfedge) || is_frozen(halfedge))
        continue;
      const V left = piece_->apex(halfedge);
      const V right = piece_->apex(surface_->opposite(halfedge));
      if (!is_flip_wanted(halfedge, left, right) || left == right ||
          !piece_->may_join(left, right) || flip_harms(*piece_, halfedge) ||
          are_joined(left, right))
        continue;
      --excess_[surface_->source(halfedge)];
      --excess_[surface_->target(halfedge)];
      ++excess_[left];
      ++excess_[right];
      CGAL::Euler::flip_edge(halfedge, *surface_);
    }
  }

  void relax_vertices() {
    for (const V index : surface_->vertices()) {
      Knot& knot = piece_->vertices[index];
      if (!(*piece_)[index].can_go()) continue;
      const Knot moved = knot.role == Role::on_curve ? relaxed_on_curve(index) : relaxed(index);
      const bool is_worth_it =
          squared_norm(moved.point - knot.point) > 1e-4 * knot.length * knot.length;
      if (is_worth_it && !move_harms(*piece_, index, moved.point)) knot = moved;
    }
  }

 private:
  [[nodiscard]] double length(H halfedge) const {
    return norm(piece_->head(halfedge).point - piece_->tail(halfedge).point);
  }
  static double stretch(const Knot& a, const Knot& b) {
    return 2 * norm(a.point - b.point) / (a.length + b.length);
  }
  [[nodiscard]] double stretch(H halfedge) const {
    return stretch(piece_->tail(halfedge), piece_->head(halfedge));
  }

  [[nodiscard]] bool are_joined(V a, V b) const {
    return surface_->halfedge(excess_[a] < excess_[b] ? b : a, excess_[a] < excess_[b] ? a : b)
        .is_valid();
  }

  [[nodiscard]] bool is_frozen(H halfedge) const {
    return std::min(piece_->tail(halfedge).role, piece_->head(halfedge).role) == Role::fixed ||
           piece_->is_on_frontier(halfedge) ||
           (piece_->is_on_curve(halfedge) && piece_->sheet->frozen[piece_->ways[halfedge] / 2]);
  }

  /// A face on a long edge that must stay has long sides, however often they are split.
  [[nodiscard]] bool is_beside_longer_frozen(H halfedge) const {
    for (const H own : {halfedge, surface_->opposite(halfedge)}) {
      if (surface_->is_border(own)) continue;
      for (const H side : {surface_->next(own), surface_->prev(own)}) {
        if (is_frozen(side) && length(side) > length(halfedge)) return true;
      }
    }
    return false;
  }

  [[nodiscard]] Knot on_surface(Index foot, const Point& point) const {
    const Spot spot = piece_->walk.nearest(foot, point);
    const auto [a, b, c] = piece_->sheet->source.triangles()[spot.face];
    const auto [u, v, w] = spot.weights;
    return {spot.point, u * lengths_[a] + v * lengths_[b] + w * lengths_[c],
            0,          spot.face,
            no_index,   Role::free,
            false};
  }

  [[nodiscard]] Knot on_curve(Index curve, double along) const {
    const Sheet& sheet = *piece_->sheet;
    const Curves::Place place = sheet.curves.place(curve, along);
    const double wanted =
        std::lerp(lengths_[tail_of(sheet.source.triangles(), place.halfedge)],
                  lengths_[head_of(sheet.source.triangles(), place.halfedge)], place.fraction);
    return {sheet.curves.point(place), wanted, along, curve, no_index, Role::on_curve, false};
  }

  /// A face of the source near the halfedge's tail and on its side of all curves, or `no_index` if
  /// another piece hides that.
  [[nodiscard]] Index foot_of(H halfedge) const {
    const Knot& knot = piece_->tail(halfedge);
    if (knot.role == Role::free) return knot.foot;
    H spoke = halfedge;
    do {
      if (surface_->is_border(spoke)) return no_index;
      if (const Way way = piece_->ways[spoke]; way != no_index)
        return face_of(piece_->sheet->curves.on_left(way, piece_->sheet->place_of(knot, way)));
      spoke = surface_->next(surface_->opposite(spoke));
    } while (spoke != halfedge);
    return knot.foot;
  }

  [[nodiscard]] std::optional<Knot> middle_of(H halfedge) const {
    const H back = surface_->opposite(halfedge);
    if (piece_->is_on_curve(halfedge))
      return on_curve(piece_->ways[halfedge] / 2,
                      std::midpoint(piece_->along_at_tail(halfedge), piece_->along_at_tail(back)));
    const bool from_head = piece_->head(halfedge).role < piece_->tail(halfedge).role;
    Index foot = foot_of(from_head ? back : halfedge);
    if (foot == no_index) foot = foot_of(from_head ? halfedge : back);
    if (foot == no_index) return std::nullopt;
    const Point middle = 0.5 * (piece_->tail(halfedge).point + piece_->head(halfedge).point);
    return on_surface(foot, middle);
  }

  [[nodiscard]] bool leaves_long_edges(H halfedge, const Knot& merged) const {
    for (const H end : {halfedge, surface_->opposite(halfedge)}) {
      if (piece_->tail(end).point == merged.point) continue;
      for (const H spoke : CGAL::halfedges_around_source(end, *surface_)) {
        const double after = stretch(merged, piece_->head(spoke));
        // A sliver's short side must go even though its other sides are long.
        if (after > too_long && after > 1.05 * stretch(spoke)) return true;
      }
    }
    return false;
  }

  bool try_collapse(H halfedge) {
    if (!piece_->can_remove_tail(halfedge)) halfedge = surface_->opposite(halfedge);
    if (!piece_->can_remove_tail(halfedge)) return false;
    const H back = surface_->opposite(halfedge);
    Piece::Vertex merged = piece_->head(halfedge);
    if (piece_->can_remove_tail(back)) {
      Knot& knot = merged;
      knot.point = 0.5 * (knot.point + piece_->tail(halfedge).point);
      if (leaves_long_edges(halfedge, knot)) return false;
      knot = middle_of(halfedge).value_or(piece_->head(halfedge));
    }
    if (leaves_long_edges(halfedge, merged)) return false;
    if (piece_->is_on_curve(halfedge)) {
      const double along =
          merged.role == Role::on_curve ? merged.along : piece_->along_at_tail(back);
      if (!piece_->keeps_curve(halfedge, along, off_curve * merged.length)) return false;
    }
    if (!piece_->can_collapse(halfedge) || collapse_harms(*piece_, halfedge, merged.point))
      return false;
    piece_->before_collapse(halfedge);
    piece_->after_collapse(CGAL::Euler::collapse_edge(surface_->edge(halfedge), *surface_), merged);
    return true;
  }

  /// How many more edges a vertex has than it should. At a corner or a border, that goes by the
  /// angle that its faces span.
  [[nodiscard]] double excess_at(V vertex) const {
    const bool is_plain = (*piece_)[vertex].role < Role::corner &&
                          !surface_->is_border(surface_->halfedge(vertex)) &&
                          (*piece_)[vertex].lock == Piece::Lock::none;
    double excess = is_plain ? -6 : 0;
    for (const H spoke : CGAL::halfedges_around_source(vertex, *surface_)) {
      if (surface_->is_border(spoke)) continue;
      excess += 1;
      if (is_plain) continue;
      const Point& at = (*piece_)[vertex].point;
      excess -=
          angle_between(piece_->head(spoke).point - at, (*piece_)[piece_->apex(spoke)].point - at) *
          3 * std::numbers::inv_pi;
    }
    return excess;
  }

  /// By the vertices' numbers of edges, unless the angles across from the edge are far too wide, or
  /// would then be.
  [[nodiscard]] bool is_flip_wanted(H halfedge, V left, V right) const {
    const V tail = surface_->source(halfedge);
    const V head = surface_->target(halfedge);
    const auto cosine_at = [&](V at, V a, V b) {
      const Point first = (*piece_)[a].point - (*piece_)[at].point;
      const Point second = (*piece_)[b].point - (*piece_)[at].point;
      return dot(first, second) / (std::sqrt(squared_norm(first) * squared_norm(second)) + 1e-300);
    };
    constexpr double far_too_wide = -0.7;
    if (cosine_at(left, tail, head) + cosine_at(right, tail, head) < far_too_wide) return true;
    return excess_[tail] + excess_[head] - excess_[left] - excess_[right] > 2.01 &&
           cosine_at(tail, left, right) + cosine_at(head, left, right) > far_too_wide;
  }

  /// Towards the centre of the faces around, each weighed by its area over the square of its wanted
  /// length (Dunyach et al. 2013), and only along the surface.
  [[nodiscard]] Knot relaxed(V vertex) const {
    const Knot& knot = (*piece_)[vertex];
    Point pull{};
    Point normal{};
    double total = 0;
    for (const H spoke : CGAL::halfedges_around_source(vertex, *surface_)) {
      const Knot& a = piece_->head(spoke);
      const Knot& b = (*piece_)[piece_->apex(spoke)];
      const Point area = cross(a.point - knot.point, b.point - knot.point);
      const double wanted = (knot.length + a.length + b.length) / knot.length;
      const double weight = norm(area) / (wanted * wanted);
      pull += weight * ((a.point - knot.point) + (b.point - knot.point));
      normal += area;
      total += 2 * weight;
    }
    if (!(total > 0)) return knot;
    normal = normalized(normal);
    return on_surface(knot.foot, knot.point + (pull - dot(pull, normal) * normal) / total);
  }

  /// To where its two edges on the curve are equally stretched, if the curve stays true.
  [[nodiscard]] Knot relaxed_on_curve(V vertex) const {
    const Knot& knot = (*piece_)[vertex];
    std::array<double, 2> ends{};
    std::array<double, 2> wanted{};
    for (const H spoke : CGAL::halfedges_around_source(vertex, *surface_)) {
      if (!piece_->is_on_curve(spoke)) continue;
      ends[piece_->ways[spoke] % 2] = piece_->along_at_tail(surface_->opposite(spoke));
      wanted[piece_->ways[spoke] % 2] = knot.length + piece_->head(spoke).length;
    }
    const double along = std::lerp(ends[0], ends[1], wanted[0] / (wanted[0] + wanted[1]));
    const bool stays_true = std::ranges::all_of(ends, [&](double end) {
      return piece_->sheet->curves.is_straight(knot.foot, along, end, off_curve * knot.length);
    });
    return stays_true ? on_curve(knot.foot, along) : knot;
  }

  Piece* piece_;
  SurfaceMesh* surface_;
  std::span<const double> lengths_;
  std::vector<double> excess_;  ///< By vertex, while edges are flipped.
};

}  // namespace

std::size_t even_out(Piece& piece, std::span<const double> lengths) {
  EveningOut round(piece, lengths);
  std::size_t changes = round.collapse_edges_below(far_too_short);
  // Splitting slivers doubles them, so it waits until they are gone.
  if (20 * changes < piece.faces.size()) changes += round.split_long_edges();
  changes += round.collapse_edges_below(too_short);
  check_cancelled();
  round.flip_edges();
  round.relax_vertices();
  return changes;
}

}  // namespace facetflow::internal
