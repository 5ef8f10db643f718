#include "facetflow/nodes/vertices/vertex_update.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/plane_steps.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// Zhang 2015, Eq. 6, which has no `weights`.
Mesh plain_update(Mesh mesh, const FaceVectors& normals, int iterations,
                  std::span<const float> weights = {}) {
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const VertexPoints& points = mesh.points();
    Buffer<Point> sums(points.size(), Point{});
    std::vector<double> counts(points.size());
    for (Index face = 0; face < mesh.face_count(); ++face) {
      const auto [a, b, c] = mesh.triangles()[face];
      const Point normal = normals[face].as<double>();
      const double weight = weights.empty() ? 1 : weights[face];
      for (const Index vertex : {a, b, c}) {
        sums[vertex] +=
            weight * dot(normal, (points[a] + points[b] + points[c]) / 3 - points[vertex]) * normal;
        counts[vertex] += weight;
      }
    }
    for (Index vertex = 0; vertex < points.size(); ++vertex)
      sums[vertex] = points[vertex] + sums[vertex] / counts[vertex];
    mesh = mesh.with_points(std::move(sums));
  }
  return mesh;
}

}  // namespace

TEST_CASE("the vertex update agrees with Eq. 6 on every SIMD target") {
  // The last two take several blocks, of which one has a vertex whose neighbours are in all others.
  for (const Mesh& mesh :
       {noisy_part(), wheel(37), add_noise(make_plane(80), {.sigma = 0.2}), wheel(7000)}) {
    const FaceVectors normals = face_normals(add_noise(mesh, {.sigma = 0.1, .seed = 5}));
    for (const int iterations : {0, 1, 10}) {
      const Mesh expected = plain_update(mesh, normals, iterations);
      for_each_simd_target([&] {
        CHECK(largest_shift(update_vertices(mesh, normals, {.iterations = iterations}), expected) <
              1e-6);
      });
    }
  }
}

TEST_CASE("faces can count by weights") {
  const Mesh mesh = noisy_part();
  const FaceVectors normals = face_normals(add_noise(mesh, {.sigma = 0.1, .seed = 5}));
  std::vector<float> weights;
  for (std::size_t face = 0; face < mesh.face_count(); ++face)
    weights.push_back(1 / static_cast<float>(1 + face % 7 * 20));
  const Mesh expected = plain_update(mesh, normals, 5, weights);
  for_each_simd_target([&] {
    const auto moves = internal::PlaneSteps(mesh, normals.values(), {}, weights).moves_after(5);
    CHECK(largest_shift(internal::displaced(mesh, moves), expected) < 1e-6);
  });
}

TEST_CASE("momentum flattens a wide bump in fewer steps, and a spring stops the drift") {
  const Mesh plane = make_plane(40);
  const auto quickly = [](const Mesh& mesh, const FaceVectors& normals, int steps, float spring) {
    return internal::displaced(
        mesh, internal::PlaneSteps(mesh, normals.values(), {}).quick_moves_after(steps, spring));
  };
  const Mesh bump = moved(plane, [](const Point& p) {
    return Point{p.x, p.y, 0.05 * std::exp(-30 * squared_norm(p))};
  });
  const FaceVectors level = face_normals(plane);
  CHECK(mean_angle(quickly(bump, level, 20, 0.2F), plane) <
        mean_angle(plain_update(bump, level, 70), plane));

  // No surface has these normals, so plain steps keep sliding the vertices.
  const Mesh rough = add_noise(plane, {.sigma = 0.2});
  const FaceVectors other = face_normals(add_noise(plane, {.sigma = 0.2, .seed = 5}));
  const VertexVectors ups = vertex_normals(plane, other);
  const auto slide = [&](float spring) {
    const Mesh result = quickly(rough, other, 40, spring);
    double sum = 0;
    for (std::size_t i = 0; i < ups.size(); ++i)
      sum += norm(cross(result.points()[i] - rough.points()[i], ups[i].as<double>()));
    return sum;
  };
  CHECK(slide(0.2F) < 0.3 * slide(0));
}

TEST_CASE("fixed vertices keep every bit, and the others settle between them") {
  const Mesh plane = make_plane(6);
  const Selection border = select_boundary(plane);
  const Mesh dented = moved(plane, [](const Point& p) {
    return Point{p.x, p.y, (1 - p.x * p.x) * (1 - p.y * p.y) + 0.1};
  });
  const Mesh result =
      update_vertices(dented, face_normals(plane), {.iterations = 400, .fixed = border});
  CHECK(std::ranges::count(border, 1) == 24);
  for (Index vertex = 0; vertex < plane.vertex_count(); ++vertex) {
    if (border[vertex] != 0) CHECK(result.points()[vertex] == dented.points()[vertex]);
    CHECK(result.points()[vertex].z == doctest::Approx(0.1).epsilon(1e-4));
  }
}

}  // namespace facetflow::test
