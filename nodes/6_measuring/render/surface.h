#pragma once

#include <array>
#include <vector>

#include "facetflow/nodes/render/camera.h"
#include "facetflow/nodes/render/raster.h"

namespace facetflow::internal {

/// The weights of a face's corners at one of its points.
using CornerWeights = std::array<double, 3>;

/// A mesh as one camera sees it.
class SeenSurface {
 public:
  /// The point of the surface that a sample shows, in the camera's coordinates.
  struct Spot {
    Vector place;   ///< With smooth shading, on the round surface that the normals suggest.
    Vector normal;  ///< On the side that is seen.
  };

  /// With `smooth`, normals blend across all edges but sharp ones. The arguments must outlive this.
  SeenSurface(const Mesh& mesh, const Camera& camera, bool smooth);

  /// The nearest face at each sample of some rows, or `no_index`. A pixel has `density` samples
  /// along each side.
  [[nodiscard]] std::vector<Index> nearest_faces(const GridRows& rows, double density) const;

  /// `x` and `y` are in pixels.
  [[nodiscard]] CornerWeights weights_at(Index face, double x, double y) const;
  [[nodiscard]] Spot spot_at(Index face, const CornerWeights& weights) const;
  /// In pixels, from the nearest side of the face.
  [[nodiscard]] double distance_from_sides(Index face, double x, double y) const;

  /// By vertex.
  [[nodiscard]] std::span<const Point> places() const { return places_; }
  [[nodiscard]] std::span<const Triangle> triangles() const { return triangles_; }
  /// Some points that are in view, spread over the picture.
  [[nodiscard]] std::vector<Point> places_in_view() const;

 private:
  /// Twice the areas between a point and the sides across from the corners, in the picture.
  [[nodiscard]] CornerWeights areas_at(Index face, double x, double y) const;

  const Camera* camera_;
  std::span<const Triangle> triangles_;
  Buffer<Point> places_;
  Buffer<Point> pixels_;
  Buffer<double> nearness_;
  Buffer<std::array<float, 2>> heights_;  ///< By face: where it starts and ends in the picture.
  Buffer<Vector> face_normals_;
  Buffer<Vector> corner_normals_;  ///< Empty for flat shading.
};

}  // namespace facetflow::internal
