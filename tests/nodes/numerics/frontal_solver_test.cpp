#include "facetflow/nodes/numerics/frontal_solver.h"

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/packed_matrix.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/oriented_update.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::Dissection, internal::Float4, internal::FrontalSolver, internal::SparseRows;

SparseRows<float> shifted_laplacian(const Mesh& mesh, float shift) {
  return {mesh.vertex_count(), [&](std::size_t vertex, auto& row) {
            row.add(vertex, shift);
            for_each_neighbor(mesh.connectivity(), vertex, [&](Index other, Index) {
              row.add(vertex, 1);
              row.add(other, -1);
            });
          }};
}

Dissection dissection_of(const Mesh& mesh, const SparseRows<float>& matrix) {
  return {matrix, internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
            return internal::face_of(std::ranges::min(mesh.connectivity().fan(vertex))) /
                   Index{internal::block_size};
          })};
}

}  // namespace

TEST_CASE("the frontal solver solves a shifted Laplacian, smooth modes included") {
  const Mesh triangle = Soup({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}).mesh();
  for (const Mesh& mesh :
       {make_torus(90), wheel(700), triangle, joined(make_plane(9), make_sphere(7))}) {
    for (const float shift : {0x1p-9F, 1e5F}) {
      const SparseRows<float> matrix = shifted_laplacian(mesh, shift);
      const auto expected = internal::tabulate(mesh.vertex_count(), [&](std::size_t i) {
        return Float4{1, static_cast<float>(mesh.points()[i].x), static_cast<float>(i % 7) / 7, 0};
      });
      for_each_simd_target([&] {
        Buffer<Float4> x(expected.size());
        internal::PackedMatrix(matrix).multiply(
            expected, [&](std::size_t i, Float4 product) { x[i] = product; });
        Buffer<Float4> work;
        FrontalSolver(dissection_of(mesh, matrix)).solve(x, work);
        float largest = 0;
        for (std::size_t i = 0; i < x.size(); ++i)
          largest = worse(largest, norm(internal::to_vector(x[i] - expected[i])));
        CAPTURE(mesh.face_count());
        CHECK(largest < 1e-3);
      });
    }
  }
}

TEST_CASE("a surface that fills a volume is left to multigrid, which gives the same update") {
  const Mesh clean = make_sphere(60);
  const Mesh noisy = add_noise(clean, {.sigma = 0.2});
  // Its faces are numbered by where they lay in a tangle, so no plane cuts few of them.
  Soup soup(noisy);
  const Mesh ordered = soup.mesh();
  for (Point& point : soup.points)
    point = {std::sin(1e4 * point.x), std::sin(1e4 * point.y), std::sin(1e4 * point.z)};
  const Mesh tangle = soup.mesh();
  const auto placed_as = [](const Mesh& mesh, const Mesh& model) {
    return mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      return model.points()[mesh.source_vertex(vertex)];
    }));
  };
  REQUIRE(FrontalSolver::suits(dissection_of(ordered, shifted_laplacian(ordered, 1))));
  REQUIRE_FALSE(FrontalSolver::suits(dissection_of(tangle, shifted_laplacian(tangle, 1))));
  const auto updated = [&](const Mesh& mesh) {
    return fit_oriented_normals(placed_as(mesh, noisy), face_normals(placed_as(mesh, clean)));
  };
  CHECK(largest_shift(updated(ordered), ordered) > 1e-2);
  CHECK(largest_shift(updated(ordered), updated(tangle)) < 1e-4);
}

}  // namespace facetflow::test
