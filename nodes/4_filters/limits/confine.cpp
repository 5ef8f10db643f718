#include "facetflow/nodes/limits/confine.h"

#include <algorithm>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow::internal {
namespace {

/// The point nearest to `place` in a ball, and on the `line` through its centre if there is one.
template <class T>
Vec3<T> nearest_within(const Vec3<T>& place, const Vec3<T>& center, T radius, const Vec3<T>* line) {
  if (radius == 0) return center;
  Vec3<T> move = place - center;
  if (line != nullptr) move = dot(move, *line) * *line;
  const T squared = squared_norm(move);
  if (squared > radius * radius) return center + radius / std::sqrt(squared) * move;
  return move == place - center ? place : center + move;
}

/// Gives the vertices of each tie the mean of their values, which stay as they are if all are
/// equal.
template <class T>
void average_ties(const Limits::Parts& limits, std::span<T> values) {
  using Scalar = std::conditional_t<std::is_same_v<T, Float4>, float, double>;
  parallel_for(limits.ties.size(), [&](std::size_t i) {
    const std::vector<Index>& tie = limits.ties[i];
    const T first = values[tie[0]];
    T sum{};
    for (const Index vertex : tie) sum += values[vertex] - first;
    for (const Index vertex : tie) values[vertex] = first + sum / static_cast<Scalar>(tie.size());
  });
}

}  // namespace

const Limits::Parts* parts_for(const Mesh& mesh, const Limits& limits) {
  if (limits.parts() != nullptr) mesh.check_owns(limits.parts()->start, "limits");
  return limits.parts();
}

std::optional<Selection> pins_of(const Mesh& mesh, const Limits& limits,
                                 const std::optional<Selection>& fixed) {
  mesh.check_owns(fixed, "fixed");
  const Limits::Parts* parts = parts_for(mesh, limits);
  if (parts == nullptr || !parts->pins) return fixed;
  return fixed ? combine_selections(*fixed, *parts->pins, SetOperation::unite) : parts->pins;
}

Mesh cut_back(const Mesh& mesh, const Limits& limits) {
  const Limits::Parts* parts = parts_for(mesh, limits);
  if (parts == nullptr || !parts->restricts()) return mesh;
  Buffer<Point> points(mesh.points().begin(), mesh.points().end());
  average_ties<Point>(*parts, points);
  parallel_for(points.size(), [&](std::size_t vertex) {
    const Point* line = parts->directions.empty() ? nullptr : &parts->directions[vertex];
    points[vertex] =
        parts->is_pinned(vertex)
            ? parts->start.points()[vertex]
            : nearest_within(points[vertex], parts->origin.points()[vertex], parts->reach, line);
  });
  // Closing a seam would take its vertices off their lines.
  const bool has_seams = mesh.connectivity().repairs.rounded_vertices > 0;
  return (has_seams && !parts->directions.empty() ? mesh.keeping_seams() : mesh)
      .with_points(std::move(points));
}

Confinement::Confinement(const Mesh& mesh, double unit, const Limits::Parts& limits)
    : limits_(&limits), lines_(tabulate(limits.directions.size(), [&](std::size_t vertex) {
        return limits.directions[vertex].as<float>();
      })) {
  const auto radius = static_cast<float>(std::clamp(limits.reach / unit, 1e-18, 1e18));
  balls_ = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const bool pinned = limits.is_pinned(vertex);
    const Point& center = (pinned ? limits.start : limits.origin).points()[vertex];
    return Ball{((center - mesh.points()[vertex]) / unit).as<float>(), pinned ? 0 : radius};
  });
}

void Confinement::cut_back(std::span<Float4> moves) const {
  average_ties(*limits_, moves);
  parallel_for(moves.size(), [&](std::size_t vertex) {
    const auto& [center, radius] = balls_[vertex];
    moves[vertex] = to_float4(nearest_within(to_vector(moves[vertex]), center, radius,
                                             lines_.empty() ? nullptr : &lines_[vertex]));
  });
}

}  // namespace facetflow::internal
