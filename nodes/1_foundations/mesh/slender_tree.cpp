#include "facetflow/nodes/mesh/slender_tree.h"

#include <numbers>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

SlenderTree::SlenderTree(std::span<const Triangle> triangles, std::span<const Point> points,
                         std::span<const Index> faces, double slack)
    : triangles_(triangles), points_(points), slack_(slack) {
  constexpr Index least_at_hub = 32;
  std::vector<Index> uses(points.size());
  for (const Index face : faces) {
    for (const Index vertex : triangles[face]) ++uses[vertex];
  }
  for (const Index face : faces) {
    const Index hub = std::ranges::max(triangles[face], {}, [&](Index at) { return uses[at]; });
    items_.push_back(item_of(face, uses[hub] >= least_at_hub ? hub : no_index));
  }
  std::ranges::stable_sort(items_, {}, &Item::hub);
  add_branch(0, static_cast<Index>(items_.size()));
}

SlenderTree::Item SlenderTree::item_of(Index face, Index hub) const {
  const auto [a, b, c] = corners_of(triangles_[face], points_);
  if (hub != no_index) return {face, hub, {points_[hub], 0.5 * (a + b + c - points_[hub])}};
  using Side = std::array<Point, 2>;
  Side longest = std::ranges::max({Side{a, b}, Side{b, c}, Side{c, a}}, {},
                                  [](const Side& side) { return squared_norm(side[1] - side[0]); });
  // Parallel sides must run the same way. Hardly any is square to this direction.
  if (dot(longest[1] - longest[0], Point{0.81, 0.53, 0.27}) < 0) std::swap(longest[0], longest[1]);
  return {face, hub, longest};
}

void SlenderTree::add_branch(Index begin, Index end) {
  constexpr Index most_in_leaf = 4;
  check_cancelled();
  const Index middle = end - begin > most_in_leaf ? halve(begin, end) : end;
  const auto items = std::span(items_).subspan(begin, end - begin);
  const Index hub = items.front().hub == items.back().hub ? items.front().hub : no_index;
  const std::size_t own = branches_.size();
  branches_.push_back(
      {turned_box(items), hub, hub != no_index ? cone_at(hub, items) : Cone(), begin, end});
  if (middle == end) return;
  add_branch(begin, middle);
  branches_[own].right = static_cast<Index>(branches_.size());
  add_branch(middle, end);
}

// Hubs are parted first. Then it is the coordinate of either end that varies most.
Index SlenderTree::halve(Index begin, Index end) {
  const auto items = std::span(items_).subspan(begin, end - begin);
  const auto middle = items.begin() + std::ssize(items) / 2;
  if (items.front().hub != items.back().hub) {
    const auto group = std::ranges::equal_range(items, middle->hub, {}, &Item::hub);
    return begin +
           static_cast<Index>((group.begin() != items.begin() ? group.begin() : group.end()) -
                              items.begin());
  }
  const auto coordinate = [](std::size_t k) {
    constexpr std::array axes{&Point::x, &Point::y, &Point::z};
    return [side = k / 3, axis = axes[k % 3]](const Item& item) { return item.ends[side].*axis; };
  };
  std::pair<double, std::size_t> widest{};
  for (std::size_t k = 0; k < 6; ++k) {
    const auto [low, high] = std::ranges::minmax_element(items, {}, coordinate(k));
    widest = std::max(widest, {coordinate(k)(*high) - coordinate(k)(*low), k});
  }
  std::ranges::nth_element(items, middle, {}, coordinate(widest.second));
  return begin + (end - begin) / 2;
}

SlenderTree::TurnedBox SlenderTree::turned_box(std::span<const Item> items) const {
  const Item& model = items[items.size() / 2];
  const auto [a, b, c] = corners_of(triangles_[model.face], points_);
  const Point along = normalized(model.ends[1] - model.ends[0], {1, 0, 0});
  const Point across = normalized(cross(cross(b - a, c - a), along), perpendicular(along));
  TurnedBox box{{along, across, cross(along, across)}, a, {}};
  std::array<double, 3> low{};
  std::array<double, 3> high{};
  for (const Item& item : items) {
    for (const Index vertex : triangles_[item.face]) {
      for (std::size_t k = 0; k < 3; ++k) {
        const double place = dot(points_[vertex] - a, box.axes[k]);
        low[k] = std::min(low[k], place);
        high[k] = std::max(high[k], place);
      }
    }
  }
  const double margin =
      2 * slack_ + 1e-12 * (high[0] - low[0] + high[1] - low[1]) + 1e-14 * norm(a);
  for (std::size_t k = 0; k < 3; ++k) {
    box.center += (low[k] + high[k]) / 2 * box.axes[k];
    box.reach[k] = (high[k] - low[k]) / 2 + margin;
  }
  return box;
}

SlenderTree::Cone SlenderTree::cone_at(Index hub, std::span<const Item> items) const {
  const auto for_each_spoke = [&](const auto& visit) {
    for (const Item& item : items) {
      for (const Index vertex : triangles_[item.face]) {
        if (points_[vertex] != points_[hub]) visit(points_[vertex] - points_[hub]);
      }
    }
  };
  Cone cone;
  for_each_spoke([&](const Point& spoke) { cone.axis += normalized(spoke); });
  cone.axis = normalized(cone.axis, {1, 0, 0});
  for_each_spoke([&](const Point& spoke) {
    cone.angle =
        std::max(cone.angle, angle_between(cone.axis, spoke) + 4 * slack_ / norm(spoke) + 1e-12);
  });
  // A wider one is not convex, and need not hold what lies between its spokes.
  if (cone.angle >= std::numbers::pi / 2) cone.angle = std::numbers::pi;
  return cone;
}

bool SlenderTree::are_apart(const TurnedBox& a, const TurnedBox& b) {
  const auto parts = [gap = b.center - a.center](const TurnedBox& own, const TurnedBox& other) {
    for (std::size_t k = 0; k < 3; ++k) {
      double reach = own.reach[k];
      for (std::size_t j = 0; j < 3; ++j)
        reach += other.reach[j] * std::abs(dot(other.axes[j], own.axes[k]));
      if (std::abs(dot(gap, own.axes[k])) > reach) return true;
    }
    return false;
  };
  return parts(a, b) || parts(b, a);
}

void SlenderTree::collect(Index face, std::vector<Index>& found) const {
  const std::array own{item_of(face, no_index)};
  const TurnedBox box = turned_box(own);
  std::pair<Index, Cone> last{no_index, {}};
  const auto leaves_otherwise = [&](const Branch& branch) {
    if (std::ranges::count(triangles_[face], branch.hub) == 0) return false;
    if (last.first != branch.hub) last = {branch.hub, cone_at(branch.hub, own)};
    return angle_between(last.second.axis, branch.cone.axis) >
           last.second.angle + branch.cone.angle;
  };
  for (std::vector<Index> open{0}; !open.empty();) {
    const Index index = open.back();
    const Branch& branch = branches_[index];
    open.pop_back();
    if (leaves_otherwise(branch) || are_apart(box, branch.box)) continue;
    if (branch.right != no_index) {
      open.insert(open.end(), {branch.right, index + 1});
      continue;
    }
    for (Index item = branch.begin; item < branch.end; ++item) found.push_back(items_[item].face);
  }
}

}  // namespace facetflow::internal
