#include "facetflow/nodes/render/up_axis.h"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/geometry.h"

namespace facetflow::internal {
namespace {

/// What the area of a surface says of how it lies.
struct Bulk {
  explicit Bulk(const Mesh& mesh) {
    const FacePoints centroids = face_centroids(mesh);
    const FaceScalars areas = face_areas(mesh);
    const FaceVectors normals = face_normals(mesh);
    const double area = std::accumulate(areas.begin(), areas.end(), 0.0);
    const auto mean = [&](const auto& value) {
      return parallel_sum(areas.size(), [&](std::size_t face) {
        return (area > 0 ? areas[face] / area : 0) * value(face);
      });
    };
    center = mean([&](std::size_t face) { return centroids[face]; });
    facing = mean([&](std::size_t face) { return normals[face].as<double>(); });
    radius =
        std::sqrt(mean([&](std::size_t face) { return squared_norm(centroids[face] - center); }));
  }

  Point center{};
  Point facing{};  ///< The mean normal. It is 0 on a closed surface, and 1 long on a plane.
  double radius = 0;
};

/// How far, in radii, the centre lies inside the footprint on a floor below. Under 0, it topples.
double steadiness(const Mesh& mesh, const Bulk& bulk, const UpAxis& axis) {
  constexpr int directions = 16;
  const Point up = axis.direction();
  const auto height = [&](const Point& point) { return dot(point - bulk.center, up); };
  const double floor = height(std::ranges::min(mesh.points(), {}, height));
  std::vector<Point> feet;
  std::ranges::copy_if(mesh.points(), std::back_inserter(feet), [&](const Point& point) {
    return height(point) <= floor + 0.04 * bulk.radius;
  });
  double least = INFINITY;
  for (int i = 0; i < directions; ++i) {
    const double angle = 2 * std::numbers::pi * i / directions;
    const Point out = std::cos(angle) * axis.front() + std::sin(angle) * cross(up, axis.front());
    const auto reach = [&](const Point& point) { return dot(point - bulk.center, out); };
    least = std::min(least, reach(std::ranges::max(feet, {}, reach)));
  }
  return bulk.radius > 0 ? least / bulk.radius : 0;
}

/// Only y and z are in common use.
UpAxis guessed_up(const Mesh& mesh) {
  const Bulk bulk(mesh);
  const Point& facing = bulk.facing;
  if (norm(facing) > 0.4) {
    if (std::abs(facing.y) > std::abs(facing.z)) return {"y", "guessed, since it faces that way"};
    const auto [low, high] = bounding_box(mesh);
    const Point size = high - low;
    if (size.z < 0.3 * std::max(size.x, size.y)) return {"z", "guessed, since it lies flat"};
    return {"y", "guessed, since it faces a camera on the z axis"};
  }
  const double on_z = steadiness(mesh, bulk, {"z"});
  const bool stands_on_z = on_z > 0 && on_z > steadiness(mesh, bulk, {"y"}) - 0.05;
  return {stands_on_z ? "z" : "y", "guessed from how it stands"};
}

}  // namespace

UpAxis UpAxis::of(const Mesh& mesh, std::string_view setting) {
  if (std::ranges::count(settings, setting) == 0) {
    throw Error(fmt::format("up must be one of {}, but is {}",
                            join({settings.begin(), settings.end()}, ", "), in_quotes(setting)));
  }
  if (setting != "auto") return {std::string(setting)};
  const std::string& format = mesh.file().extension;
  std::optional<UpAxis> usual;
  if (format == ".glb" || format == ".gltf") usual = {"y", "as in glTF files"};
  if (format == ".obj") usual = {"y", "as in OBJ files"};
  if (format == ".3mf") usual = {"z", "as in 3MF files"};
  if (format == ".stl") usual = {"z", "as in STL files"};
  const std::string& stated = mesh.file().frame.up;
  if (!stated.empty() && (!usual || usual->name != stated)) return {stated, "as the graph states"};
  if (usual) return *usual;
  return guessed_up(mesh);
}

std::string UpAxis::in_words() const {
  return reason.empty() ? name : name + ", " + reason;
}

Point UpAxis::direction() const {
  return upright_axes(name).columns[1];
}

Point UpAxis::front() const {
  return upright_axes(name).columns[2];
}

}  // namespace facetflow::internal
