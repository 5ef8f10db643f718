#pragma once

#include <optional>

#include "facetflow/nodes/remesh/collapse/landmarks.h"
#include "facetflow/nodes/remesh/collapse/looks.h"

namespace facetflow::internal {

/// What collapsing the edges of a sheet costs. A cost is an area times a squared distance.
struct Costs {
  /// Where two knots would be merged.
  struct Offer {
    double cost = INFINITY;  ///< With the least that their looks could add.
    Point offset{};          ///< From the tail.
  };
  /// At the tail, at the head, and between them. One that roles rule out costs infinitely much.
  using Offers = std::array<Offer, 3>;

  struct OfKnot {
    Quadric quadric;
    Index version;  ///< It rises with each collapse.
  };

  /// `attribute_weight` is that of the seams.
  Costs(const Sheet& edited, double attribute_weight);

  /// Holds the seams between materials, groups and the labels of faces to a root mean square
  /// distance from their courses. Neither the surface nor any looks would tell that they move.
  void hold_courses(double most);

  [[nodiscard]] Offers offers_for(Halfedge edge) const;
  [[nodiscard]] double least_for(Halfedge edge) const;

  const Sheet* sheet;
  Buffer<OfKnot> knots;
  std::optional<Looks> looks;
  std::optional<Landmarks> landmarks;
  double landmark_area = 0;  ///< What the furthest of them counts for.
  /// The root mean square errors that a knot's shape and its looks may have.
  double most_in_shape = INFINITY;
  double most_in_looks = INFINITY;
  Buffer<Quadric> courses;  ///< By knot: the upright planes of those seams. It may be empty.
  double most_off_course = INFINITY;
  /// By halfedge: whether a guard has refused it, and its faces have not changed since. Asking
  /// again would take long. It is empty without guards.
  Buffer<std::uint8_t> is_refused;
};

/// Collapses the cheapest edges among `faces`, until `quota` faces are gone or none is allowed
/// below `limit`. Returns the least cost that it has put off, which may be infinite.
double collapse_cheapest(Editor& editor, std::span<const Index> faces, Costs& costs, double limit,
                         std::size_t quota);

}  // namespace facetflow::internal
