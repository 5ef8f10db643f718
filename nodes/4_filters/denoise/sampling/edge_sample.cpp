#include "facetflow/nodes/denoise/sampling/edge_sample.h"

#include <algorithm>

#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t sampled_faces = 600;

bool lies_across(const Point& edge, const Point& axis) {
  return dot(edge, axis) * dot(edge, axis) < 1e-5 * squared_norm(edge);
}

}  // namespace

// At random, since a fixed stride could keep step with the mesh's own pattern.
EdgeSample::EdgeSample(const Mesh& mesh) : edges_(3 * sampled_faces) {
  if (mesh.face_count() == 0) return;
  Random random(1, 0);
  for (std::size_t i = 0; i < sampled_faces; ++i) {
    const double face = random.uniform() * static_cast<double>(mesh.face_count());
    const Triangle& corners = mesh.triangles()[static_cast<std::size_t>(face)];
    for (std::size_t k = 0; k < 3; ++k)
      edges_[3 * i + k] = mesh.points()[corners[(k + 1) % 3]] - mesh.points()[corners[k]];
  }
}

Point EdgeSample::commonest_axis() const {
  return best_of(200, [&](std::size_t i) { return cross(edges_[i], edges_[i + sampled_faces]); });
}

Point EdgeSample::commonest_axis_near(const Point& other) const {
  return best_of(600, [&](std::size_t i) {
    const Point axis = cross(edges_[i], edges_[i + sampled_faces]);
    return 2 * std::abs(dot(axis, other)) > norm(axis) ? axis : Point{};
  });
}

Point EdgeSample::commonest_axis_across(const Point& other) const {
  return best_of(60, [&](std::size_t i) { return cross(other, edges_[i]); });
}

double EdgeSample::share_across(const Point& axis, std::initializer_list<Point> others) const {
  const auto count = std::ranges::count_if(edges_, [&](const Point& edge) {
    const auto holds = [&](const Point& direction) { return lies_across(edge, direction); };
    return holds(axis) && std::ranges::none_of(others, holds);
  });
  return axis == Point{} ? 0 : static_cast<double>(count) / static_cast<double>(edges_.size());
}

Point EdgeSample::best_of(std::size_t trials,
                          const std::function<Point(std::size_t)>& propose) const {
  Point best{};
  double most = 0;
  for (std::size_t i = 0; i < trials; ++i) {
    const Point axis = normalized(propose(i));
    const double share = share_across(axis);
    if (share <= most) continue;
    best = axis;
    most = share;
  }
  return best;
}

}  // namespace facetflow::internal
