#include "facetflow/nodes/remesh/even/even_out.h"

#include <numbers>

#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow::internal {
namespace {

// In multiples of the wanted length:
constexpr double too_long = 4.0 / 3;
constexpr double far_too_long = 2;
constexpr double too_short = 0.78;  ///< The paper's 4/5 leaves edges 3% too long on average.
constexpr double far_too_short = 0.2;
constexpr double negligible = 1e-5;
constexpr double off_curve = 0.2;
constexpr double not_worth_moving = 0.04;

/// The square of an edge's length, less that of `limit` times the wanted one.
inline double beyond_length(const Knot& a, const Knot& b, double limit) {
  const double wanted = 0.5 * limit * (a.length + b.length);
  return squared_norm(a.point - b.point) - wanted * wanted;
}

/// The same for each side of a face.
inline std::array<double, 3> beyond_length(const Sheet& sheet, Index face, double limit) {
  const Knot& a = sheet.knots[sheet.faces[face].knots[0]];
  const Knot& b = sheet.knots[sheet.faces[face].knots[1]];
  const Knot& c = sheet.knots[sheet.faces[face].knots[2]];
  return {beyond_length(a, b, limit), beyond_length(b, c, limit), beyond_length(c, a, limit)};
}

/// Calls `visit(halfedge)` once for each edge of these faces that is too long.
void for_each_long_edge(const Sheet& sheet, std::span<const Index> faces, const auto& visit) {
  for (const Index face : faces) {
    const std::array<double, 3> beyond = beyond_length(sheet, face, too_long);
    if (std::ranges::max(beyond) <= 0 || sheet.has_face[face] == 0) continue;
    for (Index k = 0; k < 3; ++k) {
      const Halfedge h = Halfedge::of(face, k);
      if (beyond[k] > 0 && h < sheet.opposite(h)) visit(h);
    }
  }
}

class EveningOut {
 public:
  EveningOut(Sheet& sheet, Editor& editor, std::span<const Index> faces, const Curves& curves,
             const Sizing& sizing)
      : sheet_(&sheet),
        editor_(&editor),
        faces_(faces.begin(), faces.end()),
        curves_(&curves),
        sizing_(&sizing) {}

  /// The longest go first, since splitting a short side of a long face only makes slivers. Those
  /// for which there is no room count as split, since they show that more rounds are needed.
  std::size_t split_long_edges() {
    std::vector<std::tuple<double, Index, Index>> candidates;
    for_each_long_edge(*sheet_, faces_, [&](Halfedge h) {
      if (has_inner_end(h))
        candidates.emplace_back(-squared_length(h), sheet_->tail(h), sheet_->head(h));
    });
    std::ranges::sort(candidates);
    const Room before = editor_->room();
    std::size_t waiting = 0;
    for (const auto& [rank, first, second] : candidates) {
      const Halfedge h = edge_between(first, second);
      if (is_frozen(h) || is_beside_longer_frozen(h)) continue;
      if (editor_->room().splits == 0) {
        ++waiting;
      } else {
        split(h);
      }
    }
    for (Index face = before.face; face < editor_->room().face; ++face) {
      if (sheet_->has_face[face] != 0) faces_.push_back(face);
    }
    return before.splits - editor_->room().splits + waiting;
  }

  std::size_t collapse_edges_below(double limit) {
    std::size_t count = 0;
    for (const Index face : faces_) {
      if (sheet_->has_face[face] == 0) continue;
      const std::array<double, 3> beyond = beyond_length(*sheet_, face, limit);
      if (std::ranges::min(beyond) >= 0) continue;
      // See would_twist. Only a sliver's short side cannot wait.
      if (limit > far_too_short && std::ranges::max(beyond_length(*sheet_, face, far_too_long)) > 0)
        continue;
      for (Index k = 0; k < 3; ++k) {
        const Halfedge h = Halfedge::of(face, k);
        if (beyond[k] < 0 && h < sheet_->opposite(h) && try_collapse(h)) {
          ++count;
          break;
        }
      }
    }
    if (count > 0) std::erase_if(faces_, [&](Index face) { return sheet_->has_face[face] == 0; });
    return count;
  }

