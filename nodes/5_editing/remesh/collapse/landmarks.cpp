#include "facetflow/nodes/remesh/collapse/landmarks.h"

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// By the sum of the normals of its faces. A crease is sharp from about 70°.
bool is_sharp(const Vector& sum, std::size_t faces) {
  return squared_norm(sum) < 0.7F * static_cast<float>(faces * faces);
}

}  // namespace

Landmarks::Landmarks(const Sheet& sheet)
    : firsts_(filled(sheet.faces.size(), no_index)),
      is_marked_(tabulate(sheet.knots.size(),
                          [&](std::size_t number) -> std::uint8_t {
                            const Knot& knot = sheet.knots[number];
                            Vector sum{};
                            sheet.around(static_cast<Index>(number),
                                         [&](Halfedge h) { sum += sheet.normal(h); });
                            return knot.role != Role::free || is_sharp(sum, knot.degree);
                          })),
      points_(is_marked_.size()),
      next_(is_marked_.size()) {
  for (const Index knot : marked_in(is_marked_)) add(sheet, knot);
}

void Landmarks::add(const Sheet& sheet, Index knot) {
  is_marked_[knot] = 1;
  points_[knot] = sheet.point(knot);
  next_[knot] = std::exchange(firsts_[sheet.knots[knot].out.face()], knot);
}

void Landmarks::consider(const Sheet& sheet, Index knot, std::span<const Editor::Spoke> star) {
  Vector sum{};
  for (const Editor::Spoke& spoke : star) sum += spoke.normal;
  if (is_sharp(sum, star.size()) && is_marked_[knot] == 0) add(sheet, knot);
}

bool Landmarks::are_near(const Sheet& sheet, Halfedge edge, const Editor& editor) const {
  const auto has_any = [&](Halfedge h) { return h && firsts_[h.face()] != no_index; };
  return has_any(edge) || has_any(sheet.opposite(edge)) ||
         std::ranges::any_of(editor.star(), has_any, &Editor::Spoke::halfedge);
}

double Landmarks::farthest(const Change& change, double enough, Handover& handover) const {
  const std::vector<Change::Face>& faces = change.new_faces;
  handover.clear();
  double most = 0;
  // Neighbours on a list mostly go to the same face, so each search starts where the last ended.
  std::size_t best = 0;
  for (const Index old : change.old_faces) {
    for (Index mark = firsts_[old]; mark != no_index; mark = next_[mark]) {
      double least = INFINITY;
      for (std::size_t i = best, end = best + faces.size(); i < end && least > enough; ++i) {
        const auto& [a, b, c] = faces[i % faces.size()].corners;
        const double distance = nearest_in_triangle(points_[mark], a, b, c).squared_distance;
        if (distance < least) std::tie(least, best) = std::pair(distance, i % faces.size());
      }
      most = std::max(most, least);
      handover.emplace_back(mark, faces[best].number);
    }
  }
  return most;
}

void Landmarks::follow(const Change& change, const Handover& handover) {
  for (const Index face : change.old_faces) firsts_[face] = no_index;
  for (const auto& [mark, face] : handover) next_[mark] = std::exchange(firsts_[face], mark);
}

}  // namespace facetflow::internal
