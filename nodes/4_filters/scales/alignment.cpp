#include "facetflow/nodes/scales/alignment.h"

#include <Eigen/Geometry>
#include <Eigen/SVD>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Eigen::Vector3d to_eigen(const Point& p) {
  return {p.x, p.y, p.z};
}

Matrix3 from_eigen(const Eigen::Matrix3d& m) {
  return {
      {{{m(0, 0), m(1, 0), m(2, 0)}, {m(0, 1), m(1, 1), m(2, 1)}, {m(0, 2), m(1, 2), m(2, 2)}}}};
}

using Svd = Eigen::JacobiSVD<Eigen::Matrix3d>;

/// A surface's centroid, root mean square radius and principal axes, by area.
struct Moments {
  explicit Moments(const Mesh& mesh) {
    const FacePoints centroids = face_centroids(mesh);
    const FaceScalars areas = face_areas(mesh);
    const double area = std::accumulate(areas.begin(), areas.end(), 0.0);
    if (area == 0) throw Error("a mesh without area cannot be aligned");
    for (std::size_t face = 0; face < areas.size(); ++face)
      center += areas[face] / area * centroids[face];
    Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
    for (std::size_t face = 0; face < areas.size(); ++face) {
      // The midpoints of a triangle's sides integrate quadratic functions exactly.
      for (const Index vertex : mesh.triangles()[face]) {
        const Eigen::Vector3d offset =
            to_eigen(1.5 * (centroids[face] - center) - 0.5 * (mesh.points()[vertex] - center));
        spread += areas[face] / (3 * area) * offset * offset.transpose();
      }
    }
    radius = std::sqrt(spread.trace());
    axes = from_eigen(Svd(spread, Eigen::ComputeFullU).matrixU());
    axes.columns[2] = cross(axes.columns[0], axes.columns[1]);
  }

  Point center{};
  double radius = 0;
  Matrix3 axes;
};

/// Improves the pose, and returns the mean squared distance that remains.
double refine(Similarity& map, std::span<const Point> samples, const SurfaceIndex& index) {
  constexpr int rounds = 40;
  const auto count = static_cast<double>(samples.size());
  double error = 0;
  for (int round = 0; round < rounds; ++round) {
    const Buffer<Point> matches = tabulate(
        samples.size(), [&](std::size_t i) { return index.nearest(map(samples[i])).point; }, 64);
    Point from{};
    Point to{};
    error = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      from += samples[i] / count;
      to += matches[i] / count;
      error += squared_norm(matches[i] - map(samples[i])) / count;
    }
    // The best rotation (Kabsch 1976).
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < samples.size(); ++i)
      covariance += to_eigen(matches[i] - to) * to_eigen(samples[i] - from).transpose();
    const Svd svd(covariance, Eigen::ComputeFullU | Eigen::ComputeFullV);
    Eigen::Matrix3d left = svd.matrixU();
    if (left.determinant() * svd.matrixV().determinant() < 0) left.col(2) *= -1;
    map = {from, to, from_eigen(left * svd.matrixV().transpose()), map.scale};
  }
  return error;
}

}  // namespace

Similarity align(const Mesh& moving, const Mesh& fixed, const SurfaceIndex& index) {
  const Moments from(moving);
  const Moments to(fixed);
  std::vector<Point> samples;
  for (std::size_t i = 0; i < moving.vertex_count(); i += 1 + moving.vertex_count() / 1000)
    samples.push_back(moving.points()[i]);

  const Similarity upright{from.center, to.center, {}, to.radius / from.radius};
  Similarity best = upright;
  // Another start must halve the distances, and gain more than rounding, to replace this one.
  double to_beat = refine(best, samples, index) / 4 - 1e-6 * to.radius * to.radius;
  for (const auto& [x, y] : {std::pair{1.0, 1.0}, {1.0, -1.0}, {-1.0, 1.0}, {-1.0, -1.0}}) {
    Similarity candidate = upright;
    candidate.rotation =
        to.axes * Matrix3{{{{x, 0, 0}, {0, y, 0}, {0, 0, x * y}}}} * from.axes.transposed();
    if (const double error = refine(candidate, samples, index); error < to_beat) {
      best = candidate;
      to_beat = error;
    }
  }
  return best;
}

}  // namespace facetflow::internal
