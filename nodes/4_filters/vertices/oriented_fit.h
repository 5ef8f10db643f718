#pragma once

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/vertices/fit_system.h"

namespace facetflow::internal {

/// The two alternating steps that minimise Zhang 2019, Eq. 16: w |V − V⁰|² + |K V − P|², where K
/// centres each face's corners and P holds the nearest corners that have its target normal. This is
/// the kernel of fit_oriented_normals, and tests/nodes/vertices/oriented_update_test.cpp has its
/// plain form.
///
/// It holds the displacements U = V − V⁰, which are small wherever the mesh lies, as floats.
class OrientedFit {
 public:
  /// A position as the sum of two floats, so that the sides of a small face are exact.
  struct Place {
    Float4 rounded;
    Float4 rest;
  };

  /// The arguments must outlive this.
  OrientedFit(const Mesh& mesh, std::span<const Vector> targets, const Holds& holds);

  /// Finds P for the present V.
  void project_faces();
  /// Finds V for the present P, from (w I + KᵀK) ΔU = Kᵀ(P − K V) − w U.
  void solve_for_vertices(double tolerance);
  [[nodiscard]] Mesh mesh() const;

 private:
  const Mesh* start_;
  std::span<const Vector> targets_;
  Holds holds_;
  std::shared_ptr<const LinearSolver<float>> solver_;
  LinearSolver<float>::History history_;
  Buffer<Place> places_;
  Buffer<Float4> moves_;
  Buffer<Float4> sums_;  ///< The right side, in CornerSlots.
};

}  // namespace facetflow::internal
