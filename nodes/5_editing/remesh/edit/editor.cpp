#include "facetflow/nodes/remesh/edit/editor.h"

#include "facetflow/nodes/mesh/cut_vertices.h"

namespace facetflow::internal {
namespace {

/// The cosine of 140°, which leaves a margin to what counts as a fold.
constexpr float nearly_folded = -0.766F;

}  // namespace

Guards::Guards(const Features& features, std::optional<double> max_error, bool prevent_crossings) {
  if (max_error) bound.emplace(features.mesh, *max_error - features.moved);
  if (prevent_crossings) crossings.emplace(features.mesh);
}

Editor::Editor(Sheet& sheet, Guards& guards, std::span<const std::uint8_t> inner, Room room)
    : walk(sheet.source, sheet.features->walls),
      sheet_(&sheet),
      inner_(inner),
      room_(room),
      crossings_(guards.crossings ? &*guards.crossings : nullptr) {
  if (guards.bound) bound_.emplace(*guards.bound);
}

void Editor::add_spokes_after(Halfedge first) {
  const Sheet& sheet = *sheet_;
  const Halfedge after_border = sheet.knots[sheet.tail(first)].out;
  for (Halfedge h = first;;) {
    h = sheet.opposite(h.previous());
    if (!h) h = after_border;
    if (h == first) return;
    if (vanishes(h)) continue;
    std::uint8_t wall = sheet.wall(h);
    Halfedge across = sheet.opposite(h);
    if (vanishes(across)) {
      wall |= sheet.wall(across.previous());
      across = sheet.opposite(across.previous());
    }
    star_.push_back({h, sheet.head(h), sheet.apex(h), wall, !across, {}});
  }
}

/// This is the link condition (Dey et al. 1999), for the vertices that the file will have.
bool Editor::has_distinct_rims() {
  numbers_.clear();
  const auto add = [&](Index knot) {
    if (sheet_->knots[knot].is_cut) knot = followed_by(sheet_->source.connectivity(), knot);
    const bool is_new = std::ranges::count(numbers_, knot) == 0;
    numbers_.push_back(knot);
    return is_new;
  };
  for (std::size_t i = 0; i < star_.size(); ++i) {
    if (!add(star_[i].rim)) return false;
    if (star_[i].is_border && !add(star_[(i > 0 ? i : star_.size()) - 1].apex)) return false;
  }
  return numbers_.size() > (numbers_.size() > star_.size() ? 1 : 2);
}

/// Whether a new edge between them is sure to be the only one, in the sheet and in its file.
bool Editor::may_join(Index knot, Index other) const {
  const Sheet& sheet = *sheet_;
  const auto is_harder_to_read = [&](Index a, Index b) {
    return std::tuple(sheet.knots[a].is_cut, !is_inner(a), sheet.knots[a].degree) >
           std::tuple(sheet.knots[b].is_cut, !is_inner(b), sheet.knots[b].degree);
  };
  if (is_harder_to_read(knot, other)) std::swap(knot, other);
  if (knot == other || sheet.knots[knot].is_cut || !is_inner(knot)) return false;
  const auto is_other = [&](Index rim) {
    return rim == other || (sheet.knots[other].is_cut && sheet.point(rim) == sheet.point(other));
  };
  bool is_joined = false;
  sheet.around(knot, [&](Halfedge h) {
    is_joined = is_joined || is_other(sheet.head(h)) || is_other(sheet.apex(h));
  });
  return !is_joined;
}

bool Editor::plan_collapse(Halfedge edge, Index survivor) {
  const Sheet& sheet = *sheet_;
  edge_ = edge;
  back_ = sheet.opposite(edge);
  survivor_ = survivor;
  const Index tail = sheet.tail(edge);
  const Index head = sheet.head(edge);
  const auto is_ear = [&](Halfedge h) {
    return h && !sheet.opposite(h.next()) && !sheet.opposite(h.previous());
  };
  if (is_ear(edge_) || is_ear(back_) || (back_ && sheet.on_border(tail) && sheet.on_border(head)))
    return false;
  star_.clear();
  add_spokes_after(edge);
  add_spokes_after(edge.next());
  if (!has_distinct_rims()) return false;
  if (sheet.knots[survivor].is_cut) {
    const auto is_barred = [&](Index knot) {
      const bool is_old = knot == sheet.apex(edge_) || (back_ && knot == sheet.apex(back_));
      return !is_old && !may_join(knot, survivor);
    };
    for (const Spoke& spoke : star_) {
      if (sheet.tail(spoke.halfedge) != survivor && (is_barred(spoke.rim) || is_barred(spoke.apex)))
        return false;
    }
  }
  find_sectors();
  return true;
}

void Editor::plan_move(Index knot) {
  const Sheet& sheet = *sheet_;
  edge_ = back_ = Halfedge::none();
  survivor_ = knot;
  star_.clear();
  sheet.around(knot, [&](Halfedge h) {
    star_.push_back({h, sheet.head(h), sheet.apex(h), sheet.wall(h), !sheet.opposite(h), {}});
  });
  find_sectors();
}

// A sector goes on with the survivor's side if it has a corner of that. Each wall that is left ends
// a side that there was, so the sides of both ends are enough for all.
void Editor::find_sectors() {
  const Sheet& sheet = *sheet_;
  const auto is_wall = [](const Spoke& spoke) { return spoke.wall != 0; };
  sectors_.clear();
  const auto first_wall = std::ranges::find_if(star_, is_wall);
  if (first_wall == star_.end()) {
    const Index side = sheet.side(sheet.knots[survivor_].out);
    sectors_.push_back({0, star_.size(), side, sheet.feet[side]});
    return;
  }
  std::ranges::rotate(star_, first_wall);
  const auto is_free = [&](Index side) {
    return std::ranges::count(sectors_, side, &Sector::side) == 0;
  };
  for (std::size_t begin = 0, end = 0; begin < star_.size(); begin = end) {
    Halfedge model = star_[begin].halfedge;
    for (end = begin + 1; end < star_.size() && !is_wall(star_[end]); ++end) {
      if (sheet.tail(model) != survivor_) model = star_[end].halfedge;
    }
    const Index side = sheet.side(model);
    sectors_.push_back({begin, end, is_free(side) ? side : no_index, sheet.feet[side]});
  }
  for (Sector& sector : sectors_) {
    if (sector.side != no_index) continue;
    const auto offer = [&](Halfedge h) {
      if (sector.side == no_index && is_free(sheet.side(h))) sector.side = sheet.side(h);
    };
    sheet.around(sheet.tail(edge_), offer);
    sheet.around(sheet.head(edge_), offer);
  }
}

const Change& Editor::change(const Point& point) {
  const Sheet& sheet = *sheet_;
  change_.old_faces.clear();
  change_.new_faces.clear();
  for (const Spoke& spoke : star_) {
    const Halfedge h = spoke.halfedge;
    change_.old_faces.push_back(h.face());
    change_.new_faces.push_back({h.face(),
                                 {point, sheet.point(spoke.rim), sheet.point(spoke.apex)},
                                 sheet.feet[sheet.side(h)],
                                 sheet.point(sheet.tail(h)) == point});
  }
  for (const Halfedge h : {edge_, back_}) {
    if (h) change_.old_faces.push_back(h.face());
  }
  return change_;
}

bool Editor::is_sound(const Point& point) {
  const Sheet& sheet = *sheet_;
  // Faces without area may stay so only in a step that makes them fewer.
  const auto is_flat = [&](Halfedge h) { return h && sheet.normal(h) == Vector{}; };
  for (Spoke& spoke : star_) {
    const Point& rim = sheet.point(spoke.rim);
    const Point& apex = sheet.point(spoke.apex);
    const Vector& before = sheet.normal(spoke.halfedge);
    spoke.normal = firm_normal(point, rim, apex);
    if (dot(before, spoke.normal) >= 0.1F || sheet.point(sheet.tail(spoke.halfedge)) == point)
      continue;
    if (before != Vector{} || (spoke.normal == Vector{} && !is_flat(edge_) && !is_flat(back_)))
      return false;
  }
  // A fold that was there may stay, if it does not get worse.
  const auto folds = [&](Halfedge h, float cosine) {
    return cosine < nearly_folded &&
           cosine < dot(sheet.normal(h), sheet.normal(sheet.opposite(h))) - 1e-6F;
  };
  const Vector* last = &star_.back().normal;
  for (const Spoke& spoke : star_) {
    if (!spoke.is_border && folds(spoke.halfedge, dot(spoke.normal, *last))) return false;
    const Halfedge outer = sheet.opposite(spoke.halfedge.next());
    if (outer && folds(spoke.halfedge.next(), dot(spoke.normal, sheet.normal(outer)))) return false;
    last = &spoke.normal;
  }
  return true;
}

bool Editor::guards_allow(const Point& point) {
  if (!is_guarded()) return true;
  change(point);
  return guards_allow_change();
}

bool Editor::guards_allow_change() {
  return (crossings_ == nullptr || crossings_->allows(change_)) &&
         (!bound_ || bound_->allows(change_));
}

void Editor::tell_guards() {
  if (crossings_ != nullptr) crossings_->follow(change_);
  if (bound_) bound_->follow(change_);
}

/// Either may be none. `way` is that of the first.
void Editor::join(Halfedge h, Halfedge other, std::uint8_t wall, Way way) {
  const auto set = [&](Halfedge own, Halfedge across, Way own_way) {
    if (!own) return;
    SheetFace& face = sheet_->faces[own.face()];
    face.opposite[own.k()] = across;
    face.walls[own.k()] = wall;
    face.ways[own.k()] = own_way;
  };
  set(h, other, way);
  set(other, h, way != no_index ? way ^ 1U : way);
}

/// `h` is the edge that is collapsed. The face's other two become one.
void Editor::remove_face_of(Halfedge h) {
  Sheet& sheet = *sheet_;
  const Halfedge to_apex = sheet.opposite(h.previous());
  const Halfedge from_apex = sheet.opposite(h.next());
  Way way = sheet.way(h.next());
  if (way == no_index && sheet.way(h.previous()) != no_index) way = sheet.way(h.previous()) ^ 1U;
  join(to_apex, from_apex, sheet.wall(h.next()) | sheet.wall(h.previous()), way);
  Knot& apex = sheet.knots[sheet.apex(h)];
  if (apex.out == h.previous()) apex.out = from_apex;
  --apex.degree;
  sheet.has_face[h.face()] = 0;
  --growth_;
}

void Editor::carry_out(const Point& point) {
  Sheet& sheet = *sheet_;
  tell_guards();
  Knot& knot = sheet.knots[survivor_];
  if (edge_) {
    const Index lost = sheet.tail(edge_) + sheet.head(edge_) - survivor_;
    sheet.has_knot[lost] = 0;
    knot.role = std::max(knot.role, sheet.knots[lost].role);
    remove_face_of(edge_);
    if (back_) remove_face_of(back_);
    const auto border = std::ranges::find_if(star_, &Spoke::is_border);
    knot.out = (border != star_.end() ? *border : star_.front()).halfedge;
    knot.degree = static_cast<Index>(star_.size());
  }
  knot.is_moved = knot.is_moved || knot.point != point;
  knot.point = point;
  for (const Sector& sector : sectors_) {
    sheet.feet[sector.side] = sector.foot;
    for (std::size_t i = sector.begin; i < sector.end; ++i) {
      const Halfedge h = star_[i].halfedge;
      SheetFace& face = sheet.faces[h.face()];
      face.knots[h.k()] = survivor_;
      face.sides[h.k()] = sector.side;
      face.normal = star_[i].normal;
    }
  }
}

/// Gives `h` the edge of `from`, with the same tail.
void Editor::take_over_edge(Halfedge h, Halfedge from) {
  join(h, sheet_->opposite(from), sheet_->wall(from), sheet_->way(from));
  Halfedge& out = sheet_->knots[sheet_->tail(from)].out;
  if (out == from) out = h;
}

bool Editor::flip(Halfedge edge) {
  Sheet& sheet = *sheet_;
  const std::array both{edge, sheet.opposite(edge)};
  if (sheet.wall(edge) != 0) return false;
  const std::array apexes{sheet.apex(both[0]), sheet.apex(both[1])};
  std::array<TriangleCorners, 2> corners{};
  std::array<Vector, 2> after{};
  for (std::size_t k = 0; k < 2; ++k) {
    const auto& [a, b, c] = corners[k] = {sheet.point(sheet.tail(both[k])),
                                          sheet.point(apexes[1 - k]), sheet.point(apexes[k])};
    after[k] = firm_normal(a, b, c);
    for (const Halfedge side : {both[k].previous(), both[1 - k].next()}) {
      const Halfedge outer = sheet.opposite(side);
      if (outer && dot(after[k], sheet.normal(outer)) < nearly_folded) return false;
    }
  }
  const Vector& left = sheet.normal(both[0]);
  const Vector& right = sheet.normal(both[1]);
  const float bend = left == Vector{} || right == Vector{} ? 1 : dot(left, right);
  if (after[0] == Vector{} || after[1] == Vector{} ||
      dot(after[0], after[1]) < std::min(0.87F, bend) ||
      dot(after[0] + after[1], left + right) <= 0 || !may_join(apexes[0], apexes[1]))
    return false;
  if (is_guarded()) {
    const Index foot = sheet.feet[sheet.side(edge)];
    change_.old_faces = {both[0].face(), both[1].face()};
    change_.new_faces = {{both[0].face(), corners[0], foot, false},
                         {both[1].face(), corners[1], foot, false}};
    if (!guards_allow_change()) return false;
    tell_guards();
  }
  for (std::size_t k = 0; k < 2; ++k) take_over_edge(both[k], both[1 - k].next());
  join(both[0].next(), both[1].next(), 0, no_index);
  for (std::size_t k = 0; k < 2; ++k) {
    SheetFace& face = sheet.faces[both[k].face()];
    face.knots[both[k].next().k()] = apexes[1 - k];
    face.sides[both[k].next().k()] = sheet.side(both[1 - k].previous());
    face.normal = after[k];
    --sheet.knots[sheet.tail(both[k])].degree;
    ++sheet.knots[apexes[k]].degree;
  }
  return true;
}

/// The face keeps the half at the tail of `h`. The other half has the same corners in their places.
void Editor::split_face(Halfedge h, Index middle, Index face, Index side) {
  Sheet& sheet = *sheet_;
  const Halfedge half = Halfedge::of(face, h.k());
  sheet.faces[face] = sheet.faces[h.face()];
  take_over_edge(half.next(), h.next());
  join(h.next(), half.previous(), 0, no_index);
  for (const Halfedge corner : {half, h.next()}) {
    SheetFace& own = sheet.faces[corner.face()];
    own.knots[corner.k()] = middle;
    own.sides[corner.k()] = side;
    const auto [a, b, c] = sheet.corners(corner.face());
    own.normal = firm_normal(a, b, c);
  }
  ++sheet.knots[sheet.apex(h)].degree;
  sheet.has_face[face] = 1;
  ++growth_;
}

Index Editor::split(Halfedge edge, const Knot& knot) {
  Sheet& sheet = *sheet_;
  if (room_.splits == 0) return no_index;
  const std::array both{edge, sheet.opposite(edge)};
  const Index count = both[1] ? 2 : 1;
  change_.old_faces.clear();
  change_.new_faces.clear();
  for (Index k = 0; k < count; ++k) {
    const Index foot = sheet.feet[sheet.side(both[k])];
    const Point& apex = sheet.point(sheet.apex(both[k]));
    change_.old_faces.push_back(both[k].face());
    change_.new_faces.push_back(
        {both[k].face(), {sheet.point(sheet.tail(both[k])), knot.point, apex}, foot, false});
    change_.new_faces.push_back(
        {room_.face + k, {knot.point, sheet.point(sheet.head(both[k])), apex}, foot, false});
  }
  for (const Change::Face& face : change_.new_faces) {
    if (firm_normal(face.corners[0], face.corners[1], face.corners[2]) == Vector{}) return no_index;
  }
  // Where both apexes are one vertex of the file, the new knot would be joined to it twice.
  if (count == 2 && sheet.point(sheet.apex(both[0])) == sheet.point(sheet.apex(both[1])))
    return no_index;
  if (!guards_allow_change()) return no_index;
  tell_guards();

  const Index middle = room_.knot;
  const std::uint8_t wall = sheet.wall(edge);
  const Way way = sheet.way(edge);
  sheet.knots[middle] = knot;
  sheet.has_knot[middle] = 1;
  std::array halves{Halfedge::none(), Halfedge::none()};
  for (Index k = 0; k < count; ++k) {
    const Index side = room_.side + (wall != 0 ? k : 0);
    if (side == room_.side + k)
      sheet.feet[side] = walk.nearest(sheet.feet[sheet.side(both[k])], knot.point).face;
    split_face(both[k], middle, room_.face + k, side);
    halves[k] = Halfedge::of(room_.face + k, both[k].k());
  }
  join(both[0], halves[1], wall, way);
  join(halves[0], both[1], wall, way);
  sheet.knots[middle].out = halves[0];
  sheet.knots[middle].degree = 2 * count;
  sheet.knots[middle].is_moved = true;
  room_ = {room_.knot + 1, room_.face + 2, room_.side + 2, room_.splits - 1};
  return middle;
}

}  // namespace facetflow::internal
