#include "facetflow/nodes/denoise/sampling/pixel_grid.h"

#include <algorithm>

#include <Eigen/Eigenvalues>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/denoise/sampling/edge_sample.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A viewpoint in homogeneous coordinates, so that it may be infinitely far.
struct Eye {
  Point place{};
  double weight = 0;

  [[nodiscard]] Point ray_at(const Point& point) const {
    return normalized(place - weight * point);
  }
};

/// An inner vertex, in a frame in which the mesh is about 2 across.
struct Star {
  Point center;
  std::vector<Point> spokes;  ///< Unit vectors to its neighbours, in order.
  /// Each pair of opposite spokes spans a plane. In a grid, all three hold the eye. Their normals
  /// are as long as the pair is bent.
  std::array<Point, 3> planes{};

  [[nodiscard]] double bend() const {
    return squared_norm(planes[0]) + squared_norm(planes[1]) + squared_norm(planes[2]);
  }

  /// The share of the bend that can be seen from the eye.
  [[nodiscard]] double miss(const Eye& eye) const {
    const Point ray = eye.ray_at(center);
    return squared_norm(Point{dot(planes[0], ray), dot(planes[1], ray), dot(planes[2], ray)}) /
           bend();
  }

  /// Whether the eye sees a row and a column run straight through it.
  [[nodiscard]] bool is_crossing(const Eye& eye) const {
    const Point ray = eye.ray_at(center);
    int lines = 0;
    for (std::size_t i = 0; i < spokes.size(); ++i) {
      for (std::size_t k = 0; k < i; ++k) {
        const Point sum = normalized(cross(spokes[i], ray)) + normalized(cross(spokes[k], ray));
        lines += norm(sum) < 0.01 ? 1 : 0;
      }
    }
    return lines >= 2;
  }
};

struct Frame {
  Point origin{};
  double size = 0;

  Point operator()(const Point& point) const { return (point - origin) / size; }
};

/// Some two thousand, spread over the mesh.
std::vector<Star> sample_stars(const Mesh& mesh, Frame& frame) {
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  std::vector<Star> stars;
  for (std::size_t vertex = 0; vertex < points.size(); vertex += 1 + points.size() / 2048) {
    const auto fan = connectivity.fan(vertex);
    if (connectivity.on_border(vertex) || fan.size() > 16) continue;
    Star& star = stars.emplace_back(Star{.center = points[vertex]});
    for (const Index halfedge : fan)
      star.spokes.push_back(normalized(points[connectivity.head(halfedge)] - points[vertex]));
    if (fan.size() != 6 && fan.size() != 8) continue;
    for (std::size_t k = 0; k < 3; ++k)
      star.planes[k] = cross(star.spokes[k], star.spokes[k + fan.size() / 2]);
  }
  const auto count = static_cast<double>(stars.size());
  for (const Star& star : stars) frame.origin += star.center / count;
  for (const Star& star : stars) frame.size += norm(star.center - frame.origin) / count;
  for (Star& star : stars) star.center = frame(star.center);
  return stars;
}

