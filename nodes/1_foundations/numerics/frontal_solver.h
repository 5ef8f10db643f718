#pragma once

#include <array>
#include <span>

#include "facetflow/nodes/numerics/dissection.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// What elimination leaves of each strip, whose rows are [D B] from its diagonal on.
struct FrontalFactors {
  /// G = −D⁻¹ B lies between 0 and 1, and is held in multiples of 1 / `one`. Reading it is what a
  /// solve waits for, and floats would take twice as long.
  using Column = std::uint16_t __attribute__((vector_size(2 * strip_size)));
  static constexpr float one = 65000;

  Buffer<std::array<Float4, strip_size>> inverses;  ///< D⁻¹
  Buffer<Column> columns;
};

/// Solves A x = b for three right-hand sides at once, where A is a graph Laplacian plus a positive
/// diagonal, by multifrontal elimination (Duff and Reid 1983). It is exact to about four digits.
/// Once made, it may be used from several threads.
///
/// It suits many solves with one matrix. CHOLMOD's and Eigen's run on one thread, in doubles, and
/// cannot be cancelled; docs/performance.md compares them.
class FrontalSolver {
 public:
  /// Factorises the matrix that `dissection` was made for.
  explicit FrontalSolver(Dissection dissection);

  /// Whether the factors are small enough to beat multigrid. They are for a surface of up to
  /// several million faces, unless it fills a volume, as a foam does.
  static bool suits(const Dissection& dissection);

  /// Replaces b with x. `work` is resized as needed.
  void solve(std::span<Float4> values, Buffer<Float4>& work) const;

  static void members(const auto& self, auto& footprint) {
    footprint(self.dissection_, self.factors_.inverses, self.factors_.columns);
  }

 private:
  Dissection dissection_;
  FrontalFactors factors_;
};

}  // namespace facetflow::internal
