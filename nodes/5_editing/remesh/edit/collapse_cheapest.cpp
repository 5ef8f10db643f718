#include "facetflow/nodes/remesh/edit/collapse_cheapest.h"

#include <CGAL/Surface_mesh_simplification/Edge_collapse_visitor_base.h>
#include <CGAL/Surface_mesh_simplification/edge_collapse.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/remesh/edit/harm.h"

namespace facetflow::internal {
namespace {

namespace sms = CGAL::Surface_mesh_simplification;

#if CGAL_VERSION_MAJOR >= 6
template <class T>
using CgalOptional = std::optional<T>;
#else
template <class T>
using CgalOptional = boost::optional<T>;
#endif

/// CGAL collapses edges of no length at once, past all our rules. With these traits it sees none.
struct DistinctPoints : Kernel {
  static auto equal_3_object() {
    return [](const Point_3&, const Point_3&) { return false; };
  }
};

/// Our policies for CGAL's loop, which keeps the queue and checks the topology.
class Collapsing {
 public:
  Collapsing(Piece& piece, Simplifying& shared)
      : piece_(&piece), shared_(&shared), known_(piece.surface.num_edges(), {NAN, {}}) {}

  /// An edge's cost and point. CGAL asks again within two rings of a collapse, but only one ring
  /// has changed.
  const std::pair<double, Point>& offer(Piece::H halfedge) {
    auto& known = known_[halfedge.idx() / 2];
    if (std::isnan(known.first)) {
      const Merger merger = merger_of(halfedge);
      known = {merger.cost, piece_->tail(halfedge).point + merger.offset};
    }
    return known;
  }

  /// Settles what the edge would become, and tells whether that is allowed.
  bool plan(Piece::H halfedge) {
    const Merger merger = merger_of(halfedge);
    if (std::isinf(merger.cost) || piece_->ends_meet_beyond(halfedge)) return false;
    const Piece::Vertex& tail = piece_->tail(halfedge);
    const Piece::Vertex& head = piece_->head(halfedge);
    quadric_ = (quadric_of(tail) + quadric_of(head).seen_from(tail.point - head.point))
                   .seen_from(merger.offset);
    merged_ = merger.at == Merger::At::head ? head : tail;
    if (merger.at == Merger::At::between) {
      merged_.point += merger.offset;
      merged_.origin = no_index;
    }
    return !collapse_harms(*piece_, halfedge, merged_.point) &&
           (!shared_->bound || is_within_bound(halfedge, merger.at, *shared_->bound));
  }

  void before(Piece::H halfedge) { piece_->before_collapse(halfedge); }

  void after(Piece::V left) {
    piece_->after_collapse(left, merged_);
    piece_->surface.point(left) = to_cgal(merged_.point);
    shared_->quadrics[merged_.number] = quadric_;
    if (shared_->bound) shared_->bound->apply(handover_, *piece_);
    for (const Piece::H spoke : CGAL::halfedges_around_source(left, piece_->surface))
      known_[spoke.idx() / 2].first = NAN;
    if (++collapses_ % 256 == 0) check_cancelled();
  }

 private:
  [[nodiscard]] const Quadric& quadric_of(const Piece::Vertex& vertex) const {
    return shared_->quadrics[vertex.number];
  }

  [[nodiscard]] Merger merger_of(Piece::H halfedge) const {
    const Piece::Vertex& tail = piece_->tail(halfedge);
    const Piece::Vertex& head = piece_->head(halfedge);
    // The best place for two knots is seldom a locked one, so they wait for another pass.
    if (std::max(tail.lock, head.lock) != Piece::Lock::none) return {};
    return best_merger(tail, quadric_of(tail), piece_->can_remove_tail(halfedge), head,
                       quadric_of(head),
                       piece_->can_remove_tail(piece_->surface.opposite(halfedge)));
  }

