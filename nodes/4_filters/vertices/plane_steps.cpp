#include "facetflow/nodes/vertices/plane_steps.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/vertices/plane_steps.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

namespace {

HWY_INLINE Float4 yzx(Float4 v) {
  return __builtin_shufflevector(v, v, 1, 2, 0, 3);
}

HWY_INLINE Float4 zxy(Float4 v) {
  return __builtin_shufflevector(v, v, 2, 0, 1, 3);
}

/// Stores the faces' `normals`, and returns their sums for the constants of the block's vertices.
/// The last lane of a diagonal is the sum of the weights.
VertexBlock::Values<PlaneSteps::Constants> sum_planes(const VertexBlock& block,
                                                      const VertexBlock& following,
                                                      std::span<const Point> all_points,
                                                      double scale, std::span<const Vector> targets,
                                                      std::span<const float> weights,
                                                      Float4* normals) {
  const std::span<const Index> faces = block.faces;
  for (std::size_t i = 0; i < faces.size(); ++i) normals[i] = to_float4(targets[faces[i]], 1);
  // It enters every term twice.
  for (std::size_t i = 0; i < faces.size() && !weights.empty(); ++i)
    normals[i] *= std::sqrt(weights[faces[i]]);

  const auto own_points = block.copy_of(all_points);
  VertexBlock::Values<PlaneSteps::Constants> all_sums(own_points.size());
  const Point* points = own_points.data();
  PlaneSteps::Constants* sums = all_sums.data();
  const std::span<const Index> later = following.faces;
  const Triangle* triangles = block.triangles.data();
  for (std::size_t i = 0; i < faces.size(); ++i) {
    prefetch_beyond(triangles[i]);
    __builtin_prefetch(&targets[later[std::min(i, later.size() - 1)]], 0, 2);
    const auto& [a, b, c] = triangles[i];
    const Float4 diagonal = normals[i] * normals[i];
    const Float4 normal = normals[i] *= Float4{1, 1, 1, 0};
    const Float4 beside = normal * yzx(normal);
    const Point scaled = scale * to_vector(normal).as<double>();
    const auto to_b = static_cast<float>(dot(scaled, points[b] - points[a]));
    const auto to_c = static_cast<float>(dot(scaled, points[c] - points[a]));
    const auto add = [&](PlaneSteps::Constants& sum, float height) HWY_ATTR {
      sum.diagonal += diagonal;
      sum.beside += beside;
      sum.first += height * normal;
    };
    add(sums[a], to_b + to_c);
    add(sums[b], to_c - 2 * to_b);
    add(sums[c], to_b - 2 * to_c);
  }
  return all_sums;
}

void step_block(const VertexBlock& block, const Float4* normals,
                const PlaneSteps::Constants* constants, std::span<const Float4> all_moves,
                Float4* next, float momentum) {
  const auto own_moves = block.copy_of(all_moves);
  VertexBlock::Values<Float4> all_pulls(own_moves.size());
  const Float4* moves = own_moves.data();
  Float4* pulls = all_pulls.data();
  for (const Triangle& triangle : block.triangles) {
    prefetch_beyond(triangle);
    prefetch_beyond(*normals);
    const auto& [a, b, c] = triangle;
    const Float4 normal = *normals++;
    const Float4 pull = normal * sum_of_lanes(normal * (moves[a] + moves[b] + moves[c]));
    pulls[a] += pull;
    pulls[b] += pull;
    pulls[c] += pull;
  }
  const Float4* later_moves = &all_moves[block.first];
  for (std::size_t i = 0, size = block.size; i < size; ++i) {
    prefetch_beyond(constants[i]);
    prefetch_neighbors_beyond(later_moves[i]);
    const auto& [diagonal, beside, first] = constants[i];
    const Float4 move = moves[i];
    const Float4 plain =
        first + diagonal * move + beside * yzx(move) + zxy(beside * move) + first[3] * pulls[i];
    next[i] = momentum > 0 ? plain + momentum * (move - next[i]) : plain;
  }
}

}  // namespace

void prepare_plane_steps(PlaneSteps& steps, const Mesh& mesh, std::span<const Vector> targets,
                         std::span<const std::uint8_t> fixed, std::span<const float> weights) {
  const double scale = 1 / (3 * mesh_unit(mesh));
  const auto prepare_block = [&](std::size_t number) HWY_ATTR {
    const VertexBlock& block = steps.blocks[number];
    const auto sums = sum_planes(block, steps.blocks[std::min(number + 1, steps.blocks.size() - 1)],
                                 mesh.points().values(), scale, targets, weights,
                                 &steps.normals[block.faces_before]);
    for (std::size_t i = 0; i < block.size; ++i) {
      const auto& [diagonal, beside, first] = sums[i];
      const float share = fixed.empty() || fixed[block.first + i] == 0 ? 1 / diagonal[3] : 0;
      steps.constants[block.first + i] = {Float4{1, 1, 1, 0} * (1 - share * diagonal),
                                          -share * beside,
                                          share * (first + Float4{0, 0, 0, 1.0F / 3})};
    }
  };
  for_each_index(steps.blocks.size(), prepare_block, 1);
}

void take_plane_step(const PlaneSteps& steps, std::span<const Float4> moves, std::span<Float4> next,
                     float momentum) {
  const auto step = [&](std::size_t number) HWY_ATTR {
    const VertexBlock& block = steps.blocks[number];
    step_block(block, &steps.normals[block.faces_before], &steps.constants[block.first], moves,
               &next[block.first], momentum);
  };
  for_each_index(steps.blocks.size(), step, 1);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(prepare_plane_steps);
FACETFLOW_DISPATCH(take_plane_step);

PlaneSteps::PlaneSteps(const Mesh& mesh, std::span<const Vector> targets,
                       std::span<const std::uint8_t> fixed, std::span<const float> weights)
    : blocks(mesh.connectivity().derived<VertexBlocks>().blocks),
      normals(blocks.back().faces_before + blocks.back().faces.size()),
      constants(mesh.vertex_count()) {
  prepare_plane_steps(*this, mesh, targets, fixed, weights);
}

Buffer<Float4> PlaneSteps::moves_after(int count) const {
  auto moves = tabulate(constants.size(), [&](std::size_t i) { return constants[i].first; });
  Buffer<Float4> next(moves.size());
  for (int taken = 1; taken < count; ++taken) {
    step(moves, next);
    moves.swap(next);
  }
  return moves;
}

Buffer<Float4> PlaneSteps::quick_moves_after(int count, float spring) && {
  parallel_for(constants.size(), [&](std::size_t i) {
    constants[i].diagonal *= 1 - spring;
    constants[i].beside *= 1 - spring;
  });
  Buffer<Float4> moves = moves_after(1);
  Buffer<Float4> other = filled(moves.size(), Float4{});
  for (int taken = 1; taken < count; ++taken) {
    step(moves, other, static_cast<float>(taken) / static_cast<float>(taken + 3));
    moves.swap(other);
  }
  return moves;
}

void PlaneSteps::step(std::span<const Float4> moves, std::span<Float4> next, float momentum) const {
  take_plane_step(*this, moves, next, momentum);
}

}  // namespace facetflow::internal
#endif
