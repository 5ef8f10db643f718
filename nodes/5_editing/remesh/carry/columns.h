#pragma once

#include <algorithm>
#include <span>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/sparse_rows.h"

/// Carrying a file's columns over to other rows.
namespace facetflow::internal {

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

/// Whether the values of a column, which is one of `all`, have no mean: lists, whole numbers other
/// than colours and normals, and floats that hold what their name calls labels.
bool holds_labels(const Attribute& column, const std::vector<Attribute>& all);

/// Overwrites a value with the nearest that the column's type has.
void set_value(Attribute& column, std::size_t row, double value);

}  // namespace facetflow::internal
