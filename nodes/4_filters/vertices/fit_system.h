#pragma once

#include <memory>
#include <optional>
#include <span>
#include <variant>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/frontal_solver.h"
#include "facetflow/nodes/numerics/multigrid.h"

namespace facetflow::internal {

/// What holds the vertices of an oriented fit near their places.
struct Holds {
  std::span<const float> closeness;     ///< w: one for all vertices, or one for each.
  std::span<const std::uint8_t> fixed;  ///< May be empty.

  [[nodiscard]] float closeness_of(std::size_t vertex) const {
    return closeness[closeness.size() == 1 ? 0 : vertex];
  }
  [[nodiscard]] bool is_fixed(std::size_t vertex) const {
    return !fixed.empty() && fixed[vertex] != 0;
  }
};

/// The linear system of Zhang 2019, Eq. 16, whose matrix is w I + KᵀK. Like the paper, it
/// factorises that. Where the factors would be too large it uses multigrid, whose time and memory
/// are in proportion to the mesh.
class FitSystem {
 public:
  using Solver = std::variant<FrontalSolver, Multigrid>;

  /// With one w for all, the solver is kept with the connectivity.
  FitSystem(const Connectivity& mesh, const Holds& holds);

  /// Replaces a right side with its solution. Multigrid is exact to `tolerance`; it starts from the
  /// last solutions, and makes up for their errors.
  void solve(std::span<Float4> values, double tolerance);

 private:
  std::shared_ptr<const Solver> solver_;
  Buffer<Float4> work_;
  Buffer<Float4> residual_;
  std::optional<Multigrid::Workspace> levels_;
};

}  // namespace facetflow::internal
