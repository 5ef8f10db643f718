#include "facetflow/nodes/io/placement.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal {

StoredPoints::StoredPoints(std::vector<Point> points)
    : before_(std::move(points)), after_(before_), settled_(before_.size()) {
  for (const Point& point : before_)
    tolerance_ = std::max(tolerance_, 1e-5 * norm(point - before_.front()));
}

void StoredPoints::propose(std::size_t row, const Point& point) {
  if (!settled_[row]) after_[row] = point;
  settled_[row] = true;
  has_overruled_ = has_overruled_ || norm(after_[row] - point) > tolerance_;
}

void check_scene_size(std::size_t items, std::uintmax_t memory) {
  constexpr std::size_t bytes_per_item = 100;
  if (items > most_corners / 3 || items > memory / bytes_per_item) {
    throw ParseError(
        fmt::format("the scene has at least {} vertices and indices, too many to hold", items));
  }
}

}  // namespace facetflow::internal
