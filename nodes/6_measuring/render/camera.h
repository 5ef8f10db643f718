#pragma once

#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/render/up_axis.h"

namespace facetflow::internal {

/// From where a mesh is seen, and in how many pixels.
struct View {
  int width = 800;
  int height = 600;
  UpAxis up;
  double azimuth = 30;
  double elevation = 25;
  double zoom = 1;
  /// What is in the middle, from -1 to 1 across the unzoomed picture.
  double pan_x = 0;
  double pan_y = 0;
  bool perspective = false;

  /// A unit vector in the mesh's coordinates.
  [[nodiscard]] Point towards_eye() const;
};

/// Leads from a mesh's own coordinates over the camera's to the picture's. In the camera's, x
/// points right, y up and z at the viewer, and what is framed lies within 1 of the origin.
class Camera {
 public:
  /// At a zoom of 1, `framed` just fits.
  Camera(const Mesh& framed, const View& view);

  [[nodiscard]] Point place_of(const Point& point) const {
    return turned(point - center_) / radius_;
  }
  [[nodiscard]] Point turned(const Point& direction) const { return rotation_ * direction; }

  /// In pixels from the top left. Its z grows towards the viewer, and is linear across the picture.
  [[nodiscard]] Point pixel_of(const Point& place) const;
  /// How much larger things look there than at the origin; 0 at the eye and behind it.
  [[nodiscard]] double nearness(const Point& place) const;
  /// The unit vector to the eye.
  [[nodiscard]] Vector eye_from(const Vector& place) const;

  [[nodiscard]] std::size_t width() const { return static_cast<std::size_t>(view_.width); }
  [[nodiscard]] std::size_t height() const { return static_cast<std::size_t>(view_.height); }
  /// The width of a pixel, in the camera's units and in the mesh's.
  [[nodiscard]] double pixel_size() const { return 1 / (fit_ * view_.zoom); }
  [[nodiscard]] double pixel_length() const { return radius_ * pixel_size(); }

  /// Takes the scale of another camera on the same mesh, if that shows more.
  void widen_to(const Camera& other) { fit_ = std::min(fit_, other.fit_); }

 private:
  View view_;
  Matrix3 rotation_;
  Point center_{};
  double radius_ = 1;
  Point middle_{};  ///< Of what is framed, as it is seen.
  double fit_ = 1;  ///< Pixels for each unit, without the zoom.
};

}  // namespace facetflow::internal
