#include "facetflow/nodes/vertices/plane_steps.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/vertices/plane_steps.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

void prepare_plane_steps(PlaneSteps& steps, const Mesh& mesh, std::span<const Vector> targets,
                         std::span<const std::uint8_t> fixed, std::span<const float> weights) {
  const Connectivity& connectivity = *steps.connectivity;
  const Triangle* triangles = connectivity.triangles.data();
  const Point* points = mesh.points().values().data();
  Float4* normals = steps.normals.data();
  Float4* heights = steps.pulls.data();
  const double scale = 1 / (3 * mesh_unit(mesh));
  for_each_index(targets.size(), [=](std::size_t face) HWY_ATTR {
    const auto [a, b, c] = triangles[face];
    // It enters every term twice.
    const Vector target =
        weights.empty() ? targets[face] : std::sqrt(weights[face]) * targets[face];
    const Point normal = scale * target.as<double>();
    const auto to_b = static_cast<float>(dot(normal, points[b] - points[a]));
    const auto to_c = static_cast<float>(dot(normal, points[c] - points[a]));
    normals[face] = to_float4(target);
    heights[face] = Float4{to_b + to_c, to_c - 2 * to_b, to_b - 2 * to_c, 0};
  });

  const auto& fans = connectivity.derived<PaddedFans>();
  PlaneSteps::Constants* constants = steps.constants.data();
  for_each_index(steps.constants.size(), [=, &fans, &connectivity](std::size_t vertex) HWY_ATTR {
    PlaneSteps::Constants sum{};
    fans.for_each_corner(vertex, [&](Index corner) HWY_ATTR {
      const Float4 normal = normals[corner / 4];
      sum.keep[0] += normal[0] * normal;
      sum.keep[1] += normal[1] * normal;
      sum.keep[2] += normal[2] * normal;
      sum.first += reinterpret_cast<const float*>(heights)[corner] * normal;
    });
    const bool moves = fixed.empty() || fixed[vertex] == 0;
    float total = weights.empty() ? static_cast<float>(connectivity.fan(vertex).size()) : 0;
    if (!weights.empty()) {
      for (const Index halfedge : connectivity.fan(vertex)) total += weights[face_of(halfedge)];
    }
    const float share = moves ? 1 / total : 0;
    constants[vertex] = {
        {Float4{1, 0, 0, 0} - share * sum.keep[0], Float4{0, 1, 0, 0} - share * sum.keep[1],
         Float4{0, 0, 1, 0} - share * sum.keep[2]},
        share * (sum.first + Float4{0, 0, 0, 1.0F / 3})};
  });
}

void take_plane_step(PlaneSteps& steps, const Float4* moves, Float4* next, float momentum) {
  const Triangle* triangles = steps.connectivity->triangles.data();
  const Float4* normals = steps.normals.data();
  Float4* pulls = steps.pulls.data();
  for_each_index(steps.connectivity->face_count(), [=](std::size_t face) HWY_ATTR {
    const auto [a, b, c] = triangles[face];
    pulls[face] = normals[face] * sum_of_lanes(normals[face] * (moves[a] + moves[b] + moves[c]));
  });
  const auto& fans = steps.connectivity->derived<PaddedFans>();
  const PlaneSteps::Constants* constants = steps.constants.data();
  for_each_index(steps.constants.size(), [=, &fans](std::size_t vertex) HWY_ATTR {
    Float4 pull{};
    fans.for_each_corner(vertex, [&](Index corner) HWY_ATTR { pull += pulls[corner / 4]; });
    const auto& [keep, first] = constants[vertex];
    const Float4 move = moves[vertex];
    const Float4 plain =
        first + move[0] * keep[0] + move[1] * keep[1] + move[2] * keep[2] + first[3] * pull;
    next[vertex] = momentum == 0 ? plain : plain + momentum * (move - next[vertex]);
  });
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(prepare_plane_steps);
FACETFLOW_DISPATCH(take_plane_step);

PlaneSteps::PlaneSteps(const Mesh& mesh, std::span<const Vector> targets,
                       std::span<const std::uint8_t> fixed, std::span<const float> weights)
    : connectivity(&mesh.connectivity()),
      normals(targets.size() + 1),
      pulls(targets.size() + 1),
      constants(mesh.vertex_count()) {
  normals.back() = pulls.back() = Float4{};
  prepare_plane_steps(*this, mesh, targets, fixed, weights);
}

Buffer<Float4> PlaneSteps::moves_after(int count) {
  auto moves = tabulate(constants.size(), [&](std::size_t i) { return constants[i].first; });
  for (int taken = 1; taken < count; ++taken) step(moves, moves);
  return moves;
}

Buffer<Float4> PlaneSteps::quick_moves_after(int count, float spring) && {
  parallel_for(constants.size(), [&](std::size_t i) {
    for (Float4& column : constants[i].keep) column *= 1 - spring;
  });
  Buffer<Float4> moves = moves_after(1);
  Buffer<Float4> other = filled(moves.size(), Float4{});
  for (int taken = 1; taken < count; ++taken) {
    step(moves, other, static_cast<float>(taken) / static_cast<float>(taken + 3));
    moves.swap(other);
  }
  return moves;
}

void PlaneSteps::step(std::span<const Float4> moves, std::span<Float4> next, float momentum) {
  take_plane_step(*this, moves.data(), next.data(), momentum);
}

}  // namespace facetflow::internal
#endif
