#include "facetflow/nodes/remesh/edit/piece.h"

#include <CGAL/boost/graph/Euler_operations.h>

namespace facetflow::internal {

Piece::Piece(const Sheet& whole, std::span<const Index> own_faces,
             const std::function<Index(Index)>& across)
    : sheet(&whole), faces(own_faces), walk(whole.source, whole.curves.walls) {
  const auto count = static_cast<Index>(3 * faces.size());
  std::vector<Index> opposite(count);
  std::vector<H> halfedges(count);
  ways.reserve(count + count / 8);
  for (Index own = 0; own < count; ++own) {
    const Index halfedge = 3 * faces[face_of(own)] + own % 3;
    opposite[own] = across(halfedge);
    if (opposite[own] < own) {
      halfedges[own] = H(halfedges[opposite[own]].idx() + 1);
      continue;
    }
    const Way way = whole.ways[halfedge];
    halfedges[own] = H(static_cast<Index>(ways.size()));
    ways.insert(ways.end(), {way, way != no_index ? way ^ 1U : way});
  }
  surface.resize(0, static_cast<Index>(ways.size() / 2), count / 3);
  surface.set_recycle_garbage(false);
  for (Index own = 0; own < count; ++own) {
    surface.set_next(halfedges[own], halfedges[next_of(own)]);
    surface.set_face(halfedges[own], F(face_of(own)));
    surface.set_halfedge(F(face_of(own)), halfedges[own]);
  }
  for (const Index face : faces) tags.push_back(whole.tags[face]);
  add_vertices(opposite, halfedges);
  has_cut_ = std::ranges::any_of(vertices, &Vertex::is_cut);
}

// Each fan of the piece gets a vertex, so a knot on the frontier may have several.
void Piece::add_vertices(std::span<const Index> opposite, std::span<const H> halfedges) {
  const auto in_sheet = [&](Index own) { return 3 * faces[face_of(own)] + own % 3; };
  const auto is_frontier = [&](Index own) {
    return opposite[own] == no_index && sheet->opposite[in_sheet(own)] != no_index;
  };
  std::vector<bool> seen(opposite.size());
  const auto add_fan = [&](Index first) {
    const Index number = tail_of(sheet->triangles, in_sheet(first));
    const V vertex = surface.add_vertex(to_cgal(sheet->knots[number].point));
    Index last = first;
    for (Index own = first; own != no_index && !seen[own]; own = opposite[previous_of(own)]) {
      seen[last = own] = true;
      surface.set_target(surface.opposite(halfedges[own]), vertex);
      surface.set_target(halfedges[previous_of(own)], vertex);
    }
    surface.set_halfedge(vertex, surface.opposite(halfedges[first]));
    if (opposite[first] == no_index)
      surface.set_next(surface.opposite(halfedges[first]),
                       surface.opposite(halfedges[previous_of(last)]));
    vertices.push_back(
        {sheet->knots[number], number, is_frontier(first) ? in_sheet(first) : no_index,
         is_frontier(first) || is_frontier(previous_of(last)) ? Lock::on_frontier : Lock::none});
  };
  for (Index own = 0; own < opposite.size(); ++own) {
    if (opposite[own] == no_index) add_fan(own);
  }
  for (Index own = 0; own < opposite.size(); ++own) {
    if (!seen[own]) add_fan(own);
  }
  for (Index own = 0; own < opposite.size(); ++own) {
    if (!is_frontier(own)) continue;
    Lock& lock = vertices[apex(halfedges[own])].lock;
    lock = std::max(lock, Lock::beside_frontier);
  }
}

bool Piece::is_on_frontier(H halfedge) const {
  if (surface.is_border(halfedge)) return head(halfedge).frontier != no_index;
  return surface.is_border(surface.opposite(halfedge)) && tail(halfedge).frontier != no_index;
}

double Piece::along_at_tail(H halfedge) const {
  if (tail(halfedge).role == Role::on_curve) return tail(halfedge).along;
  return ways[halfedge] % 2 == 0 ? 0 : sheet->curves.length(ways[halfedge] / 2);
}

bool Piece::may_join(V first, V second) const {
  const auto is_shared = [&](V vertex) {
    return vertices[vertex].lock == Lock::on_frontier || vertices[vertex].is_cut;
  };
  const auto is_beside_copy = [&](V vertex, V of) {
    if (!vertices[of].is_cut) return false;
    const auto around = CGAL::vertices_around_target(vertex, surface);
    // NOLINTNEXTLINE(modernize-use-ranges): CGAL's iterators do not meet its concepts.
    return std::any_of(around.begin(), around.end(),
                       [&](V other) { return vertices[other].point == vertices[of].point; });
  };
  return !(is_shared(first) && is_shared(second)) && !is_beside_copy(first, second) &&
         !is_beside_copy(second, first);
}

bool Piece::can_remove_tail(H halfedge) const {
  if (!tail(halfedge).can_go()) return false;
  const H back = surface.opposite(halfedge);
  if (tail(halfedge).role == Role::on_curve) {
    // It may only slide along its curve, whose other edge must not fall onto a third.
    if (!is_on_curve(halfedge) ||
        (!surface.is_border(halfedge) && is_on_curve(surface.prev(halfedge))) ||
        (!surface.is_border(back) && is_on_curve(surface.next(back))))
      return false;
  }
  if (head(halfedge).lock != Lock::on_frontier && !has_cut_) return true;
  // NOLINTNEXTLINE(readability-use-anyofallof): CGAL's iterators do not meet its concepts.
  for (const H spoke : CGAL::halfedges_around_source(halfedge, surface)) {
    const V other = surface.target(spoke);
    const bool is_new = spoke != halfedge &&
                        (surface.is_border(halfedge) || other != apex(halfedge)) &&
                        (surface.is_border(back) || other != apex(back));
    if (is_new && !may_join(surface.target(halfedge), other)) return false;
  }
  return true;
}

bool Piece::ends_meet_beyond(H halfedge) const {
  for (const V first : CGAL::vertices_around_target(halfedge, surface)) {
    if (vertices[first].lock != Lock::on_frontier) continue;
    for (const V second : CGAL::vertices_around_target(surface.opposite(halfedge), surface)) {
      if (second != first && vertices[second].number == vertices[first].number) return true;
    }
  }
  return false;
}

bool Piece::can_collapse(H halfedge) const {
  for (const H own : {halfedge, surface.opposite(halfedge)}) {
    if (surface.is_border(own)) {
      if (surface.next(surface.next(own)) == surface.prev(own)) return false;
    } else if (surface.is_border(surface.edge(surface.next(own))) &&
               surface.is_border(surface.edge(surface.prev(own)))) {
      return false;
    }
  }
  return !ends_meet_beyond(halfedge) && !CGAL::is_tetrahedron(halfedge, surface) &&
         CGAL::Euler::does_satisfy_link_condition(surface.edge(halfedge), surface);
}

bool Piece::keeps_curve(H halfedge, double along, double tolerance) const {
  for (const H end : {halfedge, surface.opposite(halfedge)}) {
    if (tail(end).role != Role::on_curve) continue;
    for (const H spoke : CGAL::halfedges_around_source(end, surface)) {
      if (spoke == end || !is_on_curve(spoke)) continue;
      if (!sheet->curves.is_straight(ways[spoke] / 2, along, along_at_tail(surface.opposite(spoke)),
                                     tolerance))
        return false;
    }
  }
  return true;
}

void Piece::before_collapse(H halfedge) {
  curves_at_collapse_.clear();
  for (const H end : {halfedge, surface.opposite(halfedge)}) {
    if (tail(end).role == Role::free) continue;
    for (const H spoke : CGAL::halfedges_around_source(end, surface)) {
      if (spoke != end && is_on_curve(spoke))
        curves_at_collapse_.emplace_back(surface.target(spoke), ways[spoke]);
    }
  }
}

// Which of two edges outlives the collapse is up to CGAL.
void Piece::after_collapse(V left, const Vertex& merged) {
  vertices[left] = merged;
  for (const auto& [other, way] : curves_at_collapse_) {
    const H spoke = surface.halfedge(left, other);
    ways[spoke] = way;
    ways[surface.opposite(spoke)] = way ^ 1U;
  }
}

Piece::V Piece::split(H halfedge, const Knot& knot) {
  const H first_half = CGAL::Euler::split_edge(halfedge, surface);
  vertices.push_back({knot, no_index, no_index, Lock::none});
  for (const H arriving : {first_half, surface.opposite(halfedge)}) {
    if (!surface.is_border(arriving))
      CGAL::Euler::split_face(arriving, surface.next(surface.next(arriving)), surface);
  }
  ways.resize(surface.num_halfedges(), no_index);
  tags.resize(surface.num_faces(), no_index);
  ways[first_half] = ways[halfedge];
  ways[surface.opposite(first_half)] = ways[surface.opposite(halfedge)];
  return surface.target(first_half);
}

}  // namespace facetflow::internal
