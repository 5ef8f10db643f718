#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "facetflow/nodes/numerics/sparse_rows.h"

namespace facetflow::internal {

/// Elements, with weights that sum to 1.
using Blend = std::span<const SparseEntry<double>>;

/// What has the most weight, or the first of those.
inline Index heaviest(Blend blend) {
  return std::ranges::max(blend, {}, &SparseEntry<double>::value).column;
}

/// The weighted mean of the values that are not missing, or else NaN if the heaviest one is.
/// Equal values give exactly that value.
template <class Value>
double blended(Blend blend, const Value& value) {
  const double nearest = value(heaviest(blend));
  if (!std::isfinite(nearest)) return nearest;
  double change = 0;
  for (const auto& [source, weight] : blend) {
    if (const double other = value(source); std::isfinite(other))
      change += weight * (other - nearest);
  }
  return std::isfinite(change) ? nearest + change : nearest;
}

}  // namespace facetflow::internal
