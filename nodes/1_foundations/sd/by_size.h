#pragma once

#include <array>

#include "facetflow/nodes/neighborhoods/cells.h"

namespace facetflow::internal {

struct SizeFilter {
  double size;  ///< In the units of the records.
  /// Steps in the signal of about this height and more are edges, if they are longer than `size`.
  double least_edge;
  /// The first passes average across all but steps well above this.
  double blur;
  bool unit_length;

  /// A Gaussian mean, weighted by distance and by the likeness of the last pass's results.
  struct Pass {
    double nu;
    /// It averages the input and not those results. Its ν then grows in proportion where the first
    /// pass found the input to deviate by more than `roughness()`.
    bool averages_input;
  };

  [[nodiscard]] double eta() const;
  [[nodiscard]] double roughness() const { return 0.6 * least_edge; }
  [[nodiscard]] std::array<Pass, 7> passes() const;
  [[nodiscard]] CellSizes cell_sizes() const {
    return {.spacing = 0.7 * eta(), .radius = 3 * eta()};
  }
};

/// Removes the detail that is narrower than a size from any signal of up to three numbers, and
/// keeps its edges. Time and memory do not grow with the size.
///
/// A sample draws on the cells around it, each split into a few clusters of like values.
/// tests/nodes/normals/size_filter_test.cpp has the same passes over single samples.
Buffer<Vector> filter_by_size(std::span<const Float4> records, const Cells& cells,
                              std::span<const Vector> signal, const SizeFilter& filter);

}  // namespace facetflow::internal
