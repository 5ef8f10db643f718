#include "facetflow/nodes/mesh/box_tree.h"

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

BoxTree::BoxTree(std::span<const Triangle> triangles, std::span<const Point> points, double slack)
    : slack_(slack),
      origin_(points[triangles[triangles.size() / 2][0]]),
      faces_(triangles.size()),
      branches_(2 * ((triangles.size() + block_size - 1) / block_size) - 1) {
  parallel_for(faces_.size(), [&](std::size_t face) {
    faces_[face] = box_around(corners_of(triangles[face], points));
  });
  unite(root(), nullptr);
}

BoxTree::Box BoxTree::box_around(const TriangleCorners& corners) const {
  const auto& [a, b, c] = corners;
  const Point slack{slack_, slack_, slack_};
  const Point low{std::min({a.x, b.x, c.x}), std::min({a.y, b.y, c.y}), std::min({a.z, b.z, c.z})};
  const Point high{std::max({a.x, b.x, c.x}), std::max({a.y, b.y, c.y}), std::max({a.z, b.z, c.z})};
  return {narrowed(low - origin_ - slack), narrowed(high - origin_ + slack)};
}

void BoxTree::refit(std::span<const Index> faces, std::span<const Triangle> triangles,
                    std::span<const Point> points) {
  parallel_for(faces.size(), [&](std::size_t i) {
    faces_[faces[i]] = box_around(corners_of(triangles[faces[i]], points));
  });
  unite(root(), &faces);
}

void BoxTree::widen(Index face, const Box& box) {
  faces_[face] = faces_[face] | box;
  for (Branch branch = root();;
       branch = face < branch.middle() * block_size ? branch.left() : branch.right()) {
    branches_[branch.index()] = branches_[branch.index()] | box;
    if (branch.is_leaf()) return;
  }
}

BoxTree::Box BoxTree::unite(Branch branch, const std::span<const Index>* faces) {
  Box& box = branches_[branch.index()];
  if (faces != nullptr && faces->empty()) return box;
  if (branch.is_leaf()) {
    Box all = faces_[end_of(branch) - 1];
    for (std::size_t face = branch.begin * block_size; face < end_of(branch); ++face)
      all = all | faces_[face];
    return box = all;
  }
  if (faces == nullptr) return box = unite(branch.left(), faces) | unite(branch.right(), faces);
  const auto middle = std::ranges::lower_bound(*faces, branch.middle() * block_size);
  const std::span<const Index> left(faces->begin(), middle);
  const std::span<const Index> right(middle, faces->end());
  return box = unite(branch.left(), &left) | unite(branch.right(), &right);
}

void BoxTree::collect(Branch branch, const Box& box, std::vector<Index>& found,
                      std::size_t most) const {
  if (found.size() > most || !branches_[branch.index()].meets(box)) return;
  if (!branch.is_leaf()) {
    collect(branch.left(), box, found, most);
    collect(branch.right(), box, found, most);
    return;
  }
  for (std::size_t face = branch.begin * block_size; face < end_of(branch); ++face) {
    if (faces_[face].meets(box)) found.push_back(static_cast<Index>(face));
  }
}

}  // namespace facetflow::internal
