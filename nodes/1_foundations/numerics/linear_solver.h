#pragma once

#include <memory>
#include <optional>
#include <span>
#include <type_traits>

#include "facetflow/framework/footprint.h"
#include "facetflow/nodes/numerics/multigrid.h"

namespace facetflow::internal {

struct SolverOptions {
  /// The unknowns that are held at zero, whatever their rows and right sides say. May be empty.
  std::span<const std::uint8_t> pins;
  /// For a matrix of floats that serves many solves: the block of a spatial_order in which each
  /// unknown lies. With these it can be factorised.
  std::span<const Index> blocks;
};

/// Solves A x = b for a symmetric positive definite A. It is prepared once, and may then solve for
/// many b, from several threads. It picks the method:
///
/// - In floats, A must be a graph Laplacian plus a positive diagonal. It is factorised where it has
///   blocks and the factors are small (FrontalSolver), and otherwise goes to Multigrid.
/// - In doubles, A may be any such matrix. Conjugate gradients try first. Where they are too slow,
///   or no error is allowed, it is factorised (Cholesky).
template <class T>
class LinearSolver {
 public:
  /// An unknown's entry in several right sides at once.
  using Entry = std::conditional_t<std::is_same_v<T, float>, Float4, Point>;

  /// What one of a series of like solves leaves to the next.
  struct History {
    Buffer<Entry> solution;  ///< An iteration starts from it. It may be set to a guess.
    Buffer<Entry> scratch;
    std::optional<Multigrid::Workspace> levels;
  };

  explicit LinearSolver(SparseRows<T> matrix, const SolverOptions& options = {});

  /// Replaces b with x.
  /// @throws Error if A is singular, or the accuracy is out of reach.
  void solve(std::span<Entry> values, const Accuracy& accuracy, History* history = nullptr) const;

  static void members(const LinearSolver& self, Footprint& footprint);

 private:
  struct Method;
  Buffer<std::uint8_t> pins_;
  std::shared_ptr<const Method> method_;
};

}  // namespace facetflow::internal
