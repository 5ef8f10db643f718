#pragma once

#include <memory>
#include <span>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/linear_solver.h"

namespace facetflow::internal {

/// What holds the vertices of an oriented fit near their places.
struct Holds {
  std::span<const float> closeness;     ///< w: one for all vertices, or one for each.
  std::span<const std::uint8_t> fixed;  ///< May be empty.

  [[nodiscard]] float closeness_of(std::size_t vertex) const {
    return closeness[closeness.size() == 1 ? 0 : vertex];
  }
};

/// The solver of Zhang 2019, Eq. 16, whose matrix is w I + KᵀK. With one w for all, it is kept with
/// the connectivity.
std::shared_ptr<const LinearSolver<float>> fit_solver(const Connectivity& mesh, const Holds& holds);

}  // namespace facetflow::internal
