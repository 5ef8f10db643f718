#include "facetflow/nodes/remesh/edit/error_bound.h"

namespace facetflow::internal {

bool ErrorBound::Check::hands_over(Index source, const Shard* shard) {
  // Shards in a row mostly go to the same face, and any will do that is near and under the point.
  const auto nearest = [&](const Point& point) -> const Target& {
    for (std::size_t i = last_target_, end = i + targets_.size(); i < end; ++i) {
      const Target& target = targets_[i < targets_.size() ? i : i - targets_.size()];
      if (target.beyond_any(point) <= 0 && target.is_near(point, bound_->distance_))
        return targets_[last_target_ = target.number()];
    }
    double least = INFINITY;
    for (const Target& target : targets_) {
      if (target.beyond_any(point) > bound_->distance_) continue;
      const double distance = target.squared_distance(point);
      if (distance < least) std::tie(least, last_target_) = std::pair(distance, target.number());
    }
    return targets_[last_target_];
  };
  const auto claim = [&](const Target& target, const Shard& piece) {
    const auto begin = static_cast<Index>(corners_.size());
    corners_.insert(corners_.end(), piece.begin(), piece.end());
    handovers_.push_back({target.number(), source, begin, static_cast<Index>(corners_.size())});
  };
  const TriangleCorners corners = corners_of(bound_->triangles_[source], bound_->points_);
  // Once faces are large, most triangles lie under one, and are handed over whole.
  const auto is_near_last = [&](const Point& point) {
    return targets_[last_target_].is_near(point, bound_->distance_);
  };
  if (shard == nullptr && std::ranges::all_of(corners, is_near_last)) {
    handovers_.push_back({static_cast<Index>(last_target_), source, 0, 0});
    return true;
  }
  return Cover(corners, bound_->distance_, nearest, claim)
      .covers(shard != nullptr ? *shard : whole_triangle());
}

bool ErrorBound::Check::is_near_source(const Change::Face& face) {
  const Mesh& mesh = bound_->source_;
  const auto& [a, b, c] = face.corners;
  Index foot = head_for(mesh, face.foot, a + ((b - a) + (c - a)) / 3).face;
  if (heights_.proves_near(face.corners, foot, bound_->distance_)) return true;
  foot = face.foot;
  const auto nearest = [&](const Point& point) {
    foot = walk_.nearest(foot, point).face;
    return Target(foot, corners_of(mesh.triangles()[foot], mesh.points().values()));
  };
  return Cover(face.corners, bound_->distance_, nearest, [](const Target&, const Shard&) {})
      .covers(whole_triangle());
}

bool ErrorBound::Check::allows(const Change& change) {
  targets_.clear();
  handovers_.clear();
  corners_.clear();
  last_target_ = 0;
  for (const Change::Face& face : change.new_faces)
    targets_.emplace_back(static_cast<Index>(targets_.size()), face.corners);
  Shard shard;
  for (const Index face : change.old_faces) {
    const Claims& claims = bound_->claims_[face];
    if (!claims.is_changed && !hands_over(face, nullptr)) return false;
    auto corner = claims.corners.begin();
    for (const auto& [source, count] : claims.entries) {
      shard.assign(corner, corner + count);
      if (!hands_over(source, count > 0 ? &shard : nullptr)) return false;
      corner += count;
    }
  }
  return std::ranges::all_of(change.new_faces, [&](const Change::Face& face) {
    return face.is_same || is_near_source(face);
  });
}

// If shards of one triangle are all near a face, so is their hull. It takes their place, or they
// would get ever smaller.
void ErrorBound::Check::follow(const Change& change) {
  for (const Index face : change.old_faces) {
    Claims& claims = bound_->claims_[face];
    claims.entries.clear();
    claims.corners.clear();
    if (std::ranges::count(change.new_faces, face, &Change::Face::number) == 0) claims = {};
  }
  for (const Change::Face& face : change.new_faces) bound_->claims_[face.number].is_changed = true;
  const auto key = [](const Handover& own) {
    return std::uint64_t{own.target} << 32U | own.source;
  };
  std::ranges::sort(handovers_, {}, key);
  Shard shard;
  for (auto first = handovers_.begin(), last = first; first != handovers_.end(); first = last) {
    shard.clear();
    bool is_whole = false;
    for (; last != handovers_.end() && key(*last) == key(*first); ++last) {
      shard.insert(shard.end(), corners_.begin() + last->begin, corners_.begin() + last->end);
      is_whole = is_whole || last->begin == last->end;
    }
    const auto has = [&](const Within& corner) { return std::ranges::count(shard, corner) > 0; };
    if (is_whole || (has({0, 0}) && has({1, 0}) && has({0, 1}))) {
      shard.clear();
    } else if (last - first > 1 || shard.size() > 6) {
      take_convex_hull(shard);
    }
    Claims& claims = bound_->claims_[change.new_faces[first->target].number];
    claims.entries.push_back({first->source, static_cast<Index>(shard.size())});
    claims.corners.insert(claims.corners.end(), shard.begin(), shard.end());
  }
}

}  // namespace facetflow::internal
