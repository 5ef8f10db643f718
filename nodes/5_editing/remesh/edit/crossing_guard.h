#pragma once

#include <memory>

#include "facetflow/nodes/remesh/edit/change.h"
#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// Lets no face of a sheet cut another, unless the faces that it replaces already cut one. It reads
/// the whole sheet, so only one editor may work with it at a time.
class CrossingGuard {
 public:
  /// If the source's points are all floats, it also allows for a file that rounds to those.
  explicit CrossingGuard(const Mesh& source);

  /// Call this once the sheet has room for all new faces of the pass.
  void start_pass(const Sheet& sheet);

  bool allows(const Change& change);
  /// Call this with a change that is allowed, and about to be made.
  void follow(const Change& change);

 private:
  [[nodiscard]] bool cut(const TriangleCorners& first, const TriangleCorners& second) const;
  /// Lists the faces near any of those, but for the change's own.
  void find_near(const Change& change, std::span<const TriangleCorners> triangles);
  [[nodiscard]] bool cuts_any_near(const TriangleCorners& triangle) const;

  const Sheet* sheet_ = nullptr;
  double rounding_ = 0;  ///< How far it may move a point.
  std::unique_ptr<BoxTree> tree_;
  Buffer<Index> firsts_;   ///< By entry of the tree: a face,
  Buffer<Index> next_;     ///< and by face: another in the same entry, which was split from it.
  Buffer<Index> entries_;  ///< By face.
  std::vector<Index> found_;
  std::vector<TriangleCorners> own_;
  std::vector<std::pair<BoxTree::Box, TriangleCorners>> near_;
};

}  // namespace facetflow::internal
