#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/mesh/box_tree.h"

namespace facetflow::internal {

/// Finds the faces that may meet a face, where long and thin ones lie side by side: in the fans and
/// strips of CAD models. Upright boxes around those all overlap. These boxes turn with their faces,
/// and faces that leave one vertex are told apart by their directions.
class SlenderTree {
 public:
  /// It holds `faces`, of which there must be one, and allows for each point being off by `slack`.
  /// The triangles and points must outlive it.
  SlenderTree(std::span<const Triangle> triangles, std::span<const Point> points,
              std::span<const Index> faces, double slack = 0);

  /// Adds those that may have more in common with `face` than one corner.
  void collect(Index face, std::vector<Index>& found) const;

 private:
  struct TurnedBox {
    std::array<Point, 3> axes;
    Point center;
    std::array<double, 3> reach;
  };

  /// Holds directions.
  struct Cone {
    Point axis{};
    double angle = 0;
  };

  struct Item {
    Index face;
    Index hub;                  ///< The corner that it shares with many faces, or `no_index`.
    std::array<Point, 2> ends;  ///< Of its longest side, or from its hub across it.
  };

  struct Branch {
    TurnedBox box;
    Index hub;  ///< That of all its faces, which leave it within the cone; or `no_index`.
    Cone cone;
    Index begin;
    Index end;
    Index right = no_index;  ///< The left one comes next. A leaf has neither.
  };

  void add_branch(Index begin, Index end);
  [[nodiscard]] Index halve(Index begin, Index end);
  [[nodiscard]] TurnedBox turned_box(std::span<const Item> items) const;
  [[nodiscard]] Cone cone_at(Index hub, std::span<const Item> items) const;
  [[nodiscard]] Item item_of(Index face, Index hub) const;
  static bool are_apart(const TurnedBox& a, const TurnedBox& b);

  std::span<const Triangle> triangles_;
  std::span<const Point> points_;
  double slack_;
  std::vector<Item> items_;
  std::vector<Branch> branches_;
};

}  // namespace facetflow::internal