/// The eye that lies best in the stars' planes, and the sum of squares that it leaves.
std::pair<Eye, double> best_eye(std::span<const Star* const> stars, bool infinitely_far) {
  Eigen::Matrix4d sum = Eigen::Matrix4d::Zero();
  for (const Star* star : stars) {
    for (const Point& normal : star->planes) {
      const Eigen::Vector4d plane(normal.x, normal.y, normal.z, -dot(normal, star->center));
      sum += plane * plane.transpose() / star->bend();
    }
  }
  if (infinitely_far) {
    sum.row(3) = sum.col(3) = Eigen::Vector4d::Zero();
    sum(3, 3) = sum.trace();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(sum);
  const Eigen::Vector4d eye = solver.eigenvectors().col(0);
  return {{{eye[0], eye[1], eye[2]}, eye[3]}, solver.eigenvalues()[0]};
}

/// The most stars that agree on an eye, by random sample consensus (Fischler and Bolles 1981).
/// Where the diagonals are mixed, opposite spokes are not always in line.
std::vector<const Star*> agreeing_stars(const std::vector<const Star*>& bent) {
  const auto agreeing_with = [&](std::span<const Star* const> some) {
    const Eye eye = best_eye(some, false).first;
    std::vector<const Star*> agreeing;
    std::ranges::copy_if(bent, std::back_inserter(agreeing),
                         [&](const Star* star) { return star->miss(eye) < 1e-3; });
    return agreeing;
  };
  Random random(1, 0);
  const auto any = [&] {
    return bent[static_cast<std::size_t>(random.uniform() * static_cast<double>(bent.size()))];
  };
  std::vector<const Star*> best;
  for (int trial = 0; trial < 48; ++trial) {
    std::vector<const Star*> agreeing = agreeing_with(std::array{any(), any()});
    if (agreeing.size() > best.size()) best = std::move(agreeing);
  }
  return agreeing_with(best);
}

/// Terraces look just like a saw's marks, but only they rise by multiples of one step.
double rounding_step(const Mesh& mesh, const Point& up) {
  std::vector<double> rises;
  std::vector<double> heights;
  for (std::size_t face = 0; face < mesh.face_count(); face += 1 + mesh.face_count() / 8192) {
    const auto [a, b, c] = mesh.triangles()[face];
    const VertexPoints& at = mesh.points();
    heights.push_back(dot(at[a] - at[0], up));
    for (const Point& edge : {at[b] - at[a], at[c] - at[b], at[a] - at[c]}) {
      if (std::abs(dot(edge, up)) > 1e-3 * norm(edge)) rises.push_back(std::abs(dot(edge, up)));
    }
  }
  if (rises.size() < 20) return 0;
  const double step = std::ranges::min(rises);
  const auto is_whole = [&](double rise) {
    return std::abs(std::remainder(rise / step, 1)) < 0.05;
  };
  // Two levels are an engraving.
  const auto [lowest, highest] = std::ranges::minmax(heights);
  if (highest - lowest <= 1.5 * step) return 0;
  return 20 * std::ranges::count_if(rises, is_whole) > 19 * std::ssize(rises) ? step : 0;
}

/// All that makes a PixelGrid, for any of the mesh's vertices.
struct Sight {
  Eye eye;
  Frame frame{.size = 1};
  double side = 1;
  bool perspective = false;
  double step = 0;
};

std::optional<PixelGrid> grid_of(const Mesh& mesh, const std::optional<Sight>& sight) {
  if (!sight) return std::nullopt;
  const auto ray_at = [&](std::size_t vertex) {
    return (sight->side * sight->eye.ray_at(sight->frame(mesh.points()[vertex]))).as<float>();
  };
  return PixelGrid{mesh.field<Vertex>(tabulate(mesh.vertex_count(), ray_at)), sight->perspective,
                   sight->step};
}

std::optional<Sight> sight_of_grid(const Mesh& mesh) {
  if (mesh.connectivity().border_edges == 0) return std::nullopt;
  Frame frame;
  const std::vector<Star> stars = sample_stars(mesh, frame);
  std::vector<const Star*> bent;
  for (const Star& star : stars) {
    if (star.bend() > 1e-8) bent.push_back(&star);
  }
  if (bent.size() < 20 || frame.size == 0) return std::nullopt;
  const std::vector<const Star*> agreeing = agreeing_stars(bent);
  if (4 * agreeing.size() < bent.size()) return std::nullopt;

  const auto [camera, camera_miss] = best_eye(agreeing, false);
  const auto [direction, direction_miss] = best_eye(agreeing, true);
  const bool perspective = std::abs(camera.weight) > 0.005 && direction_miss > 10 * camera_miss;
  const Eye eye = perspective ? camera : direction;
  const auto crossings = static_cast<std::size_t>(
      std::ranges::count_if(stars, [&](const Star& star) { return star.is_crossing(eye); }));
  if (10 * crossings < 9 * stars.size()) return std::nullopt;

  // An eye outside the surface sees all of it, from one side.
  const auto ray_at = [&](std::size_t vertex) { return eye.ray_at(frame(mesh.points()[vertex])); };
  const FaceVectors& normals = mesh.geometry().normals;
  const Point facing =
      parallel_sum(mesh.face_count(),
                   [&](std::size_t face) {
                     const Point ray = ray_at(mesh.triangles()[face][0]);
                     const double cosine = dot(normals[face].as<double>(), ray);
                     return Point{cosine, std::abs(cosine), dot(ray, normalized(eye.place))};
                   }) /
      static_cast<double>(mesh.face_count());
  if (std::abs(facing.x) < std::max(0.2, 0.99 * facing.y) || facing.z < 0.7) return std::nullopt;
  return Sight{eye, frame, std::copysign(1.0, facing.x), perspective,
               perspective ? 0 : rounding_step(mesh, eye.place)};
}

std::optional<Sight> sight_of_terraces(const Mesh& mesh) {
  if (mesh.connectivity().border_edges == 0) return std::nullopt;
  const EdgeSample edges(mesh);
  const Point axis = edges.commonest_axis();
  if (edges.share_across(axis) < 0.15) return std::nullopt;
  // Rounding happens in a file's coordinates. Terraces in any other pose may be a saw's marks.
  if (std::max({std::abs(axis.x), std::abs(axis.y), std::abs(axis.z)}) <= 0.99999)
    return std::nullopt;
  // A modelled stair has upright faces, and a height field has none.
  for (const Point& up : {axis, -axis}) {
    const auto upright = std::ranges::count_if(mesh.geometry().normals, [&](const Vector& normal) {
      return dot(normal.as<double>(), up) < 0.05;
    });
    if (50 * static_cast<std::size_t>(upright) > mesh.face_count()) continue;
    if (const double step = rounding_step(mesh, up); step > 0)
      return Sight{.eye = {.place = up}, .step = step};
  }
  return std::nullopt;
}

}  // namespace

std::optional<PixelGrid> find_pixel_grid(const Mesh& mesh) {
  return grid_of(mesh, of_whole("grid", [&] { return sight_of_grid(mesh); }));
}

std::optional<PixelGrid> find_rays(const Mesh& mesh) {
  if (auto grid = find_pixel_grid(mesh)) return grid;
  return grid_of(mesh, of_whole("terraces", [&] { return sight_of_terraces(mesh); }));
}

}  // namespace facetflow::internal
