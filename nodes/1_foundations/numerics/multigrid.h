#pragma once

#include <vector>

#include "facetflow/nodes/numerics/conjugate_gradients.h"
#include "facetflow/nodes/numerics/extrapolation.h"
#include "facetflow/nodes/numerics/packed_matrix.h"

namespace facetflow::internal {

/// Solves A x = b for up to four right-hand sides at once, in time and memory linear in the size of
/// A, where A is a graph Laplacian plus a positive diagonal.
///
/// It runs conjugate gradients, preconditioned by a V-cycle of smoothed aggregation (Vaněk, Mandel
/// and Brezina 1996). Once made, it may be used from several threads.
class Multigrid {
 public:
  explicit Multigrid(SparseRows<float> matrix);

  /// The vectors that solving needs. Keeping them between solves saves allocating them.
  class Workspace {
   public:
    explicit Workspace(const Multigrid& solver);

   private:
    friend class Multigrid;
    struct Level {
      Buffer<Float4> right_side;
      Buffer<Float4> solution;
      Buffer<Float4> scratch;
    };

    std::vector<Level> levels_;
    Buffer<Float4> direction_;
    Extrapolation extrapolation_;
  };

  /// Sets `x`, and leaves b − A x in `residual`, which holds b at first. It starts from the best
  /// mixture of the last few `x` that the workspace was given, so pass in the last solution, or
  /// zeros. Returns whether it reached the accuracy.
  [[nodiscard]] bool solve(std::span<Float4> residual, std::span<Float4> x,
                           const Accuracy& accuracy, Workspace& work) const;

  static void members(const auto& self, auto& footprint) { footprint(self.levels_); }

 private:
  struct Level {
    PackedMatrix matrix;
    Buffer<float> steps;        ///< Of the Jacobi smoother.
    PackedMatrix restriction;   ///< To the next level,
    PackedMatrix prolongation;  ///< and back from it.

    static void members(const auto& self, auto& footprint) {
      footprint(self.matrix, self.steps, self.restriction, self.prolongation);
    }
  };

  double cycle(std::size_t depth, std::span<const Float4> b, Workspace& work) const;

  std::vector<Level> levels_;
};

}  // namespace facetflow::internal
