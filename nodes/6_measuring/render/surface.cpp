#include "facetflow/nodes/render/surface.h"

#include <limits>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// By face: the area of the flat region that it is part of, which on a scan is the face alone.
std::vector<float> areas_of_planes(const Mesh& mesh, std::span<const Vector> normals) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Float4> records = mesh.geometry().samples.records;
  std::vector<float> areas(normals.size(), -1);
  std::vector<Index> plane;
  for (Index first = 0; first < areas.size(); ++first) {
    if (areas[first] >= 0) continue;
    plane = {first};
    areas[first] = 0;
    float sum = 0;
    for (std::size_t i = 0; i < plane.size(); ++i) {
      sum += records[plane[i]][3];
      for (const Index side :
           std::span(connectivity.opposite).subspan(std::size_t{3} * plane[i], 3)) {
        if (side == no_index || areas[face_of(side)] >= 0 ||
            squared_norm(normals[face_of(side)] - normals[first]) > 1e-8F)
          continue;
        areas[plane.emplace_back(face_of(side))] = 0;
      }
    }
    for (const Index face : plane) areas[face] = sum;
  }
  return areas;
}

/// By corner: the mean normal of the faces at its vertex that are not across a sharp edge. Weights
/// by area keep a large plane flat beside a fillet, and fading out leaves no seam where a
/// rounded edge grows sharp.
Buffer<Vector> blended_normals(const Mesh& mesh, std::span<const Vector> normals) {
  constexpr float round = 0.8F;  // The cosine of 37°,
  constexpr float sharp = 0.6F;  // and of 53°.
  const Connectivity& connectivity = mesh.connectivity();
  const std::vector<float> areas = areas_of_planes(mesh, normals);
  return tabulate(3 * normals.size(), [&](std::size_t corner) {
    const Vector& own = normals[corner / 3];
    const Index vertex = connectivity.triangles[corner / 3][corner % 3];
    if (connectivity.is_hub(vertex)) return own;
    Vector sum{};
    for (const Index halfedge : connectivity.fan(vertex)) {
      const Vector& other = normals[face_of(halfedge)];
      const float share = std::clamp((dot(own, other) - sharp) / (round - sharp), 0.0F, 1.0F);
      sum += share * areas[face_of(halfedge)] * other;
    }
    return normalized(sum, own);
  });
}

}  // namespace

SeenSurface::SeenSurface(const Mesh& mesh, const Camera& camera, bool smooth)
    : camera_(&camera),
      triangles_(mesh.triangles()),
      places_(tabulate(mesh.vertex_count(),
                       [&](std::size_t vertex) { return camera.place_of(mesh.points()[vertex]); })),
      pixels_(tabulate(places_.size(),
                       [&](std::size_t vertex) { return camera.pixel_of(places_[vertex]); })),
      nearness_(tabulate(places_.size(),
                         [&](std::size_t vertex) { return camera.nearness(places_[vertex]); })) {
  heights_ = tabulate(triangles_.size(), [&](std::size_t face) {
    const auto [a, b, c] = triangles_[face];
    const auto is_ahead = [&](Index vertex) { return nearness_[vertex] > 0; };
    if (!std::ranges::all_of(triangles_[face], is_ahead)) return std::array{-9.0F, -9.0F};
    const auto [top, bottom] = std::minmax({pixels_[a].y, pixels_[b].y, pixels_[c].y});
    return std::array{static_cast<float>(std::clamp(top, -9.0, 1e9)),
                      static_cast<float>(std::clamp(bottom, -9.0, 1e9))};
  });
  const FaceVectors& normals = mesh.geometry().normals;
  face_normals_ = tabulate(normals.size(), [&](std::size_t face) {
    return camera.turned(normals[face].as<double>()).as<float>();
  });
  if (smooth) corner_normals_ = blended_normals(mesh, face_normals_);
}

