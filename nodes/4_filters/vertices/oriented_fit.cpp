#include "facetflow/nodes/vertices/oriented_fit.h"

#include "facetflow/nodes/mesh/corner_slots.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/vertices/oriented_fit.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

using CornerSteps = std::array<Float4, 3>;

/// A flipped face can only take its normal by passing through a line. This moves its mean-centred
/// corners onto the nearest line in the target plane.
HWY_NOINLINE CornerSteps steps_onto_line(Float4 ab, Float4 ac, const Vector& target) {
  const Float4 a = (ab + ac) * (-1.0F / 3);
  CornerSteps corners{a, a + ab, a + ac};
  const Point u = perpendicular(target.as<double>());
  const Point v = cross(target.as<double>(), u);
  double difference = 0;
  double mixed = 0;
  for (const Float4 corner : corners) {
    const double x = dot(to_vector(corner).as<double>(), u);
    const double y = dot(to_vector(corner).as<double>(), v);
    difference += x * x - y * y;
    mixed += 2 * x * y;
  }
  const double angle = std::atan2(mixed, difference) / 2;
  const Float4 line = to_float4((std::cos(angle) * u + std::sin(angle) * v).as<float>());
  for (Float4& corner : corners) corner = line * sum_of_lanes(line * corner) - corner;
  return corners;
}

HWY_INLINE Float4 turned(Float4 v) {
  return __builtin_shufflevector(v, v, 1, 2, 0, 3);
}

/// P_i − M V_i for the face with sides `ab` and `ac`: how its corners must move to fit `target`.
HWY_INLINE CornerSteps projection_step(Float4 ab, Float4 ac, const Vector& target) {
  const Float4 normal = to_float4(target);
  const Float4 area = ab * turned(ac) - turned(ab) * ac;
  if (sum_of_lanes(turned(area) * normal)[0] < 0) [[unlikely]]
    return steps_onto_line(ab, ac, target);
  const Float4 third = normal * (1.0F / 3);
  const Float4 of_b = third * sum_of_lanes(normal * ab);
  const Float4 of_c = third * sum_of_lanes(normal * ac);
  return {of_b + of_c, of_c - 2 * of_b, of_b - 2 * of_c};
}

}  // namespace

void sum_projections(const Connectivity& mesh, const OrientedFit::Place* places,
                     const Vector* targets, const Holds& holds, const Float4* moves,
                     std::span<Float4> sums) {
  const auto& slots = mesh.derived<CornerSlots>();
  const auto pull_back = [=](std::size_t vertex)
                             HWY_ATTR { return -holds.closeness_of(vertex) * moves[vertex]; };
  const auto project = [=, triangles = mesh.triangles.data()](std::size_t face) HWY_ATTR {
    const OrientedFit::Place& from = places[triangles[face][0]];
    const auto side = [&](Index to) HWY_ATTR {
      return (places[to].rounded - from.rounded) + (places[to].rest - from.rest);
    };
    return projection_step(side(triangles[face][1]), side(triangles[face][2]), targets[face]);
  };
  for_each_index(
      slots.chunk_count(),
      [=, &slots](std::size_t chunk) HWY_ATTR { slots.sum_chunk(chunk, sums, pull_back, project); },
      1);
  slots.add_spares(sums);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(sum_projections);

OrientedFit::OrientedFit(const Mesh& mesh, std::span<const Vector> targets, const Holds& holds)
    : start_(&mesh),
      targets_(targets),
      holds_(holds),
      solver_(fit_solver(mesh.connectivity(), holds)),
      places_(mesh.vertex_count()),
      moves_(mesh.vertex_count()),
      sums_(mesh.connectivity().derived<CornerSlots>().slot_count()) {
  const double scale = 1 / mesh_unit(mesh);
  const std::span<const Point> points = mesh.points().values();
  parallel_for(points.size(), [&](std::size_t vertex) {
    const Point place = scale * (points[vertex] - points[mesh.connectivity().part_of(vertex)]);
    const Point rounded = rounded_to_floats(place);
    places_[vertex] = {to_float4(rounded.as<float>()), to_float4((place - rounded).as<float>())};
    moves_[vertex] = Float4{};
  });
}

void OrientedFit::project_faces() {
  sum_projections(start_->connectivity(), places_.data(), targets_.data(), holds_, moves_.data(),
                  sums_);
}

void OrientedFit::solve_for_vertices(double tolerance) {
  const std::span<Float4> change = std::span(sums_).first(moves_.size());
  solver_->solve(change, {.change = tolerance}, &history_);
  const auto move = [change, moves = moves_.data(), places = places_.data()](std::size_t vertex) {
    moves[vertex] += change[vertex];
    places[vertex].rest += change[vertex];
  };
  parallel_for(change.size(), move);
}

Mesh OrientedFit::mesh() const {
  return displaced(*start_, moves_);
}

}  // namespace facetflow::internal
#endif
