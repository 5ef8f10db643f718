#include "facetflow/nodes/laplacian/integrate.h"

#include <numbers>

#include <Eigen/Eigenvalues>

#include "facetflow/nodes/select/select.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// The misfits of Eq. 19, from dense matrices, with the last vertex pinned as in the paper.
std::vector<double> plain_misfits(const Mesh& mesh, const FaceVectors& field) {
  const auto size = static_cast<Eigen::Index>(3 * mesh.vertex_count());
  Eigen::MatrixXd errors = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd lengths = errors;
  for (Index face = 0; face < mesh.face_count(); ++face) {
    const Eigen::Vector3d u(field[face].x, field[face].y, field[face].z);
    const Triangle corners = mesh.triangles()[face];
    for (const Eigen::Index i : corners) {
      for (const Eigen::Index j : corners) {
        errors.block<3, 3>(3 * i, 3 * j) += (i == j ? 2 : -1) * u * u.transpose();
        lengths.block<3, 3>(3 * i, 3 * j).diagonal().array() += i == j ? 2 : -1;
      }
    }
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      errors.topLeftCorner(size - 3, size - 3), lengths.topLeftCorner(size - 3, size - 3));
  std::vector<double> misfits;
  for (const double square : solver.eigenvalues())
    misfits.push_back(std::asin(std::sqrt(std::clamp(square, 0.0, 1.0))) * 180 / std::numbers::pi);
  return misfits;
}

/// Each normal turned a little about the z axis, which no shape can follow.
FaceVectors twisted_normals(const Mesh& mesh) {
  Buffer<Vector> normals;
  const FacePoints centroids = face_centroids(mesh);
  for (const Vector& normal : face_normals(mesh)) {
    const Point& c = centroids[normals.size()];
    normals.push_back(normalized(normal + Point{-0.2 * c.y, 0.2 * c.x, 0}.as<float>()));
  }
  return mesh.field<Face>(std::move(normals));
}

}  // namespace

TEST_CASE("an integrable field is integrated, and another leaves a residual") {
  const Mesh plane = make_plane(10);
  const Mesh hill = moved(plane, [](const Point& p) {
    return Point{p.x, p.y, 0.1 * (1 - p.x * p.x) * (1 - p.y * p.y)};
  });
  const IntegrationOptions options{
      .iterations = 1500, .lambda = 0.9, .fixed = select_boundary(plane)};
  const double at_start = split_field(plane, face_normals(hill)).residual;
  const Integration by_face = integrate_normals(plane, face_normals(hill), options);
  CHECK(by_face.residual < 1e-3 * at_start);
  CHECK(bounding_box(by_face.mesh).second.z == doctest::Approx(0.1).epsilon(0.002));

  const Integration by_vertex =
      integrate_normals(plane, vertex_normals(hill, face_normals(hill)), {.iterations = 1500});
  const auto [low, high] = bounding_box(by_vertex.mesh);
  CHECK(high.z - low.z == doctest::Approx(0.1).epsilon(0.015));
  CHECK(mean_angle(by_vertex.mesh, hill) < 0.2 * mean_angle(plane, hill));

  Buffer<Vector> whirl;
  for (const Point& c : face_centroids(plane))
    whirl.push_back(normalized(Point{-0.1 * c.y, 0.1 * c.x, 1}).as<float>());
  const FaceVectors field = plane.field<Face>(std::move(whirl));
  CHECK(integrate_normals(plane, field, options).residual >
        0.5 * split_field(plane, field).residual);
}

