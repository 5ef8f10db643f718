#include "facetflow/nodes/vertices/oriented_update.h"

#include <Eigen/Dense>

#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/normals/sd_filter.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/vertex_update.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// Zhang 2019, Eq. 16, with dense matrices.
Mesh plain_oriented_update(const Mesh& mesh, const FaceVectors& normals, int iterations) {
  const auto count = static_cast<Eigen::Index>(mesh.vertex_count());
  const double w = 0.001 * static_cast<double>(mesh.face_count()) / static_cast<double>(count);
  const Eigen::Matrix3d center = Eigen::Matrix3d::Identity() - Eigen::Matrix3d::Constant(1.0 / 3);
  const Eigen::MatrixX3d start =
      Eigen::Matrix<double, -1, 3, Eigen::RowMajor>::Map(&mesh.points()[0].x, count, 3);
  Eigen::MatrixXd system = w * Eigen::MatrixXd::Identity(count, count);
  for (const Triangle& corners : mesh.triangles()) system(corners, corners) += center;
  const Eigen::MatrixXd inverse = system.inverse();

  Eigen::MatrixX3d points = start;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Eigen::MatrixX3d right_side = w * start;
    for (Index face = 0; face < mesh.face_count(); ++face) {
      const Triangle& corners = mesh.triangles()[face];
      const Eigen::Vector3d normal = Eigen::Vector3f::Map(&normals[face].x).cast<double>();
      const Eigen::Matrix3d now = center * points(corners, Eigen::indexing::all);
      Eigen::Matrix3d target = now - now * normal * normal.transpose();
      if ((now.row(1) - now.row(0)).cross(now.row(2) - now.row(0)).dot(normal) < 0) {
        const Eigen::Vector3d line = target.jacobiSvd(Eigen::ComputeFullV).matrixV().col(0);
        target = target * line * line.transpose();
      }
      right_side(corners, Eigen::indexing::all) += target;
    }
    points = inverse.lazyProduct(right_side);
  }
  Buffer<Point> result;
  for (Eigen::Index i = 0; i < count; ++i)
    result.push_back({points(i, 0), points(i, 1), points(i, 2)});
  return mesh.with_points(std::move(result));
}

auto flipped(const Mesh& mesh, const FaceVectors& targets) {
  return std::ranges::count_if(normal_errors(mesh, face_normals(mesh), targets),
                               [](double angle) { return angle > 90; });
}

}  // namespace

TEST_CASE("the oriented update agrees with Eq. 16, flipped faces included") {
  for (const Mesh& clean : {make_plane(9), make_torus(7)}) {
    const Mesh noisy = add_noise(clean, {.sigma = 0.6, .direction = NoiseDirection::random});
    REQUIRE(flipped(noisy, face_normals(clean)) > 0);
    CHECK(largest_shift(fit_oriented_normals(noisy, face_normals(clean), {.iterations = 4}),
                        plain_oriented_update(noisy, face_normals(clean), 4)) < 1e-4);
  }
}

TEST_CASE("the oriented update unfolds what the local update leaves flipped") {
  const Mesh clean = make_sphere(24);
  const FaceVectors targets = face_normals(clean);
  const Mesh noisy = add_noise(clean, {.sigma = 0.5, .direction = NoiseDirection::random});
  const auto local = flipped(update_vertices(noisy, targets, {.iterations = 20}), targets);
  CHECK(local > 50);
  CHECK(flipped(fit_oriented_normals(noisy, targets, {.iterations = 100}), targets) < local / 2);
}

TEST_CASE("fixed vertices keep every bit in the oriented update, whichever solver came before") {
  const Mesh plane = make_plane(20);
  const Mesh dented = moved(plane, [](const Point& p) {
    return Point{p.x, p.y, 0.2 * (1 - p.x * p.x) * (1 - p.y * p.y)};
  });
  const Mesh free = fit_oriented_normals(dented, face_normals(plane));
  const Selection border = select_boundary(plane);
  const Mesh held =
      fit_oriented_normals(dented, face_normals(plane), {.closeness = 1e-5, .fixed = border});
  for (Index vertex = 0; vertex < border.size(); ++vertex) {
    if (border[vertex] != 0) CHECK(held.points()[vertex] == dented.points()[vertex]);
  }
  CHECK(largest_shift(held, plane) < 1e-3);
  CHECK(largest_shift(free, plane) > 0.05);
  CHECK(largest_shift(fit_oriented_normals(dented, face_normals(plane)), free) == 0);
}

TEST_CASE("the Poisson update turns a plane as a whole about its mean") {
  const Mesh plane = make_plane(6);
  const Mesh tilted = moved(plane, [](const Point& p) { return Point{0.8 * p.x, p.y, 0.6 * p.x}; });
  CHECK(largest_shift(fit_rotated_faces(plane, face_normals(tilted)), tilted) < 1e-5);
  CHECK(largest_shift(fit_rotated_faces(damaged_cube().mesh(), face_normals(damaged_cube().mesh())),
                      damaged_cube().mesh()) < 1e-5);
}

TEST_CASE(
    "the oriented update stays closer to the input and to the normals than Poisson's (Fig. 5)") {
  const Mesh mesh = add_noise(make_bumpy_cube(32, {2, 2, 2}), {.sigma = 0.05});
  const FaceVectors own = face_normals(mesh);
  const FaceVectors targets =
      sd_filter(mesh, sd_neighborhood(mesh, 2.5), own, own, {.lambda = 100}).signal;
  const auto measure = [&](const Mesh& result) {
    double shift = 0;
    double angles = 0;
    for (const double deviation : vertex_deviations(result, mesh)) shift += deviation;
    for (const double angle : normal_errors(result, face_normals(result), targets)) angles += angle;
    return std::pair{shift, angles};
  };
  const auto [our_shift, our_angles] = measure(fit_oriented_normals(mesh, targets));
  const auto [their_shift, their_angles] = measure(fit_rotated_faces(mesh, targets));
  CHECK(our_shift < their_shift);
  CHECK(our_angles < their_angles);
}

}  // namespace facetflow::test
