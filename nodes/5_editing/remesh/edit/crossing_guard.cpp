#include "facetflow/nodes/remesh/edit/crossing_guard.h"

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

CrossingGuard::CrossingGuard(const Mesh& source) {
  if (!std::ranges::all_of(source.points(),
                           [](const Point& point) { return rounded_to_floats(point) == point; }))
    return;
  for (const Point& point : source.points()) rounding_ = std::max(rounding_, 1.2e-7 * norm(point));
}

void CrossingGuard::start_pass(const Sheet& sheet) {
  sheet_ = &sheet;
  const Buffer<Index> present = sheet.present_faces();
  const Point origin = sheet.corners(present.front())[0];
  const Buffer<Index> order = spatial_order(present.size(), [&](std::size_t i) {
    const auto [a, b, c] = sheet.corners(present[i]);
    return (a - origin) + (b - origin) + (c - origin);
  });
  firsts_ = tabulate(order.size(), [&](std::size_t i) { return present[order[i]]; });
  next_ = filled(sheet.faces.size(), no_index);
  entries_ = next_;
  parallel_for(firsts_.size(),
               [&](std::size_t i) { entries_[firsts_[i]] = static_cast<Index>(i); });
  tree_ = std::make_unique<BoxTree>(
      tabulate(firsts_.size(), [&](std::size_t i) { return sheet.faces[firsts_[i]].knots; }),
      tabulate(
          sheet.knots.size(),
          [&](std::size_t i) { return sheet.has_knot[i] != 0 ? sheet.knots[i].point : origin; }),
      rounding_);
}

bool CrossingGuard::cut(const TriangleCorners& first, const TriangleCorners& second) const {
  if (are_parted(first, second, rounding_)) return false;
  const auto rounded = [](const TriangleCorners& all) {
    return TriangleCorners{rounded_to_floats(all[0]), rounded_to_floats(all[1]),
                           rounded_to_floats(all[2])};
  };
  return cut_each_other(first, second) ||
         (rounding_ > 0 && cut_each_other(rounded(first), rounded(second)));
}

void CrossingGuard::find_near(const Change& change, std::span<const TriangleCorners> triangles) {
  BoxTree::Box all = tree_->box_around(triangles.front());
  for (const TriangleCorners& triangle : triangles) all = all | tree_->box_around(triangle);
  found_.clear();
  tree_->collect(all, found_);
  near_.clear();
  for (const Index entry : found_) {
    for (Index face = firsts_[entry]; face != no_index; face = next_[face]) {
      if (sheet_->has_face[face] == 0 || std::ranges::count(change.old_faces, face) > 0) continue;
      const TriangleCorners corners = sheet_->corners(face);
      near_.emplace_back(tree_->box_around(corners), corners);
    }
  }
}

bool CrossingGuard::cuts_any_near(const TriangleCorners& triangle) const {
  return std::ranges::any_of(near_, [&, box = tree_->box_around(triangle)](const auto& other) {
    return box.meets(other.first) && cut(triangle, other.second);
  });
}

bool CrossingGuard::allows(const Change& change) {
  const auto have_crossing = [&] {
    find_near(change, own_);
    return std::ranges::any_of(own_, [&](const TriangleCorners& triangle) {
      if (cuts_any_near(triangle)) return true;
      near_.emplace_back(tree_->box_around(triangle), triangle);
      return false;
    });
  };
  own_.clear();
  for (const Change::Face& face : change.new_faces) own_.push_back(face.corners);
  if (!have_crossing()) return true;
  own_.clear();
  for (const Index face : change.old_faces) own_.push_back(sheet_->corners(face));
  return have_crossing();
}

void CrossingGuard::follow(const Change& change) {
  for (const Change::Face& face : change.new_faces) {
    Index& entry = entries_[face.number];
    if (entry == no_index) {
      entry = entries_[change.old_faces.front()];
      next_[face.number] = std::exchange(firsts_[entry], face.number);
    }
    tree_->widen(entry, tree_->box_around(face.corners));
  }
}

}  // namespace facetflow::internal