  void flip_edges() {
    for (const Index face : faces_) {
      if (is_at_rest(face)) continue;
      for (Index k = 0; k < 3; ++k) {
        const Halfedge h = Halfedge::of(face, k);
        if (sheet_->wall(h) == 0 && has_inner_end(h) && is_flip_wanted(h) && !is_frozen(h) &&
            !would_twist(h) && editor_->flip(h))
          break;
      }
    }
  }

  void relax_knots(bool may_drift) {
    may_drift_ = may_drift && sizing_->is_even();
    for (const Index knot : sheet_->knots_of(faces_)) {
      if (can_go(knot)) relax(knot);
    }
  }

 private:
  /// Where a knot is to go. It has a `foot` if it is free, and `along` on a curve.
  struct Stand {
    Point point;
    double asked;  ///< The length that the user wants there.
    Index foot = no_index;
    double along = 0;
    bool is_adrift = false;
  };

  [[nodiscard]] const Knot& tail(Halfedge h) const { return sheet_->knots[sheet_->tail(h)]; }
  [[nodiscard]] const Knot& head(Halfedge h) const { return sheet_->knots[sheet_->head(h)]; }
  [[nodiscard]] double squared_length(Halfedge h) const {
    return squared_norm(head(h).point - tail(h).point);
  }
  [[nodiscard]] bool has_inner_end(Halfedge h) const {
    return editor_->is_inner(sheet_->tail(h)) || editor_->is_inner(sheet_->head(h));
  }
  [[nodiscard]] bool can_go(Index knot) const {
    return editor_->is_inner(knot) && sheet_->knots[knot].role < Role::corner;
  }

  /// Splits give edges other halfedges, so those that wait are known by their ends.
  [[nodiscard]] Halfedge edge_between(Index first, Index second) const {
    if (!editor_->is_inner(first) ||
        (editor_->is_inner(second) && sheet_->knots[second].degree < sheet_->knots[first].degree))
      std::swap(first, second);
    Halfedge found = Halfedge::none();
    sheet_->around(first, [&](Halfedge h) {
      if (sheet_->head(h) == second) found = h;
      if (sheet_->apex(h) == second) found = h.previous();
    });
    return found;
  }

  [[nodiscard]] bool is_frozen(Halfedge h) const {
    return std::min(tail(h).role, head(h).role) == Role::fixed ||
           (sheet_->wall(h) != 0 &&
            sheet_->features->frozen[curves_->halfedges(sheet_->way(h) / 2).front()]);
  }

  /// A face on a long edge that must stay, if only in this round, has long sides however often they
  /// are split.
  [[nodiscard]] bool is_beside_longer_frozen(Halfedge h) const {
    for (const Halfedge own : {h, sheet_->opposite(h)}) {
      if (!own) continue;
      for (const Halfedge side : {own.next(), own.previous()}) {
        if ((is_frozen(side) || !has_inner_end(side)) && squared_length(side) > squared_length(h))
          return true;
      }
    }
    return false;
  }

  /// How far along its curve a halfedge starts and ends.
  [[nodiscard]] std::pair<double, double> span_of(Halfedge h) const {
    const Way way = sheet_->way(h);
    const auto at = [&](const Knot& knot, bool is_first) {
      if (knot.role == Role::on_curve) return knot.along;
      return is_first ? 0 : curves_->length(way / 2);
    };
    return {at(tail(h), way % 2 == 0), at(head(h), way % 2 == 1)};
  }

