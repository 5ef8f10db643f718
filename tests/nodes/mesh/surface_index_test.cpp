#include "facetflow/nodes/mesh/surface_index.h"

#include "facetflow/nodes/mesh/deviation.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/support/fields.h"

namespace facetflow::test {

TEST_CASE("the index finds what a look at every face finds, at any scale and from any hint") {
  for (const auto& [scale, offset] : {std::pair(1.0, 0.0), {1e-25, 0}, {1e25, 0}, {1, 5e6}}) {
    const auto placed = [&](const Point& p) { return scale * p + Point{offset, offset, 0}; };
    const Mesh mesh = moved(add_noise(make_torus(24), {.sigma = 0.5}), placed);
    const internal::SurfaceIndex index(mesh);
    internal::Random random(1, 0);
    for (Index i = 0; i < 200; ++i) {
      const Point query = placed(random.uniform(0, 2) * random.direction());
      double least = INFINITY;
      for (const Triangle& triangle : mesh.triangles()) {
        const auto [a, b, c] = internal::corners_of(triangle, mesh.points().values());
        least = std::min(least, internal::nearest_in_triangle(query, a, b, c).squared_distance);
      }
      CHECK(index.nearest(query).squared_distance == least);
      CHECK(index.nearest(query, i).squared_distance / least == doctest::Approx(1).epsilon(1e-9));
    }
  }
}

TEST_CASE("the deviation of two surfaces counts both ways, and by area") {
  // A pyramid of height 1 is a third of that above its base, and the base 1/√2 of that from it.
  const Mesh pyramid = Soup({{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}, {0, 0, 1}},
                            {{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}})
                           .mesh();
  const Mesh base = make_plane(7);
  for (const auto& [largest, mean] :
       {internal::deviation_between(pyramid, base), internal::deviation_between(base, pyramid)}) {
    CHECK(largest == doctest::Approx(1));
    CHECK(mean == doctest::Approx((1 + std::sqrt(0.5)) / 6).scale(0).epsilon(0.02));
  }
}

}  // namespace facetflow::test
