#pragma once

#include "facetflow/nodes/remesh/collapse/channels.h"
#include "facetflow/nodes/remesh/collapse/quadric.h"
#include "facetflow/nodes/remesh/edit/editor.h"

namespace facetflow::internal {

/// The quadric error of a sheet's channels (Hoppe 1999). Over a face of the source, a channel is
/// g·x + d. A side that took in that face, and has the value s at x, errs by (g·x + d − s)².
///
/// Hoppe solves for s. Here a side takes what the source has at its place, as all attributes do.
class Looks {
 public:
  /// Of one channel, over the faces of a side, each by its area. x and s are relative to the
  /// side's.
  struct Sums {
    Point slope;    ///< Of g,
    double offset;  ///< and of d.
    double value;   ///< The side's own.
  };
  /// The error of one side.
  struct State {
    Quadric quadric;  ///< With the values as they are.
    double area;
    std::array<Sums, Channels::most> sums;
  };
  /// What a collapse would make of the sides.
  struct Plan {
    std::vector<State> states;  ///< By sector.
    std::vector<Index> feet;
    double cost = 0;
    double worst = 0;  ///< The highest mean square that a side would have.
  };

  Looks(const Sheet& sheet, Channels channels);

  /// Adds what merging the two sides at a halfedge's ends would cost if they got the best values,
  /// by the offset from its tail. Returns what of that they have already.
  double add_least_cost(Halfedge edge, Quadric& quadric) const;

  /// For the editor's plan, with its knot at a point.
  void plan(Editor& editor, const Point& point, Plan& plan) const;
  /// Call this just before the editor carries that out.
  void follow(Editor& editor, const Plan& plan);

 private:
  [[nodiscard]] std::span<const Sums> sums_of(Index side) const {
    return std::span(sums_).subspan(side * channels_.count, channels_.count);
  }
  void add_face(Halfedge corner);
  /// Makes a state that has a side's values, and no error.
  void start(State& state, Index side) const;
  /// Adds a share of a side, as seen from `offset` and with the state's values.
  void add(State& state, Index side, const Point& offset, double share) const;

  const Sheet* sheet_;
  Channels channels_;
  // By side:
  Buffer<Quadric> quadrics_;
  Buffer<double> areas_;
  Buffer<Sums> sums_;
};

}  // namespace facetflow::internal
