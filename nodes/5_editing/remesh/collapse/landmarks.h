#pragma once

#include "facetflow/nodes/remesh/edit/editor.h"

namespace facetflow::internal {

/// Points of tips, sharp edges and walls, whose distance from the sheet is measured. Quadrics weigh
/// by area and know only planes, so to them an antenna or a fin is nearly free to lose.
///
/// Each face has a list of the landmarks that it answers for.
class Landmarks {
 public:
  /// By landmark: the face that it would go to.
  using Handover = std::vector<std::pair<Index, Index>>;

  explicit Landmarks(const Sheet& sheet);

  /// Whether the faces of an edge, or those that an editor plans around it, have any.
  [[nodiscard]] bool are_near(const Sheet& sheet, Halfedge edge, const Editor& editor) const;

  /// The square of the furthest that one would be from the new faces, or any up to `enough`.
  double farthest(const Change& change, double enough, Handover& handover) const;
  void follow(const Change& change, const Handover& handover);

  /// Makes a knot one, if it is sharp now and never was. Pieces may do so at the same time.
  void consider(const Sheet& sheet, Index knot, std::span<const Editor::Spoke> star);

 private:
  void add(const Sheet& sheet, Index knot);

  Buffer<Index> firsts_;  ///< By face.
  // By knot:
  Buffer<std::uint8_t> is_marked_;
  Buffer<Point> points_;
  Buffer<Index> next_;
};

}  // namespace facetflow::internal