  /// Calls `visit(knot, way, along)` for the far end of each wall at a knot, with the way that
  /// leads there.
  void for_each_wall(Index knot, const auto& visit) const {
    sheet_->around(knot, [&](Halfedge h) {
      if (sheet_->wall(h) != 0) visit(sheet_->head(h), sheet_->way(h), span_of(h).second);
      if (const Halfedge in = h.previous(); !sheet_->opposite(in))
        visit(sheet_->tail(in), sheet_->way(in) ^ 1U, span_of(in).first);
    });
  }

  [[nodiscard]] Stand on_surface(Index foot, const Point& point) const {
    const Spot spot = editor_->walk.nearest(foot, point);
    return {spot.point, sizing_->asked_at(spot), spot.face};
  }

  [[nodiscard]] Stand on_curve(Index curve, double along) const {
    const Curves::Place place = curves_->place(curve, along);
    return {curves_->point(place), sizing_->asked_at(place), no_index, along};
  }

  [[nodiscard]] Stand middle_of(Halfedge h) const {
    if (sheet_->wall(h) != 0)
      return on_curve(sheet_->way(h) / 2, std::midpoint(span_of(h).first, span_of(h).second));
    const Halfedge from = head(h).role < tail(h).role ? h.next() : h;
    return on_surface(sheet_->feet[sheet_->side(from)], 0.5 * (tail(h).point + head(h).point));
  }

  /// Carries out the editor's plan for a knot, if that is allowed.
  bool settle(Index number, const Stand& stand) {
    if (!editor_->is_sound(stand.point) || !editor_->guards_allow(stand.point)) return false;
    for (Editor::Sector& sector : editor_->sectors()) {
      sector.foot = stand.foot != no_index ? stand.foot
                                           : editor_->walk.nearest(sector.foot, stand.point).face;
    }
    editor_->carry_out(stand.point);
    Knot& knot = sheet_->knots[number];
    knot.length = stand.asked * knot.shortening;
    knot.along = stand.along;
    knot.is_adrift = stand.is_adrift;
    return true;
  }

  void split(Halfedge h) {
    const Stand middle = middle_of(h);
    const float shortening = std::midpoint(tail(h).shortening, head(h).shortening);
    const Point straight_point = 0.5 * (tail(h).point + head(h).point);
    const Knot straight{.point = straight_point,
                        .length = middle.asked * shortening,
                        .shortening = shortening,
                        .curve = sheet_->way(h) / 2,
                        .along = middle.along,
                        .role = sheet_->wall(h) != 0 ? Role::on_curve : Role::free,
                        .is_adrift = straight_point != middle.point};
    const Index added = editor_->split(h, straight);
    if (added == no_index || !straight.is_adrift) return;
    // On a long sliver, even the small step onto the surface may turn a face over.
    editor_->plan_move(added);
    settle(added, middle);
  }

  /// Whether a knot may be merged into the other end of an edge. One on a curve may only slide
  /// along that, and its other edge on it must not fall onto a third. Two corners are one if they
  /// are so near that a file of floats might not tell them apart.
  [[nodiscard]] bool can_remove(Halfedge h, Index knot) const {
    const Knot& own = sheet_->knots[knot];
    if (own.role == Role::corner) {
      const auto joins_walls = [&](Halfedge side) {
        return side && sheet_->wall(side.next()) != 0 && sheet_->wall(side.previous()) != 0;
      };
      return beyond_length(tail(h), head(h), negligible) < 0 &&
             std::min(tail(h).role, head(h).role) == Role::corner && !own.is_cut && !is_frozen(h) &&
             !joins_walls(h) && !joins_walls(sheet_->opposite(h));
    }
    if (own.role != Role::on_curve) return own.role == Role::free;
    const auto is_pinched = [&](Halfedge side) {
      return side && sheet_->wall(sheet_->tail(side) == knot ? side.previous() : side.next()) != 0;
    };
    return sheet_->wall(h) != 0 && !is_pinched(h) && !is_pinched(sheet_->opposite(h));
  }

