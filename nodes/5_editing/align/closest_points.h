#pragma once

#include <functional>

#include "facetflow/nodes/align/cloud.h"
#include "facetflow/nodes/numerics/rotation.h"

/// Improves a pose by iterated closest points. Lengths are in the scan's own units, so that a
/// smaller scale gains nothing.
namespace facetflow::internal {

/// What a point of the scan has found on the reference.
struct PointMatch {
  double distance = INFINITY;
  double height = 0;  ///< Over the plane there.
  Point normal{};
  Index hint = no_index;  ///< For the next search.
};

/// Gives the match within `reach` of a point with a normal, all in the reference's coordinates.
using Matcher =
    std::function<PointMatch(const Point& point, const Point& normal, double reach, Index hint)>;

struct Refining {
  int rounds = 10;
  double first_cut = 0;  ///< Points that are further off have no say.
  double least_cut = 0;  ///< The cut follows the distances down to this.
  bool fits_scale = false;
};

struct PoseFit {
  Similarity pose;
  double cut = 0;  ///< Where it ended.
};

/// Makes the heights over the matched planes least, by Tukey's weights.
PoseFit refine_pose(const Cloud& scan, const Matcher& matcher, const Similarity& start,
                    const Refining& options);

struct Agreement {
  double cost = 1;      ///< The mean of the squared distances as shares of the cut, each up to 1.
  double overlap = 0;   ///< The share of the points that are within the cut,
  double residual = 0;  ///< and the root mean square of their distances.
};

Agreement agreement_of(const Cloud& scan, const Matcher& matcher, const Similarity& pose,
                       double cut);

/// The way in which a fitted scan slides most easily.
struct Play {
  /// The mean square of the heights that a move of 1 makes: 0 for a ball or a pipe, and at most ⅓.
  double stiffness = 0;
  std::vector<Similarity> poses;  ///< At steps along that way.
};

Play play_of(const Cloud& scan, const Matcher& matcher, const Similarity& pose, double cut);

}  // namespace facetflow::internal
