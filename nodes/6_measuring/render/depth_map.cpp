#include "facetflow/nodes/render/depth_map.h"

#include <cstring>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/render/raster.h"

namespace facetflow::internal {
namespace {

constexpr float top_height = 65535;

/// The first axis lies in the plane of the picture. A relief that faces the camera is then a narrow
/// strip to a raking light, and the map's rows crowd into that strip.
Matrix3 frame_towards(const Point& direction) {
  const Point across = normalized(cross(Point{0, 0, 1}, direction), {1, 0, 0});
  return Matrix3{{across, cross(direction, across), direction}};
}

/// The highest of the triangles that are drawn over each cell.
class Heights {
 public:
  explicit Heights(std::size_t cells) : cells_(cells), values_(cells * cells + 4) {}

  /// Most faces of a scan span a cell or two. These take four cells at a time, and few branches.
  /// False for one that is large, or not wholly on the grid.
  bool draw_if_small(Float4 a, Float4 b, Float4 c) {
    const Float4 low = least(a, least(b, c));
    const Float4 high = -least(-a, least(-b, -c));
    const auto side = static_cast<float>(cells_);
    if (!(std::min(low[0], low[1]) >= 0 && std::max(high[0], high[1]) < side - 4 &&
          std::max(high[0] - low[0], high[1] - low[1]) < 12))
      return false;
    const Int4 first = __builtin_convertvector(least(low + 0.5F, Float4{} + side), Int4);
    const Int4 end = __builtin_convertvector(least(high + 0.5F, Float4{} + side), Int4);
    const Float4 u = b - a;
    const Float4 v = c - a;
    const float area = u[0] * v[1] - u[1] * v[0];
    if (area == 0) return true;
    const Float4 per_u = u / area;
    const Float4 per_v = v / area;
    for (int column = first[0]; column < end[0]; column += 4) {
      const Float4 x = Float4{0.5F, 1.5F, 2.5F, 3.5F} + (static_cast<float>(column) - a[0]);
      for (int row = first[1]; row < end[1]; ++row) {
        const float y = static_cast<float>(row) + 0.5F - a[1];
        const Float4 of_b = x * per_v[1] - y * per_v[0];
        const Float4 of_c = y * per_u[0] - x * per_u[1];
        const auto is_inside = least(least(of_b, of_c), 1 - of_b - of_c) > -1e-3F;
        const Float4 height = is_inside ? a[2] + of_b * u[2] + of_c * v[2] : Float4{};
        float* cell = &values_[static_cast<std::size_t>(row) * cells_] + column;
        Float4 known;
        std::memcpy(&known, cell, sizeof known);
        known = height > known ? height : known;
        std::memcpy(cell, &known, sizeof known);
      }
    }
    return true;
  }

  void draw(const Point& a, const Point& b, const Point& c) {
    scan_triangle(a, b, c, {cells_, 0, cells_}, [this](std::size_t x, std::size_t y, double z) {
      float& height = values_[y * cells_ + x];
      height = std::max(height, static_cast<float>(std::min<double>(z, top_height)));
    });
  }

  [[nodiscard]] Buffer<std::uint16_t> rounded() const {
    Buffer<std::uint16_t> heights(cells_ * cells_);
    for (std::size_t i = 0; i < heights.size(); ++i)
      heights[i] = static_cast<std::uint16_t>(std::min(values_[i], top_height));
    return heights;
  }

 private:
  static Float4 least(Float4 a, Float4 b) { return a < b ? a : b; }

  std::size_t cells_;
  std::vector<float> values_;
};

}  // namespace

DepthMap::DepthMap(std::span<const Point> places, std::span<const Triangle> triangles,
                   std::span<const Point> in_view, const Point& direction, std::size_t cells)
    : frame(frame_towards(direction)) {
  const Matrix3 turn = frame.transposed();
  Bounds seen;
  for (const Point& place : in_view) seen += {turn * place, turn * place};
  // The points in view are a sample, and miss some of what is seen from the side.
  const Point size = seen.high - seen.low;
  const Point margin = 0.04 * size + (0.01 * norm(size) + 1e-9) * Point{1, 1, 1};
  const Point extent = size + 2 * margin;
  const auto count = static_cast<double>(cells);
  low = seen.low - margin;
  scale = {count / extent.x, count / extent.y, static_cast<double>(top_height) / extent.z};

  const auto on_grid = [&](const Point& place) {
    const Point p = turn * place - low;
    return Point{scale.x * p.x, scale.y * p.y, scale.z * p.z};
  };
  Buffer<Float4> points(places.size());
  std::ranges::transform(places, points.begin(),
                         [&](const Point& place) { return sample_record(on_grid(place), 0); });
  Heights nearest(cells);
  for (const auto& [a, b, c] : triangles) {
    if (!nearest.draw_if_small(points[a], points[b], points[c]))
      nearest.draw(on_grid(places[a]), on_grid(places[b]), on_grid(places[c]));
  }
  heights = nearest.rounded();
}

}  // namespace facetflow::internal
