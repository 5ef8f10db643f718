#pragma once

#include <limits>
#include <vector>

#include "facetflow/nodes/limits/limits.h"

/// Each vertex may go anywhere in a convex set that holds its start. So any blend of two meshes
/// that obey these limits obeys them too.
struct facetflow::Limits::Parts {
  Mesh start;
  Mesh origin;           ///< What moves are measured from: `start`, or that of outer limits.
  LimitOptions options;  ///< With those of outer limits.

  /// The vertices that stay at `start`, for whichever reason.
  std::optional<Selection> pins;
  /// `max_move`, less what a file's rounding may add.
  double reach = std::numeric_limits<double>::infinity();
  /// By vertex, as unit vectors. Empty if any direction is allowed.
  Buffer<Point> directions;
  /// Sets of vertices that move as one. They have the same start, origin, pin and direction.
  std::vector<std::vector<Index>> ties;

  [[nodiscard]] bool is_pinned(std::size_t vertex) const { return pins && (*pins)[vertex] != 0; }
  /// Whether there is more to it than pins, which every solver can hold by itself.
  [[nodiscard]] bool confines() const {
    return options.max_move || !directions.empty() || !ties.empty();
  }
  /// Whether any place is ruled out for any vertex.
  [[nodiscard]] bool restricts() const { return pins || confines(); }

  static void members(const auto& self, auto& footprint) {
    footprint(self.start, self.origin, self.options.region, self.options.fixed, self.pins,
              self.directions, self.ties);
  }
};
