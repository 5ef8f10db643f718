#pragma once

#include "facetflow/nodes/laplacian/laplacian.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

inline TransferFunction steps(std::vector<double> factors, int repeats = 1) {
  return TransferFunction::of_factors(std::move(factors), repeats);
}

/// The largest distance moved by a selected vertex.
inline double shift_within(const Selection& selection, const Mesh& a, const Mesh& b) {
  double largest = 0;
  for (Index i = 0; i < selection.size(); ++i) {
    if (selection[i] != 0) largest = worse(largest, norm(a.points()[i] - b.points()[i]));
  }
  return largest;
}

}  // namespace facetflow::test
