#pragma once

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

/// Finds which of some points lie near a place. Queries may run in parallel.
class PointTree {
 public:
  /// It holds the `chosen` ones, of which there must be one. The points must outlive it.
  PointTree(std::span<const Point> points, std::span<const Index> chosen)
      : points_(points), dots_(in_spatial_order(points, chosen)), tree_(dots_, points) {}

  /// Sets `found` to those in the box that has `reach` all around a line, and perhaps a few more.
  void around(const Point& from, const Point& to, double reach, std::vector<Index>& found) const {
    const Point step{reach, reach, reach};
    found.clear();
    tree_.collect(tree_.box_around({from - step, to - step, from}) |
                      tree_.box_around({from + step, to + step, from}),
                  found);
    for (Index& dot : found) dot = dots_[dot][0];
  }

  /// The nearest one within `reach`, or `no_index`.
  [[nodiscard]] Index nearest(const Point& query, double reach = INFINITY) const {
    double least = reach * reach;
    Index best = no_index;
    tree_.search(query, least, [&](Index dot) {
      const double squared = squared_norm(points_[dots_[dot][0]] - query);
      if (squared >= least) return;
      least = squared;
      best = dots_[dot][0];
    });
    return best;
  }

 private:
  static Buffer<Triangle> in_spatial_order(std::span<const Point> points,
                                           std::span<const Index> chosen) {
    const Buffer<Index> order = spatial_order(
        chosen.size(), [&](std::size_t i) { return points[chosen[i]] - points[chosen[0]]; });
    return tabulate(order.size(), [&](std::size_t i) {
      return Triangle{chosen[order[i]], chosen[order[i]], chosen[order[i]]};
    });
  }

  std::span<const Point> points_;
  Buffer<Triangle> dots_;
  BoxTree tree_;
};

}  // namespace facetflow::internal
