#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/vertices/plane_steps.h"

namespace facetflow::internal {

/// The positions x of a mesh while a Laplacian Δ moves them. This is the kernel of apply_filter,
/// and tests/nodes/laplacian/laplacian_test.cpp checks it on eigenvectors of Δ.
///
/// Δ is linear and keeps constants, so the kernel holds only the displacements u from the starting
/// positions x⁰, with Δx = Δx⁰ + Δu. Those are small wherever the mesh lies, and floats hold them.
class MovingVertices {
 public:
  /// Δ is restricted to the pins and lines of the limits, which must outlive this.
  MovingVertices(Mesh start, Laplacian laplacian, const Limits& limits);

  /// x += factor · Δx
  void add_laplacian(double factor);
  void keep_within_limits();
  [[nodiscard]] Mesh mesh() const;

  /// Σ c_n T_n(I + Δ/2) x⁰ for each series, whose coefficients must add up to 1.
  std::vector<Mesh> chebyshev_sums(std::span<const Series> series);

 private:
  /// Calls `use(i, Δ(x⁰ + u)_i)` for every vertex, in parallel.
  void evaluate(std::span<const Float4> moves, const auto& use);

  Mesh start_;
  Laplacian laplacian_;
  Buffer<Float4> at_start_;  ///< The isotropic part of Δx⁰.
  std::optional<PlaneSteps> planes_;
  std::optional<Confinement> confinement_;
  Buffer<Float4> moves_;
  Buffer<Float4> next_;
  Buffer<Float4> stepped_;
};

}  // namespace facetflow::internal
