#pragma once

#include <array>
#include <memory>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/multigrid.h"

namespace facetflow::internal {

/// The two alternating steps that minimise Zhang 2019, Eq. 16: w |V − V⁰|² + |K V − P|², where K
/// centres each face's corners and P holds the nearest corners that have its target normal. This is
/// the kernel of fit_oriented_normals, and tests/nodes/vertices/oriented_update_test.cpp has its
/// plain form.
///
/// It holds the displacements U = V − V⁰, which are small wherever the mesh lies, as floats.
class OrientedFit {
 public:
  /// `fixed` may be empty. The arguments must outlive this.
  OrientedFit(const Mesh& mesh, std::span<const Vector> targets, double closeness,
              std::span<const std::uint8_t> fixed);

  /// Finds P for the present V.
  void project_faces();
  /// Finds V for the present P, from (w I + KᵀK) ΔU = Kᵀ(P − K V) − w U. The paper factorises that
  /// matrix; multigrid needs time and memory only in proportion to the mesh.
  void solve_for_vertices(double tolerance);
  [[nodiscard]] Mesh mesh() const;

 private:
  const Mesh* start_;
  std::span<const Vector> targets_;
  std::span<const std::uint8_t> fixed_;
  float closeness_;
  double scale_;
  std::shared_ptr<const Multigrid> solver_;
  Multigrid::Workspace work_;
  Buffer<Float4> moves_;
  Buffer<Float4> change_;
  /// What one solve leaves undone is added to the next, so their errors do not pile up.
  Buffer<Float4> residual_;
  Buffer<std::array<Float4, 3>> steps_;  ///< P − K V by face, and a last zero.
};

}  // namespace facetflow::internal
