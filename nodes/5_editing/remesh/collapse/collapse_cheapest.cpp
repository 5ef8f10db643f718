#include "facetflow/nodes/remesh/collapse/collapse_cheapest.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/collapse/cost_queue.h"

namespace facetflow::internal {
namespace {

/// The planes of the faces around a knot, by area. A wall adds upright planes through its edges, so
/// that it keeps its course even where the surface is flat, and gives way only at that cost.
Quadric first_quadric(const Sheet& sheet, Index knot, double attribute_weight) {
  // A seam needs less than a border, since the surface goes on beyond it.
  const auto weight_of = [&](Halfedge wall) {
    return sheet.opposite(wall) ? 0.5 * attribute_weight * attribute_weight : 4;
  };
  Quadric quadric{};
  sheet.around(knot, [&](Halfedge h) {
    const Point first = sheet.point(sheet.head(h)) - sheet.point(knot);
    const Point second = sheet.point(sheet.apex(h)) - sheet.point(knot);
    const Point normal = cross(first, second);
    const double double_area = norm(normal);
    if (sheet.normal(h) == Vector{}) return;
    quadric.add_plane(normal, 1 / (6 * double_area));
    for (const auto& [side, edge] : {std::pair(h, first), {h.previous(), second}}) {
      if (sheet.wall(side) != 0)
        quadric.add_plane(cross(normal, edge) / double_area, weight_of(side));
    }
  });
  return quadric;
}

Quadric first_course(const Sheet& sheet, Index knot) {
  Quadric quadric{};
  sheet.around(knot, [&](Halfedge h) {
    if (sheet.wall(h) != any_wall || !sheet.opposite(h)) return;
    const Point edge = sheet.point(sheet.head(h)) - sheet.point(knot);
    const Vector normal = sheet.normal(h) + sheet.normal(sheet.opposite(h));
    quadric.add_plane(normalized(cross(normal.as<double>(), edge)), norm(edge));
  });
  return quadric;
}

/// Where the surface is flat, short edges go first, or else one knot would swallow all the rest.
double for_length(const Point& edge) {
  return 1e-8 * squared_norm(edge) * squared_norm(edge);
}

class Collapsing {
 public:
  Collapsing(Editor& editor, Costs& costs, double limit)
      : editor_(&editor), costs_(&costs), sheet_(costs.sheet), limit_(limit), queue_(limit) {}

  double run(std::span<const Index> faces, std::size_t quota) {
    for (const Index face : faces) {
      for (Index k = 0; k < 3; ++k) {
        const Halfedge edge = Halfedge::of(face, k);
        if (edge < sheet_->opposite(edge)) offer(edge);
      }
    }
    for (std::size_t steps = 1; std::cmp_less(-editor_->growth(), quota); ++steps) {
      const std::optional<Entry> entry = queue_.pop();
      if (!entry) break;
      if (sheet_->has_face[entry->edge.face()] != 0 && version_of(entry->edge) == entry->version)
        attempt(entry->edge);
      if (steps % 1024 == 0) check_cancelled();
    }
    return put_off_;
  }

 private:
  struct Entry {
    Halfedge edge;
    Index version;
  };

  [[nodiscard]] Index version_of(Halfedge edge) const {
    return costs_->knots[sheet_->tail(edge)].version + costs_->knots[sheet_->head(edge)].version;
  }

  void enqueue(Halfedge edge, double cost) {
    if (cost <= limit_) {
      queue_.push(cost, {edge, version_of(edge)});
    } else {
      put_off_ = std::min(put_off_, cost);
    }
  }

  void offer(Halfedge edge) {
    if (editor_->is_inner(sheet_->tail(edge)) && editor_->is_inner(sheet_->head(edge)) &&
        (costs_->is_refused.empty() || costs_->is_refused[edge.code] == 0))
      enqueue(edge, costs_->least_for(edge));
  }

  /// The queue has only the least that an edge can cost. Its places are tried from the best on, and
  /// if those that are allowed turn out to cost more than is due, it waits for its turn.
  void attempt(Halfedge edge) {
    const Costs::Offers offers = costs_->offers_for(edge);
    std::array order{2U, 0U, 1U};
    std::ranges::sort(order, {}, [&](unsigned place) { return offers[place].cost; });
    double later = INFINITY;
    for (const unsigned place : order) {
      const double cost = offers[place].cost < queue_.due()
                              ? try_at(edge, place, offers[place].offset)
                              : offers[place].cost;
      if (cost < 0) return;
      later = std::min(later, cost);
    }
    if (std::isinf(later) && !costs_->is_refused.empty()) costs_->is_refused[edge.code] = 1;
    enqueue(edge, later);
  }

