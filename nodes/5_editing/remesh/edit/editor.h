#pragma once

#include <optional>

#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/remesh/edit/crossing_guard.h"
#include "facetflow/nodes/remesh/edit/error_bound.h"
#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// What every step must keep to, beyond making no defect.
struct Guards {
  Guards() = default;
  Guards(const Features& features, std::optional<double> max_error, bool prevent_crossings);

  std::optional<ErrorBound> bound;
  std::optional<CrossingGuard> crossings;
};

/// Numbers for the knots, faces and sides that splits make. Each takes one, two and two.
struct Room {
  Index knot = 0;
  Index face = 0;
  Index side = 0;
  std::size_t splits = 0;
};

/// Collapses, flips and splits the edges of a sheet, and moves its knots. It refuses any step that
/// would make a defect or break a guard, so that is true of the whole edit.
///
/// Several may work on one sheet at a time, each on a piece of it (see pieces.h). Only inner knots
/// move or go, and only their fans may be read.
class Editor {
 public:
  /// A face around the knot that is being planned, by its corner there.
  struct Spoke {
    Halfedge halfedge;
    Index rim;  ///< Its head.
    Index apex;
    std::uint8_t wall;  ///< What its edge will be,
    bool is_border;
    Vector normal;  ///< and its face's normal, once a point is allowed.
  };
  /// The spokes of one side.
  struct Sector {
    std::size_t begin;
    std::size_t end;
    Index side;
    Index foot;
  };

  Editor(Sheet& sheet, Guards& guards, std::span<const std::uint8_t> inner, Room room);

  [[nodiscard]] bool is_inner(Index knot) const {
    return knot >= inner_.size() || inner_[knot] != 0;
  }

  /// Plans to merge the ends of an edge into `survivor`, which is one of them. Both must be inner.
  /// It is false if the surface, or its file, would get another topology.
  bool plan_collapse(Halfedge edge, Index survivor);
  void plan_move(Index knot);
  [[nodiscard]] std::span<const Spoke> star() const { return star_; }
  /// Their feet may be set before the plan is carried out.
  [[nodiscard]] std::span<Sector> sectors() { return sectors_; }
  /// The plan, with its knot at this point.
  const Change& change(const Point& point);
  /// Whether then no face would turn over, lose its area or fold onto another.
  bool is_sound(const Point& point);
  /// Ask this second, since it takes longer.
  bool guards_allow(const Point& point);
  /// Carries out the plan with the point that was last allowed.
  void carry_out(const Point& point);

  /// One end must be inner. It also refuses to bend the surface much more than the edge does.
  bool flip(Halfedge edge);
  /// One end must be inner. `knot` must lie on the edge. Returns its number, or `no_index`.
  Index split(Halfedge edge, const Knot& knot);

  [[nodiscard]] const Room& room() const { return room_; }
  /// The number of faces that it has added, less those that it has removed.
  [[nodiscard]] std::ptrdiff_t growth() const { return growth_; }

  SurfaceWalk walk;  ///< Over the sheet's source.

 private:
  [[nodiscard]] bool vanishes(Halfedge h) const {
    return h && edge_ && (h.face() == edge_.face() || h.face() == back_.face());
  }
  void add_spokes_after(Halfedge first);
  [[nodiscard]] bool has_distinct_rims();
  [[nodiscard]] bool may_join(Index knot, Index other) const;
  void find_sectors();
  void remove_face_of(Halfedge h);
  void join(Halfedge h, Halfedge other, std::uint8_t wall, Way way);
  void take_over_edge(Halfedge h, Halfedge from);
  void split_face(Halfedge h, Index middle, Index face, Index side);
  [[nodiscard]] bool is_guarded() const { return bound_ || crossings_ != nullptr; }
  bool guards_allow_change();
  void tell_guards();

  Sheet* sheet_;
  std::span<const std::uint8_t> inner_;
  Room room_;
  std::ptrdiff_t growth_ = 0;
  std::optional<ErrorBound::Check> bound_;
  CrossingGuard* crossings_;

  // The plan:
  Halfedge edge_ = Halfedge::none();
  Halfedge back_ = Halfedge::none();
  Index survivor_ = no_index;
  std::vector<Spoke> star_;
  std::vector<Sector> sectors_;
  std::vector<Index> numbers_;
  Change change_;
};

}  // namespace facetflow::internal
