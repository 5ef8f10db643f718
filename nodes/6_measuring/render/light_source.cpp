#include "facetflow/nodes/render/light_source.h"

#include <numbers>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/render/depth_map.h"

namespace facetflow::internal {
namespace {

/// Evenly spread over the cone, on a spiral with the golden angle.
Point ray_of(const LightSource::Options& light, std::size_t index) {
  const double share = (static_cast<double>(index) + 0.5) / static_cast<double>(light.rays);
  const double z = std::lerp(1.0, std::cos(light.spread), share);
  const double turn = static_cast<double>(index) * std::numbers::pi * (3 - std::sqrt(5.0));
  const double radius = std::sqrt(1 - z * z);
  return rotation_between({0, 0, 1}, light.direction) *
         Point{radius * std::cos(turn), radius * std::sin(turn), z};
}

void set_lane(std::array<Float4, 3>& lanes, std::size_t lane, const Point& value) {
  lanes[0][lane] = static_cast<float>(value.x);
  lanes[1][lane] = static_cast<float>(value.y);
  lanes[2][lane] = static_cast<float>(value.z);
}

Float4 along(const std::array<Float4, 3>& axis, const Vector& v) {
  return axis[0] * v.x + axis[1] * v.y + axis[2] * v.z;
}

}  // namespace

LightSource::LightSource(const SeenSurface& surface, std::span<const Point> in_view,
                         const Options& options)
    : cells_(options.cells), rays_(in_view.empty() ? 0 : options.rays / 4) {
  const auto make_rays = [&](std::size_t group) {
    Rays& rays = rays_[group];
    for (std::size_t lane = 0; lane < 4; ++lane) {
      DepthMap map(surface.places(), surface.triangles(), in_view,
                   ray_of(options, 4 * group + lane), cells_);
      for (std::size_t k = 0; k < 3; ++k) set_lane(rays.axes[k], lane, map.frame.columns[k]);
      set_lane(rays.low, lane, map.low);
      set_lane(rays.scale, lane, map.scale);
      rays.heights[lane] = std::move(map.heights);
    }
    rays.step = {1 / rays.scale[0], 1 / rays.scale[1]};
  };
  parallel_for(rays_.size(), make_rays, 1);
}

// Each direction asks one cell. Their grids differ, so the steps of the cells average out.
float LightSource::share_at(const Vector& place, const Vector& normal) const {
  if (rays_.empty()) return 1;
  const Float4 zero{};
  const auto positive = [&](Float4 x) { return x > zero ? x : zero; };
  const auto size = [&](Float4 x) { return x > zero ? x : -x; };
  const auto side = static_cast<float>(cells_);
  Float4 seen{};
  Float4 all{};
  for (const Rays& rays : rays_) {
    const std::array tilt{along(rays.axes[0], normal), along(rays.axes[1], normal),
                          along(rays.axes[2], normal)};
    // Lifted so far, a spot is not hidden by its own face in the middle of its cell.
    const Float4 lift =
        (0.5F * size(tilt[0]) + 0.1F) * rays.step[0] + (0.5F * size(tilt[1]) + 0.1F) * rays.step[1];
    const auto on_grid = [&](std::size_t k) {
      return (along(rays.axes[k], place) + lift * tilt[k] - rays.low[k]) * rays.scale[k];
    };
    const Float4 x = on_grid(0);
    const Float4 y = on_grid(1);
    const auto counts = (x >= 0) & (x < side) & (y >= 0) & (y < side) & (tilt[2] > 0);
    const Int4 cell = __builtin_convertvector(counts ? y : zero, Int4) * static_cast<int>(cells_) +
                      __builtin_convertvector(counts ? x : zero, Int4);
    const auto height = [&](std::size_t lane) -> int {
      return rays.heights[lane][static_cast<std::size_t>(cell[lane])];
    };
    const Int4 nearest{height(0), height(1), height(2), height(3)};
    const auto is_hidden = counts & (__builtin_convertvector(nearest, Float4) > on_grid(2) + 2);
    seen += is_hidden ? zero : positive(tilt[2]);
    all += positive(tilt[2]);
  }
  return sum_of_lanes(seen)[0] / std::max(sum_of_lanes(all)[0], 1e-9F);
}

}  // namespace facetflow::internal