  [[nodiscard]] bool leaves_long_edges(Index end, const Knot& merged) const {
    const Knot& knot = sheet_->knots[end];
    bool is_long = false;
    const auto check = [&](const Knot& other) {
      // A sliver's short side must go even though its other sides are long.
      is_long = is_long || (beyond_length(merged, other, too_long) > 0 &&
                            squared_norm(merged.point - other.point) >
                                1.1 * squared_norm(knot.point - other.point));
    };
    sheet_->around(end, [&](Halfedge h) {
      check(head(h));
      if (!sheet_->opposite(h.previous())) check(tail(h.previous()));
    });
    return is_long;
  }

  /// Whether the curve of a wall stays true if both its ends go to `along`.
  [[nodiscard]] bool keeps_curve(Halfedge h, double along, double tolerance) const {
    bool is_true = true;
    for (const Index end : {sheet_->tail(h), sheet_->head(h)}) {
      if (sheet_->knots[end].role != Role::on_curve) continue;
      for_each_wall(end, [&](Index other, Way way, double far) {
        if (other != sheet_->tail(h) && other != sheet_->head(h))
          is_true = is_true && curves_->is_straight(way / 2, along, far, tolerance);
      });
    }
    return is_true;
  }

  bool try_collapse(Halfedge h) {
    Index lost = sheet_->tail(h);
    Index survivor = sheet_->head(h);
    if (!editor_->is_inner(lost) || !editor_->is_inner(survivor) ||
        std::max(tail(h).degree, head(h).degree) > Connectivity::most_fan_faces)
      return false;
    if (!can_remove(h, lost)) std::swap(lost, survivor);
    if (!can_remove(h, lost)) return false;
    Knot merged = sheet_->knots[survivor];
    const bool both_move = merged.role < Role::corner && can_remove(h, survivor);
    if (both_move) merged.point = 0.5 * (tail(h).point + head(h).point);
    if (leaves_long_edges(lost, merged) || (both_move && leaves_long_edges(survivor, merged)))
      return false;
    // Relaxing will put a free knot back on the source.
    Stand stand{merged.point, merged.length / merged.shortening, no_index, merged.along,
                both_move || merged.is_adrift};
    if (merged.role == Role::free) stand.foot = sheet_->feet[sheet_->side(merged.out)];
    if (sheet_->wall(h) != 0) {
      if (both_move) stand = middle_of(h);
      const double own = survivor == sheet_->tail(h) ? span_of(h).first : span_of(h).second;
      if (!keeps_curve(h, both_move ? stand.along : own, off_curve * merged.length)) return false;
    }
    return editor_->plan_collapse(h, survivor) && settle(survivor, stand);
  }

  /// How many more faces a knot has than it should. At a corner or a border, that goes by the angle
  /// that they span.
  [[nodiscard]] double excess_at(Index number) const {
    const Knot& knot = sheet_->knots[number];
    const bool is_plain =
        knot.role == Role::free || (knot.role == Role::on_curve && !sheet_->on_border(number));
    if (is_plain || knot.degree > 24) return knot.degree - 6.0;
    if (!editor_->is_inner(number)) return 0;
    double angle = 0;
    sheet_->around(number, [&](Halfedge h) {
      angle += angle_between(head(h).point - knot.point, tail(h.previous()).point - knot.point);
    });
    return knot.degree - 3 * std::numbers::inv_pi * angle;
  }

  /// Faces that are still far too long may wind around a rod, if their edges flip across its bends
  /// or their knots slide. So those wait until splits have shortened them.
  [[nodiscard]] bool would_twist(Halfedge h) const {
    const Halfedge back = sheet_->opposite(h);
    const auto is_far_too_long = [&](Halfedge own) {
      return std::ranges::max(beyond_length(*sheet_, own.face(), far_too_long)) > 0;
    };
    return squared_norm(sheet_->normal(h) - sheet_->normal(back)) > 1e-4F &&
           sheet_->normal(h) != Vector{} && sheet_->normal(back) != Vector{} &&
           (is_far_too_long(h) || is_far_too_long(back));
  }

