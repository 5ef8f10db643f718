#include "facetflow/nodes/remesh/edit/sheet.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Halfedge in_sheet(Index halfedge) {
  return halfedge != no_index ? Halfedge::of(face_of(halfedge), halfedge % 3) : Halfedge::none();
}

/// The first side of a knot has the knot's number.
void part_sides(Sheet& sheet, Index knot) {
  std::vector<Halfedge> fan;
  sheet.around(knot, [&](Halfedge h) { fan.push_back(h); });
  const auto is_wall = [&](Halfedge h) { return sheet.wall(h) != 0; };
  std::ranges::rotate(fan, std::ranges::find_if(fan, is_wall));
  Index side = knot;
  for (const Halfedge h : fan) {
    if (is_wall(h)) {
      if (h != fan.front()) {
        side = static_cast<Index>(sheet.feet.size());
        sheet.feet.push_back(0);
      }
      sheet.feet[side] = h.face();
    }
    sheet.faces[h.face()].sides[h.k()] = side;
  }
}

}  // namespace

Sheet::Sheet(const Features& kept, const Curves* curves, std::span<const double> lengths,
             std::size_t more_faces)
    : features(&kept),
      source(kept.mesh),
      has_knot(source.vertex_count(), 1),
      has_face(source.face_count(), 1),
      face_count(source.face_count()),
      feet(source.vertex_count()) {
  const Connectivity& connectivity = source.connectivity();
  const std::span<const Point> points = source.points().values();
  knots.reserve(points.size() + more_faces / 2);
  knots.resize(points.size());
  parallel_for(knots.size(), [&](std::size_t vertex) {
    const std::span<const Index> fan = connectivity.fan(vertex);
    feet[vertex] = face_of(fan.front());
    knots[vertex] = {.point = points[vertex],
                     .length = lengths.empty() ? 0 : lengths[vertex],
                     .shortening = 1,
                     .out = in_sheet(fan.front()),
                     .degree = static_cast<Index>(fan.size()),
                     .role = kept.roles[vertex],
                     .is_cut = kept.is_cut[vertex]};
  });
  faces.reserve(face_count + more_faces);
  faces.resize(face_count);
  parallel_for(face_count, [&](std::size_t number) {
    SheetFace& face = faces[number];
    face.knots = face.sides = connectivity.triangles[number];
    face.normal = firm_normal(points[face.knots[0]], points[face.knots[1]], points[face.knots[2]]);
    for (std::size_t k = 0; k < 3; ++k) {
      face.opposite[k] = in_sheet(connectivity.opposite[3 * number + k]);
      face.walls[k] = kept.walls[3 * number + k];
      face.ways[k] = no_index;
    }
  });
  for (Index knot = 0; knot < knots.size(); ++knot) {
    if (kept.roles[knot] != Role::free) part_sides(*this, knot);
  }
  for (Index curve = 0; curves != nullptr && curve < curves->size(); ++curve) {
    for (std::size_t i = 0; i < curves->halfedges(curve).size(); ++i) {
      const Halfedge h = in_sheet(curves->halfedges(curve)[i]);
      faces[h.face()].ways[h.k()] = 2 * curve;
      if (const Halfedge back = opposite(h)) faces[back.face()].ways[back.k()] = 2 * curve + 1;
      knots[head(h)].curve = curve;
      knots[head(h)].along = curves->distances(curve)[i];
    }
  }
}

void Sheet::fetch(std::span<const Index> numbers) const {
  constexpr std::size_t ahead = 32;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    __builtin_prefetch(&faces[numbers[std::min(i + ahead, numbers.size() - 1)]]);
    for (const Index knot : faces[numbers[i]].knots) __builtin_prefetch(&knots[knot]);
  }
}

// A branch could not be predicted.
Buffer<Index> Sheet::knots_of(std::span<const Index> numbers) const {
  Buffer<Index> found(3 * numbers.size() + 1);
  std::size_t count = 0;
  for (const Index face : numbers) {
    for (Index k = 0; k < 3; ++k) {
      const Index knot = found[count] = faces[face].knots[k];
      count += static_cast<std::size_t>(knots[knot].out == Halfedge::of(face, k)) & has_face[face];
    }
  }
  found.resize(count);
  return found;
}

}  // namespace facetflow::internal