  bool is_within_bound(Piece::H halfedge, Merger::At at, const ErrorBound& bound) {
    const double error = shared_->max_error;
    if (at == Merger::At::between) {
      const Spot spot = piece_->walk.nearest(merged_.foot, merged_.point);
      merged_.foot = spot.face;
      if (spot.squared_distance > error * error) return false;
    } else if (piece_->is_on_curve(halfedge)) {
      const Piece::H from = at == Merger::At::tail ? halfedge : piece_->surface.opposite(halfedge);
      if (!piece_->keeps_curve(halfedge, piece_->along_at_tail(from), error)) return false;
    }
    return bound.allows(*piece_, halfedge, merged_.point, handover_);
  }

  Piece* piece_;
  Simplifying* shared_;
  std::vector<std::pair<double, Point>> known_;  ///< By edge. The cost is NaN if it is not.
  Piece::Vertex merged_{};
  Quadric quadric_;
  ErrorBound::Handover handover_;
  std::size_t collapses_ = 0;
};

struct CollapseVisitor : sms::Edge_collapse_visitor_base<SurfaceMesh> {
  // NOLINTBEGIN(readability-identifier-naming): CGAL calls these.
  void OnCollected(const auto& /*edge*/, const auto& /*cost*/) const {}
  void OnSelected(const auto& /*edge*/, const auto& /*cost*/, std::size_t /*at_first*/,
                  std::size_t /*left*/) const {}
  void OnStopConditionReached(const auto& /*edge*/) const {}
  void OnNonCollapsable(const auto& /*edge*/) const {}
  void OnCollapsing(const auto& edge, const auto& /*point*/) const {
    collapsing->before(edge.v0_v1());
  }
  void OnCollapsed(const auto& /*edge*/, Piece::V left) const { collapsing->after(left); }
  // NOLINTEND(readability-identifier-naming)

  Collapsing* collapsing;
};

}  // namespace

Merger best_merger(const Knot& tail, const Quadric& of_tail, bool tail_can_go, const Knot& head,
                   const Quadric& of_head, bool head_can_go) {
  const Point edge = head.point - tail.point;
  const Quadric sum = of_tail + of_head.seen_from(-edge);
  Merger best;
  if (head_can_go) best = {sum.c, {}, Merger::At::tail};
  if (const double cost = sum(edge); tail_can_go && cost < best.cost)
    best = {cost, edge, Merger::At::head};
  // Where the surface is flat, short edges go first, or else one vertex would swallow all the rest.
  const double for_length = 1e-8 * squared_norm(edge) * squared_norm(edge);
  if (tail.role == Role::free && head.role == Role::free) {
    const Point between = sum.minimum_near(0.5 * edge);
    if (const double cost = sum(between); cost < best.cost + 1e-6 * for_length)
      best = {cost, between, Merger::At::between};
  }
  best.cost = std::max(best.cost - of_tail.c - of_head.c, 0.0) + for_length;
  return best;
}

void collapse_cheapest(Piece& piece, Simplifying& shared, std::size_t faces) {
  if (faces == 0) return;
  Collapsing collapsing(piece, shared);
  const auto cost = [&](const auto& edge, const auto& /*point*/) {
    return CgalOptional<double>(collapsing.offer(edge.v0_v1()).first);
  };
  const auto placement = [&](const auto& edge) {
    return CgalOptional<Kernel::Point_3>(to_cgal(collapsing.offer(edge.v0_v1()).second));
  };
  const auto filter = [&](const auto& edge, const CgalOptional<Kernel::Point_3>& point) {
    return collapsing.plan(edge.v0_v1()) ? point : CgalOptional<Kernel::Point_3>();
  };
  const std::size_t at_first = piece.surface.number_of_faces();
  const auto stop = [&](double next, const auto& /*edge*/, std::size_t /*edges*/,
                        std::size_t /*left*/) {
    return !(next < shared.highest_cost) || at_first - piece.surface.number_of_faces() >= faces;
  };
  sms::edge_collapse(piece.surface, stop,
                     CGAL::parameters::get_cost(cost)
                         .get_placement(placement)
                         .filter(filter)
                         .geom_traits(DistinctPoints())
                         .visitor(CollapseVisitor{{}, &collapsing}));
}

}  // namespace facetflow::internal
