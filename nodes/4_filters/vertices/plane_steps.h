#pragma once

#include <span>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/vertices/vertex_blocks.h"

namespace facetflow::internal {

/// The step that takes each vertex by its mean distance to the planes that given normals put
/// through its faces' centroids (Zhang 2015, Eq. 6; up to a factor, Taubin 2001, Eq. 13).
///
/// It is linear, so it can be run on the displacements u from the starting positions. They are
/// small wherever the mesh lies, which makes single precision enough. With ū the mean over a face,
///
///   u' = u + mean n (n · (c − v)) + mean n (n · ū) − (mean n nᵀ) u,
///
/// where the means are over the vertex's faces, and only the third term needs its neighbours.
/// Displacements are in multiples of the mesh's unit, and their last lanes mean nothing.
/// tests/nodes/vertices/vertex_update_test.cpp has the step as the paper writes it.
struct PlaneSteps {
  /// The parts of a vertex's step that never change.
  struct Constants {
    Float4 diagonal;  ///< Of the symmetric I − mean n nᵀ,
    Float4 beside;    ///< and its entries xy, yz and zx.
    Float4 first;     ///< mean n (n · (c − v)), and 1 / (3 × faces) in the last lane.
  };

  /// `fixed` may be empty, and so may the faces' positive `weights` in the means. The mesh must
  /// outlive this.
  PlaneSteps(const Mesh& mesh, std::span<const Vector> targets, std::span<const std::uint8_t> fixed,
             std::span<const float> weights = {});

  /// `next` is another array than `moves`. With `momentum`, it holds the step before, and that
  /// share of the way from there is added.
  void step(std::span<const Float4> moves, std::span<Float4> next, float momentum = 0) const;

  /// The displacements after `count` steps from the start, which must be at least 1.
  [[nodiscard]] Buffer<Float4> moves_after(int count) const;

  /// The same with growing momentum, which gets about as far as count² / 4 plain steps. Each step
  /// takes back a share `spring` of the displacement that the planes leave free, so that vertices
  /// do not drift along the surface.
  Buffer<Float4> quick_moves_after(int count, float spring) &&;

  std::span<const VertexBlock> blocks;
  Buffer<Float4> normals;  ///< Of the faces of one block after another.
  Buffer<Constants> constants;
};

}  // namespace facetflow::internal