TEST_CASE("a field splits into normal and tangential parts, and only the second has a residual") {
  const Mesh triangle = Soup({{0, 0, 0}, {2, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}).mesh();
  const FieldSplit split = split_field(triangle, triangle.field<Face>(Buffer<Vector>{{3, 0, 4}}));
  CHECK(split.normal[0] == Vector{0, 0, 4});
  CHECK(split.tangential[0] == Vector{3, 0, 0});
  CHECK(split.residual == 72);
  CHECK(split_field(triangle, split.normal).residual == 0);
}

TEST_CASE("a closed shape's normals give it back but for its size, and twisted ones give none") {
  const Mesh rough = add_noise(make_sphere(4));
  for (const bool own : {true, false}) {
    const FaceVectors field = own ? face_normals(rough) : twisted_normals(rough);
    // Without fixed vertices, the mesh's positions do not count.
    const Integrability result = test_integrability(make_sphere(4), field, {.count = 3});
    CHECK(result.integrable == own);
    CHECK(result.freedom == (own ? 1 : 0));
    const std::vector<double> expected = plain_misfits(rough, field);
    REQUIRE(result.misfits.size() == 3);
    for (std::size_t i = 0; i < 3; ++i)
      CHECK(result.misfits[i] == doctest::Approx(expected[i]).epsilon(0.01).scale(0.01));
  }
}

TEST_CASE("the degrees of freedom are those that one can count") {
  const auto freedom = [](const Mesh& mesh, const std::optional<Selection>& fixed = {}) {
    const Integrability result =
        test_integrability(mesh, face_normals(mesh), {.fixed = fixed, .count = 40});
    CHECK(result.integrable);
    return result.freedom;
  };
  const Mesh plane = moved(make_plane(3), turned);
  CHECK(freedom(make_cube(1)) == 3);               // The lengths of its sides.
  CHECK(freedom(make_cube(2)) == 3 + 12 + 6 * 2);  // Sliding along edges and within sides, too.
  CHECK(freedom(plane) == 2 * 16 - 2);
  CHECK(freedom(plane, select_boundary(plane)) == 2 * 4);
  CHECK(freedom(plane, select_sphere(plane, {}, 9)) == 0);
  CHECK(freedom(make_plane(12)) == 40);
}

TEST_CASE("a field is not integrable if it needs fixed vertices to move, or faces to collapse") {
  const Mesh plane = make_plane(8);
  const Mesh slope = moved(plane, [](const Point& p) { return Point{p.x, p.y, 0.1 * p.x}; });
  const auto integrable = [&](const FaceVectors& field, const std::optional<Selection>& fixed) {
    return test_integrability(plane, field, {.fixed = fixed}).integrable;
  };
  CHECK(integrable(face_normals(slope), {}));
  CHECK(integrable(face_normals(slope), select_box(plane, {0, -1, 0}, {0, 1, 0})));
  CHECK_FALSE(integrable(face_normals(slope), select_boundary(plane)));
  CHECK(integrable(plane.field<Face>(Buffer<Vector>(plane.face_count(), Vector{1, 0, 0})), {}));

  // A corner with one face can always slide, while all else shrinks to a point.
  const Integrability twisted = test_integrability(plane, twisted_normals(add_noise(plane)));
  CHECK(twisted.freedom >= 2);
  CHECK_FALSE(twisted.integrable);
}

TEST_CASE("one contradiction counts in a large mesh, and one tiny face does not") {
  const Mesh plane = make_plane(100);
  const Mesh pimpled =
      moved(plane, [](const Point& p) { return Point{p.x, p.y, p == Point{0, 0, 0} ? 2e-4 : 0}; });
  CHECK_FALSE(
      test_integrability(pimpled, face_normals(plane), {.fixed = select_sphere(plane, {}, 9)})
          .integrable);

  // One corner of a tetrahedron is cut off.
  for (const double cut : {0.1, 1e-4}) {
    const Mesh mesh =
        Soup({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {cut, 0, 0}, {0, cut, 0}, {0, 0, cut}}, {{0, 1, 2},
                                                                                        {3, 5, 4},
                                                                                        {0, 3, 4},
                                                                                        {0, 4, 1},
                                                                                        {1, 4, 5},
                                                                                        {1, 5, 2},
                                                                                        {2, 5, 3},
                                                                                        {2, 3, 0}})
            .mesh();
    const Selection all = select_sphere(mesh, {}, 9);
    CHECK(test_integrability(mesh, face_normals(mesh), {.fixed = all}).integrable);
    const Mesh rough =
        moved(mesh, [](const Point& p) { return p + 0.3 * norm(p) * Point{p.y, p.z, 0}; });
    CHECK(test_integrability(rough, face_normals(rough)).integrable);
  }
}

TEST_CASE("the test of integrability does not depend on pose, place or units") {
  const Mesh rough = add_noise(make_torus(6));
  const Mesh far = moved(rough, [](const Point& p) { return 1e-3 * turned(p) + Point{5e3, 0, 0}; });
  const auto test = [](const Mesh& mesh, const Mesh& posed) {
    return test_integrability(posed, face_normals(posed),
                              {.fixed = select_sphere(mesh, mesh.points()[0], 0.5)});
  };
  CHECK(test(rough, far).integrable);
  CHECK(test(rough, far).freedom == 0);
  CHECK(test(rough, far).misfits[0] ==
        doctest::Approx(test(rough, rough).misfits[0]).epsilon(0.01));
}

}  // namespace facetflow::test
