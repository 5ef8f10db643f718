#pragma once

#include <memory>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// Finds the nearest point of a mesh's surface. Queries may run in parallel.
class SurfaceIndex {
 public:
  struct Hit {
    Point point;
    Index face;
  };

  explicit SurfaceIndex(const Mesh& mesh);
  ~SurfaceIndex();
  SurfaceIndex(const SurfaceIndex&) = delete;
  SurfaceIndex& operator=(const SurfaceIndex&) = delete;

  [[nodiscard]] Hit nearest(const Point& query) const;

 private:
  struct Tree;

  Point origin_;
  Mesh centered_;
  std::unique_ptr<Tree> tree_;
};

}  // namespace facetflow::internal
