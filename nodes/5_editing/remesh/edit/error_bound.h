#pragma once

#include "facetflow/nodes/remesh/edit/change.h"
#include "facetflow/nodes/remesh/edit/cover.h"
#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// Keeps every point of a sheet within a distance of its source, and every point of the source
/// within that of the sheet. For the second, each face answers for shards of the source, which are
/// handed on to the faces that replace it.
class ErrorBound {
 public:
  ErrorBound(const Mesh& source, double distance)
      : source_(source),
        triangles_(source.triangles()),
        points_(source.points().values()),
        distance_(distance) {}

  void start_pass(const Sheet& sheet) { claims_.resize(sheet.faces.size()); }

  /// Each editor has its own.
  class Check {
   public:
    explicit Check(ErrorBound& bound)
        : bound_(&bound), walk_(bound.source_), heights_(bound.source_) {}

    bool allows(const Change& change);
    /// Call this with the change that was last allowed.
    void follow(const Change& change);

   private:
    struct Handover {
      Index target;  ///< Its place among the new faces.
      Index source;
      Index begin;  ///< In `corners_`. A whole triangle has none there.
      Index end;
    };

    /// Without a shard, it is the whole triangle.
    bool hands_over(Index source, const Shard* shard);
    bool is_near_source(const Change::Face& face);

    ErrorBound* bound_;
    SurfaceWalk walk_;
    HeightCheck heights_;
    std::vector<Target> targets_;
    std::size_t last_target_ = 0;
    std::vector<Handover> handovers_;
    std::vector<Within> corners_;
  };

 private:
  /// The shards of one face, one after the other.
  struct Claims {
    struct Entry {
      Index source;
      Index corners;  ///< How many it has; none if it is the whole triangle.
    };
    std::vector<Entry> entries;
    std::vector<Within> corners;
    bool is_changed = false;  ///< Until then, it answers for the face that it was.
  };

  Mesh source_;
  std::span<const Triangle> triangles_;
  std::span<const Point> points_;
  double distance_;
  std::vector<Claims> claims_;  ///< By face of the sheet.
};

}  // namespace facetflow::internal
