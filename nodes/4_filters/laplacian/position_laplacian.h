#pragma once

#include <optional>

#include "facetflow/nodes/laplacian/operator_parts.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/vertices/plane_steps.h"

namespace facetflow::internal {

/// A Laplacian Δ of a mesh's positions, as the filter driver takes it. Moves are in the mesh's
/// unit. tests/nodes/laplacian/laplacian_test.cpp checks it on eigenvectors of Δ.
class PositionLaplacian {
 public:
  /// Δ is restricted to the pins and lines of the limits, which must outlive this.
  PositionLaplacian(Mesh start, Laplacian laplacian, const Limits& limits);

  [[nodiscard]] const Mesh& start() const { return start_; }
  [[nodiscard]] std::size_t size() const { return at_start_.size(); }
  void keep_within_limits(Buffer<Float4>& moves) const;

  void evaluate(std::span<const Float4> moves, const auto& use) {
    const Laplacian::Parts& parts = laplacian_.parts();
    if (planes_) planes_->step(moves, stepped_);
    const Float4* at_start = at_start_.data();
    const Float4* stepped = stepped_.empty() ? nullptr : stepped_.data();
    const Float4* directions = parts.directions.empty() ? nullptr : parts.directions.data();
    const Confinement* confinement = confinement_ ? &*confinement_ : nullptr;
    parts.weights.multiply(moves, [=](std::size_t i, Float4 change) {
      prefetch_beyond(at_start[i]);
      change += at_start[i];  // Eq. 1
      // Eq. 13 sums over both edges that each face has at the vertex: 3 (c − v) over twice the
      // faces.
      if (stepped != nullptr) change += Float4{1.5F, 1.5F, 1.5F, 0} * (stepped[i] - moves[i]);
      if (directions != nullptr && to_vector(directions[i]) != Vector{}) {
        change = directions[i] * sum_of_lanes(directions[i] * change);  // Section 6
      }
      use(i, confinement != nullptr ? confinement->allowed_part(i, change) : change);
    });
  }

 private:
  Mesh start_;
  Laplacian laplacian_;
  Buffer<Float4> at_start_;  ///< The isotropic part of Δx⁰.
  std::optional<PlaneSteps> planes_;
  std::optional<Confinement> confinement_;
  Buffer<Float4> stepped_;
};

}  // namespace facetflow::internal
