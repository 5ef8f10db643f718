#include "facetflow/nodes/mesh/file/frame.h"

#include <algorithm>

namespace facetflow::internal {

const LengthUnit* find_unit(std::string_view name) {
  const auto* unit = std::ranges::find(length_units, name, &LengthUnit::name);
  return unit != length_units.end() ? unit : nullptr;
}

Matrix3 upright_axes(std::string_view up) {
  const Vec3<bool> axis{up.back() == 'x', up.back() == 'y', up.back() == 'z'};
  const Point upwards = (up.front() == '-' ? -1.0 : 1.0) * axis.as<double>();
  const Point right = axis.x ? Point{0, 1, 0} : Point{1, 0, 0};
  return {{right, upwards, cross(right, upwards)}};
}

Matrix3 Frame::conversion_to(const Frame& other) const {
  Matrix3 linear;
  if (!up.empty() && !other.up.empty())
    linear = upright_axes(other.up) * upright_axes(up).transposed();
  const LengthUnit* from = find_unit(unit);
  const LengthUnit* to = find_unit(other.unit);
  if (from == nullptr || to == nullptr) return linear;
  for (Point& column : linear.columns) column = from->millimeters / to->millimeters * column;
  return linear;
}

}  // namespace facetflow::internal