  /// Returns -1 if it has collapsed the edge, and otherwise the cost at which it might.
  double try_at(Halfedge edge, unsigned place, const Point& offset) {
    const Index tail = sheet_->tail(edge);
    const Index head = sheet_->head(edge);
    const Index survivor = place == 1 ? head : tail;
    const Point point = place < 2 ? sheet_->point(survivor) : sheet_->point(tail) + offset;
    if (!editor_->plan_collapse(edge, survivor)) return INFINITY;
    const Costs::OfKnot& first = costs_->knots[tail];
    const Costs::OfKnot& second = costs_->knots[head];
    const Costs::OfKnot merged{
        first.quadric.seen_from(offset) + second.quadric.seen_from(point - sheet_->point(head)),
        first.version + second.version + 1};
    if (merged.quadric.c > std::pow(costs_->most_in_shape, 2) * merged.quadric.weight() ||
        !editor_->is_sound(point))
      return INFINITY;
    Quadric course{};
    if (!costs_->courses.empty()) {
      course = costs_->courses[tail].seen_from(offset) +
               costs_->courses[head].seen_from(point - sheet_->point(head));
      if (course.c > std::pow(costs_->most_off_course, 2) * course.weight()) return INFINITY;
    }
    if (costs_->looks) {
      costs_->looks->plan(*editor_, point, looks_);
      if (looks_.worst > std::pow(costs_->most_in_looks, 2)) return INFINITY;
      const double cost = merged.quadric.c - first.quadric.c - second.quadric.c + looks_.cost;
      if (cost >= queue_.due()) return cost;
    }
    Landmarks* landmarks = costs_->landmarks ? &*costs_->landmarks : nullptr;
    const Change* change = nullptr;
    if (landmarks != nullptr && landmarks->are_near(*sheet_, edge, *editor_)) {
      change = &editor_->change(point);
      const double enough = 0.25 * queue_.due() / costs_->landmark_area;
      const double squared = landmarks->farthest(*change, enough, handover_);
      if (squared > std::pow(4 * costs_->most_in_shape, 2)) return INFINITY;
      if (squared * costs_->landmark_area >= queue_.due()) return squared * costs_->landmark_area;
    }
    if (!editor_->guards_allow(point)) return INFINITY;

    if (costs_->looks) costs_->looks->follow(*editor_, looks_);
    if (change != nullptr) landmarks->follow(*change, handover_);
    costs_->knots[survivor] = merged;
    if (!costs_->courses.empty()) costs_->courses[survivor] = course;
    editor_->carry_out(point);
    if (landmarks != nullptr) landmarks->consider(*sheet_, survivor, editor_->star());
    offer_anew();
    return -1;
  }

  void offer_anew() {
    const auto first_of = [&](Halfedge h) { return std::min(h, sheet_->opposite(h)); };
    for (const Editor::Spoke& spoke : editor_->star()) {
      const Halfedge h = spoke.halfedge;
      if (!costs_->is_refused.empty()) {
        for (const Halfedge side : {h, h.next(), h.previous()})
          costs_->is_refused[first_of(side).code] = 0;
      }
      offer(first_of(h));
      if (!sheet_->opposite(h.previous())) offer(h.previous());
    }
  }

  Editor* editor_;
  Costs* costs_;
  const Sheet* sheet_;
  double limit_;
  double put_off_ = INFINITY;
  CostQueue<Entry> queue_;
  Looks::Plan looks_;
  Landmarks::Handover handover_;
};

}  // namespace

Costs::Costs(const Sheet& edited, double attribute_weight)
    : sheet(&edited), knots(tabulate(edited.knots.size(), [&](std::size_t knot) {
        return OfKnot{first_quadric(edited, static_cast<Index>(knot), attribute_weight), 0};
      })) {}

void Costs::hold_courses(double most) {
  const Buffer<Seam>& seams = sheet->features->seams;
  if (std::ranges::none_of(seams, [](Seam seam) { return seam.is_kept && !seam.in_corners; }))
    return;
  most_off_course = most;
  courses = tabulate(knots.size(), [&](std::size_t knot) {
    return first_course(*sheet, static_cast<Index>(knot));
  });
}

// Walls keep some of their own vertices, so only two free knots may meet between. Hubs wait until
// the edges around them have gone.
Costs::Offers Costs::offers_for(Halfedge edge) const {
  const Knot& tail = sheet->knots[sheet->tail(edge)];
  const Knot& head = sheet->knots[sheet->head(edge)];
  Offers offers;
  if (std::max(tail.degree, head.degree) > Connectivity::most_fan_faces) return offers;
  const Point along = head.point - tail.point;
  const Quadric& of_tail = knots[sheet->tail(edge)].quadric;
  const Quadric& of_head = knots[sheet->head(edge)].quadric;
  Quadric sum = of_tail + of_head.seen_from(-along);
  double spent = of_tail.c + of_head.c;
  if (looks) spent += looks->add_least_cost(edge, sum);
  const double tie = for_length(along);
  const auto at = [&](const Point& offset, double extra) {
    return Offer{std::max(sum(offset) - spent, 0.0) + extra, offset};
  };
  if (head.role < Role::corner) offers[0] = {std::max(sum.c - spent, 0.0) + tie, {}};
  if (tail.role < Role::corner) offers[1] = at(along, tie);
  if (tail.role == Role::free && head.role == Role::free)
    offers[2] = at(sum.minimum_near(0.5 * along), 0.999999 * tie);
  return offers;
}

double Costs::least_for(Halfedge edge) const {
  const Offers offers = offers_for(edge);
  return std::min({offers[0].cost, offers[1].cost, offers[2].cost});
}

double collapse_cheapest(Editor& editor, std::span<const Index> faces, Costs& costs, double limit,
                         std::size_t quota) {
  return Collapsing(editor, costs, limit).run(faces, quota);
}

}  // namespace facetflow::internal
