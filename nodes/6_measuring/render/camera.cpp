#include "facetflow/nodes/render/camera.h"

#include <numbers>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {
namespace {

/// In perspective. What is framed then spans about 24°, as in the viewer.
constexpr double eye_distance = 4.6;

Matrix3 camera_rotation(const View& view) {
  const double azimuth = view.azimuth * std::numbers::pi / 180;
  const double elevation = view.elevation * std::numbers::pi / 180;
  const Point up = view.up.direction();
  const Point front = view.up.front();
  const Point level = std::cos(azimuth) * front + std::sin(azimuth) * cross(up, front);
  const Point toward = std::cos(elevation) * level + std::sin(elevation) * up;
  const Point right = cross(up, level);
  return Matrix3{{right, cross(toward, right), toward}}.transposed();
}

}  // namespace

Point View::towards_eye() const {
  return camera_rotation(*this).transposed().columns[2];
}

Camera::Camera(const Mesh& framed, const View& view)
    : view_(view), rotation_(camera_rotation(view)) {
  const auto [low, high] = bounding_box(framed);
  center_ = (low + high) / 2;
  if (norm(high - low) > 0) radius_ = norm(high - low) / 2;
  Bounds seen;
  for (const Point& point : framed.points()) {
    const Point place = nearness(place_of(point)) * place_of(point);
    seen += {place, place};
  }
  middle_ = (seen.low + seen.high) / 2;
  const Point size = seen.high - seen.low;
  if (const double extent = std::max(size.x / view.width, size.y / view.height); extent > 0)
    fit_ = 0.94 / extent;
}

double Camera::nearness(const Point& place) const {
  if (!view_.perspective) return 1;
  return place.z < 0.99 * eye_distance ? eye_distance / (eye_distance - place.z) : 0;
}

Point Camera::pixel_of(const Point& place) const {
  const Point seen = nearness(place) * place;
  const auto from_middle = [&](double offset, double pan, int pixels) {
    return view_.zoom * (fit_ * offset - pan * pixels / 2);
  };
  return {view_.width / 2.0 + from_middle(seen.x - middle_.x, view_.pan_x, view_.width),
          view_.height / 2.0 - from_middle(seen.y - middle_.y, view_.pan_y, view_.height), seen.z};
}

Vector Camera::eye_from(const Vector& place) const {
  return view_.perspective ? normalized(Point{0, 0, eye_distance}.as<float>() - place)
                           : Vector{0, 0, 1};
}

}  // namespace facetflow::internal
