#pragma once

#include <optional>

#include "facetflow/nodes/remesh/edit/error_bound.h"
#include "facetflow/nodes/remesh/edit/quadric.h"

namespace facetflow::internal {

/// Where two knots would be merged, and at what cost.
struct Merger {
  enum class At : std::uint8_t { tail, head, between };

  double cost = INFINITY;
  Point offset{};  ///< From the tail.
  At at = At::tail;
};

/// `tail_can_go` says that the tail may be merged into the head; and the reverse. A point between
/// them is tried only if both are free.
Merger best_merger(const Knot& tail, const Quadric& of_tail, bool tail_can_go, const Knot& head,
                   const Quadric& of_head, bool head_can_go);

/// What the pieces of one pass share.
struct Simplifying {
  Buffer<Quadric> quadrics;  ///< By knot.
  double max_error = INFINITY;
  std::optional<ErrorBound> bound;
  double highest_cost = INFINITY;
};

/// Collapses the cheapest edges by CGAL's edge_collapse, until `faces` are gone or none is allowed.
void collapse_cheapest(Piece& piece, Simplifying& shared, std::size_t faces);

}  // namespace facetflow::internal
