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

CopyShape::CopyShape(const Placement& placement)
    : back_(placement.inverse()),
      scale_(std::pow(std::abs(placement.linear.determinant()), 2.0 / 3)) {}

void CopyShape::add_triangle(const Point& a, const Point& b, const Point& c) {
  const Point first = back_.linear * (b - a);
  const Point second = back_.linear * (c - a);
  const double area = norm(cross(first, second)) / 2;
  squared_sides_ += squared_norm(first) + squared_norm(second) + squared_norm(second - first);
  ++faces_;
  area_ += area;
  moment_ += area * (back_ * ((a + b + c) / 3));
}

bool CopyShape::is_like(const CopyShape& other) const {
  return is_within(other, 0.05 * std::max(scale_ / other.scale_, other.scale_ / scale_));
}

bool CopyShape::is_same(const CopyShape& other) const {
  return faces_ == other.faces_ && is_within(other, 1e-5) &&
         std::abs(squared_sides_ - other.squared_sides_) <= 1e-6 * squared_sides_;
}

bool CopyShape::is_within(const CopyShape& other, double share) const {
  if (!(area_ > 0 && other.area_ > 0)) return faces_ == other.faces_;
  const double larger = std::max(area_, other.area_);
  return std::abs(area_ - other.area_) <= share * larger &&
         norm(moment_ / area_ - other.moment_ / other.area_) <= share * std::sqrt(larger) / 4;
}

void check_scene_size(std::size_t items, std::uintmax_t memory) {
  constexpr std::size_t bytes_per_item = 100;
  if (items > most_corners / 3 || items > memory / bytes_per_item) {
    throw ParseError(
        fmt::format("the scene has at least {} vertices and indices, too many to hold", items));
  }
}

}  // namespace facetflow::internal