  /// Rules out most faces at once: an edge that wants a flip has a face that is not.
  [[nodiscard]] bool is_at_rest(Index face) const {
    const auto [i, j, k] = sheet_->faces[face].knots;
    const Knot& a = sheet_->knots[i];
    const Knot& b = sheet_->knots[j];
    const Knot& c = sheet_->knots[k];
    const std::array sides{squared_norm(a.point - b.point), squared_norm(b.point - c.point),
                           squared_norm(c.point - a.point)};
    const bool is_wide = 2 * std::ranges::max(sides) > sides[0] + sides[1] + sides[2];
    const bool is_uneven =
        a.degree + b.degree + c.degree > 3 * std::min({a.degree, b.degree, c.degree}) + 2;
    return !(is_wide || is_uneven || std::max({a.role, b.role, c.role}) != Role::free);
  }

  /// By the knots' numbers of edges, unless the angles across from the edge are far too wide, or
  /// would then be.
  [[nodiscard]] bool is_flip_wanted(Halfedge h) const {
    const Index first = sheet_->tail(h);
    const Index second = sheet_->head(h);
    const Index left = sheet_->apex(h);
    const Index right = sheet_->apex(sheet_->opposite(h));
    const auto are_too_wide = [&](Index at, Index other, Index a, Index b) {
      const auto sides = [&](Index corner) {
        return std::pair(sheet_->point(a) - sheet_->point(corner),
                         sheet_->point(b) - sheet_->point(corner));
      };
      const auto [p, q] = sides(at);
      const auto [r, s] = sides(other);
      if (dot(p, q) >= 0 && dot(r, s) >= 0) return false;
      const auto cosine = [](const Point& x, const Point& y) {
        return dot(x, y) / (std::sqrt(squared_norm(x) * squared_norm(y)) + 1e-300);
      };
      return cosine(p, q) + cosine(r, s) < -0.7;
    };
    if (are_too_wide(left, right, first, second)) return true;
    return excess_at(first) + excess_at(second) - excess_at(left) - excess_at(right) > 2.01 &&
           !are_too_wide(first, second, left, right);
  }

  void relax(Index number) {
    const Knot& knot = sheet_->knots[number];
    const std::optional<Stand> stand =
        knot.role == Role::on_curve ? relaxed_on_curve(number) : relaxed(number);
    if (!stand) return;
    editor_->plan_move(number);
    settle(number, *stand);
  }

  static bool is_worth_it(const Knot& knot, const Point& step) {
    return squared_norm(step) > std::pow(not_worth_moving * knot.length, 2);
  }

  /// Towards the centre of the faces around, each weighed by its area over the square of its wanted
  /// length (Dunyach et al. 2013), and only along the surface.
  [[nodiscard]] std::optional<Stand> relaxed(Index number) const {
    const Knot& knot = sheet_->knots[number];
    Point pull{};
    Point normal{};
    double total = 0;
    double whole_area = 0;
    double longest = 0;
    sheet_->around(number, [&](Halfedge h) {
      const Knot& a = head(h);
      const Knot& b = tail(h.previous());
      const Point area = cross(a.point - knot.point, b.point - knot.point);
      const double wanted = knot.length + a.length + b.length;
      const double size = dot(area, sheet_->normal(h).as<double>());
      const double weight = size / (wanted * wanted);
      whole_area += size;
      longest = std::max(longest, squared_norm(a.point - knot.point));
      pull += weight * ((a.point - knot.point) + (b.point - knot.point));
      normal += area;
      total += 2 * weight;
    });
    if (!(total > 0)) return std::nullopt;
    if (longest > std::pow(far_too_long * knot.length, 2)) pull = {};  // See would_twist.
    // Where the faces are nearly flat, finding the source takes longer than all else, and can wait.
    const bool drifts = may_drift_ && squared_norm(normal) > 0.98 * whole_area * whole_area;
    normal = normalized(normal);
    // The whole step would overshoot, since the neighbours move too.
    const Point step = (0.9 / total) * (pull - dot(pull, normal) * normal);
    if (!is_worth_it(knot, step) && (drifts || !knot.is_adrift)) return std::nullopt;
    const Index foot = sheet_->feet[sheet_->side(knot.out)];
    if (drifts) return Stand{knot.point + step, knot.length / knot.shortening, foot, 0, true};
    return on_surface(foot, knot.point + step);
  }

