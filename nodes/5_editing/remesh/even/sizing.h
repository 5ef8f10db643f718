#pragma once

#include <optional>

#include "facetflow/nodes/remesh/edit/pieces.h"

namespace facetflow::internal {

/// How long the edges at each knot are to be: as the user asks, or shorter where the surface curves
/// too much for that (Dunyach et al. 2013).
///
/// The curvature is the sheet's, not the source's. So noise and small detail count for less as the
/// edges grow, and a rod counts the same at any size.
class Sizing {
 public:
  /// `lengths` is by vertex of the source, and must outlive this. Without `max_error`, a face may
  /// be off by a quarter of its length, and by a twentieth of its part's girth. On a CAD part it
  /// may be off by a fiftieth of either.
  Sizing(const Mesh& source, std::span<const double> lengths, std::optional<double> max_error);

  [[nodiscard]] bool is_even() const { return is_even_; }
  /// What the user asks for at a point of the source.
  [[nodiscard]] double asked_at(const Spot& spot) const;
  [[nodiscard]] double asked_at(const Curves::Place& place) const;

  /// Sets the lengths of a piece's inner knots.
  void fit(Sheet& sheet, const Pieces& pieces, std::size_t piece) const;

 private:
  /// Rules out most knots of a smooth mesh, many times faster than their curvature is found.
  [[nodiscard]] bool may_be_too_curved(const Sheet& sheet, Index number) const;
  [[nodiscard]] double length_for(const Sheet& sheet, Index knot, double asked) const;

  Mesh source_;
  std::span<const double> lengths_;
  bool is_even_;
  std::optional<double> max_error_;
  std::vector<double> girths_;  ///< By part.
};

}  // namespace facetflow::internal
