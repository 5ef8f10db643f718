#pragma once

#include "facetflow/nodes/formula/pair_kernels.h"
#include "facetflow/nodes/formula/pair_program.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

enum class Reduction : std::uint8_t { mean, sum, min, max, median };

/// Runs a program on the pairs of a few elements at a time. It is for one thread.
class PairMachine {
 public:
  PairMachine(const PairProgram& program, const NeighborLists& lists, Reduction reduction,
              bool with_itself);

  /// The results of the `pair_lanes` elements from `first` on, by component; for a mean, its sums.
  /// The others are NaN where no neighbour counts.
  const PairSums& run(std::size_t first);

  /// How many pairs with a weight were left out so far, since they were not finite.
  [[nodiscard]] std::size_t lost_pairs() const { return lost_pairs_; }

 private:
  /// A value and its weight.
  using Weighed = std::pair<double, double>;

  double* lanes(Register own) { return registers_ + own * pair_register; }
  [[nodiscard]] bool adds() const { return reduction_ <= Reduction::sum; }

  void find_rows(std::size_t first, std::size_t count);
  void prepare_elements(std::size_t first, std::size_t count);
  void operate(const PairProgram::Stage& stage, std::size_t count);
  void take(const PairRows& rows);
  void take_each(const PairRows& rows);
  [[nodiscard]] double reduced(std::span<Weighed> values) const;

  const PairProgram* program_;
  const NeighborLists* lists_;
  Reduction reduction_;
  bool itself_;
  PairKernels kernels_ = pair_kernels();
  Buffer<double> memory_;
  double* registers_ = nullptr;
  std::vector<const double*> values_;
  Buffer<Index> samples_;
  Buffer<std::uint8_t> masks_;
  PairSums sums_{};
  std::array<std::array<std::vector<Weighed>, pair_lanes>, 3> kept_;  ///< Unless it adds.
  std::size_t lost_pairs_ = 0;
};

}  // namespace facetflow::internal
