#pragma once

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// closeness · (u − field) + (−Δ)^order u = source, with u = field at the pins. Δ is the cotangent
/// Laplacian over the vertices' areas. All are by vertex, and those that are empty count as zero.
struct FieldEquation {
  std::span<const std::uint8_t> pinned;
  std::span<const double> closeness;
  std::optional<Columns> source;  ///< As wide as the field.
  int order = 1;                  ///< Or 2.
};

/// Where `field` is missing, neither a pin nor closeness holds.
/// @throws Error, naming the part, if nothing holds one; if the closeness is negative; or if the
/// solution cannot be had to four digits.
Columns solve_field(const Mesh& mesh, Columns field, const FieldEquation& equation);

}  // namespace facetflow::internal