std::vector<Index> SeenSurface::nearest_faces(const GridRows& rows, double density) const {
  std::vector<Index> faces(rows.width * (rows.bottom - rows.top), no_index);
  std::vector<double> depths(faces.size(), -std::numeric_limits<double>::infinity());
  const auto top = static_cast<float>(static_cast<double>(rows.top) / density);
  const auto bottom = static_cast<float>(static_cast<double>(rows.bottom) / density);
  for (Index face = 0; face < triangles_.size(); ++face) {
    if (heights_[face][1] < top || heights_[face][0] > bottom) continue;
    const auto [a, b, c] = triangles_[face];
    scan_triangle(density * pixels_[a], density * pixels_[b], density * pixels_[c], rows,
                  [&](std::size_t x, std::size_t y, double depth) {
                    const std::size_t sample = (y - rows.top) * rows.width + x;
                    if (!(depth > depths[sample])) return;
                    depths[sample] = depth;
                    faces[sample] = face;
                  });
  }
  return faces;
}

CornerWeights SeenSurface::areas_at(Index face, double x, double y) const {
  const auto area = [&](Index from, Index to) {
    return (pixels_[from].x - x) * (pixels_[to].y - y) -
           (pixels_[from].y - y) * (pixels_[to].x - x);
  };
  const auto [a, b, c] = triangles_[face];
  return {area(b, c), area(c, a), area(a, b)};
}

CornerWeights SeenSurface::weights_at(Index face, double x, double y) const {
  const CornerWeights areas = areas_at(face, x, y);
  const auto weight = [&](std::size_t k) {
    return std::abs(areas[k]) * nearness_[triangles_[face][k]] + 1e-300;
  };
  const double scale = 1 / (weight(0) + weight(1) + weight(2));
  return {scale * weight(0), scale * weight(1), scale * weight(2)};
}

SeenSurface::Spot SeenSurface::spot_at(Index face, const CornerWeights& weights) const {
  const Triangle& corners = triangles_[face];
  Point place{};
  for (std::size_t k = 0; k < 3; ++k) place += weights[k] * places_[corners[k]];
  Spot spot{place.as<float>(), face_normals_[face]};
  const float side = dot(spot.normal, camera_->eye_from(spot.place)) < 0 ? -1 : 1;
  spot.normal = side * spot.normal;
  if (corner_normals_.empty()) return spot;
  Vector sum{};
  for (std::size_t k = 0; k < 3; ++k) {
    const Vector normal =
        static_cast<float>(weights[k]) * side * corner_normals_[3 * std::size_t{face} + k];
    sum += normal;
    // On the flat face, the edge of a shadow would show the facets (Hanika 2021).
    const float depth = dot((places_[corners[k]] - place).as<float>(),
                            side * corner_normals_[3 * std::size_t{face} + k]);
    spot.place += std::max(depth, 0.0F) * normal;
  }
  spot.normal = normalized(sum, spot.normal);
  return spot;
}

double SeenSurface::distance_from_sides(Index face, double x, double y) const {
  const CornerWeights areas = areas_at(face, x, y);
  double least = INFINITY;
  for (std::size_t k = 0; k < 3; ++k) {
    const Point side =
        pixels_[triangles_[face][(k + 1) % 3]] - pixels_[triangles_[face][(k + 2) % 3]];
    least = std::min(least, std::abs(areas[k]) / std::sqrt(side.x * side.x + side.y * side.y));
  }
  return least;
}

std::vector<Point> SeenSurface::places_in_view() const {
  const double density = 256.0 / static_cast<double>(std::max(camera_->width(), camera_->height()));
  const auto count = [&](std::size_t pixels) {
    return static_cast<std::size_t>(std::ceil(static_cast<double>(pixels) * density));
  };
  const GridRows rows{count(camera_->width()), 0, count(camera_->height())};
  const std::vector<Index> faces = nearest_faces(rows, density);
  const auto middle = [&](std::size_t cell) { return (static_cast<double>(cell) + 0.5) / density; };
  std::vector<Point> places;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (faces[i] == no_index) continue;
    const auto weights = weights_at(faces[i], middle(i % rows.width), middle(i / rows.width));
    places.push_back(spot_at(faces[i], weights).place.as<double>());
  }
  return places;
}

}  // namespace facetflow::internal