  /// To where its two edges on the curve are equally stretched, if the curve stays true.
  [[nodiscard]] std::optional<Stand> relaxed_on_curve(Index number) const {
    const Knot& knot = sheet_->knots[number];
    bool waits = false;  // See would_twist.
    sheet_->around(number, [&](Halfedge h) {
      waits = waits || beyond_length(knot, head(h), far_too_long) > 0;
    });
    if (waits) return std::nullopt;
    std::array<double, 2> ends{};
    std::array<double, 2> wanted{};
    for_each_wall(number, [&](Index other, Way way, double far) {
      ends[way % 2] = far;
      wanted[way % 2] = knot.length + sheet_->knots[other].length;
    });
    const double along = std::lerp(ends[0], ends[1], wanted[0] / (wanted[0] + wanted[1]));
    const Stand stand = on_curve(knot.curve, along);
    const bool stays_true = std::ranges::all_of(ends, [&](double end) {
      return curves_->is_straight(knot.curve, along, end, off_curve * knot.length);
    });
    if (!stays_true || !(knot.is_adrift || is_worth_it(knot, stand.point - knot.point)))
      return std::nullopt;
    return stand;
  }

  Sheet* sheet_;
  Editor* editor_;
  std::vector<Index> faces_;
  const Curves* curves_;
  const Sizing* sizing_;
  bool may_drift_ = false;
};

}  // namespace

std::size_t room_for_splits(const Sheet& sheet, std::span<const Index> faces) {
  std::size_t count = 0;
  for_each_long_edge(sheet, faces, [&](Halfedge) { ++count; });
  return count + faces.size() / 100;
}

RoundChanges even_out(Sheet& sheet, Editor& editor, std::span<const Index> faces,
                      const Curves& curves, const Sizing& sizing, bool is_last, bool lands) {
  EveningOut piece(sheet, editor, faces, curves, sizing);
  RoundChanges changes{};
  for (std::size_t round = is_last ? 1 : 0; round < changes.size(); ++round) {
    // Splitting slivers doubles them, so it waits until they are gone.
    if (round == 0 && 50 * editor.room().splits > faces.size())
      changes[round] = piece.collapse_edges_below(far_too_short);
    if (20 * changes[0] < faces.size() || round > 0) changes[round] += piece.split_long_edges();
    changes[round] += piece.collapse_edges_below(too_short);
    check_cancelled();
    piece.flip_edges();
    piece.relax_knots(round == 0 || !lands);
  }
  return changes;
}

void land_knots(Sheet& sheet, Editor& editor, std::span<const Index> knots) {
  Buffer<Spot> spots(knots.size());
  parallel_chunks(knots.size(), default_grain, [&](std::size_t begin, std::size_t end) {
    SurfaceWalk walk(sheet.source, sheet.features->walls);
    for (std::size_t i = begin; i < end; ++i) {
      const Knot& knot = sheet.knots[knots[i]];
      if (knot.is_adrift && knot.role == Role::free)
        spots[i] = walk.nearest(sheet.feet[sheet.side(knot.out)], knot.point);
    }
  });
  for (std::size_t i = 0; i < knots.size(); ++i) {
    if (spots[i].face == no_index) continue;
    editor.plan_move(knots[i]);
    editor.sectors().front().foot = spots[i].face;
    if (editor.is_sound(spots[i].point) && editor.guards_allow(spots[i].point))
      editor.carry_out(spots[i].point);
  }
}

}  // namespace facetflow::internal
