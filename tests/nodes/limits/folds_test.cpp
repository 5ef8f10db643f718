#include "facetflow/nodes/limits/folds.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/scans.h"
#include "tools/train/isosurface.h"

namespace facetflow::test {

TEST_CASE("a new fold is undone where it is, and an old one may stay") {
  const Mesh plane = make_plane(8);
  const Mesh raised = moved(plane, [](const Point& p) { return p + Point{0, 0, 0.1}; });
  const Mesh folded =
      moved(raised, [](const Point& p) { return p.x == 0 && p.y == 0 ? Point{0.3, 0.1, 0.1} : p; });
  REQUIRE(count_folds(folded) > 0);
  for (const auto mend : {internal::held_back_from_folding, internal::without_new_folds}) {
    const Mesh mended = mend(folded, plane);
    CHECK(count_folds(mended) == 0);
    CHECK(std::ranges::count_if(mended.points(), [](const Point& p) { return p.z < 0.099; }) < 10);
    CHECK(largest_shift(mend(folded, folded), folded) == 0);
  }
}

TEST_CASE("denoise adds no fold to the slivers of a reconstruction, nor beside fixed vertices") {
  const Mesh slivers = train::isosurface(ball(1.2), 36);
  for (const double sigma : {0.01, 0.05, 0.15}) {
    CAPTURE(sigma);
    const Mesh noisy = add_noise(slivers, {.sigma = sigma});
    const Selection fixed = select_box(noisy, {0, -2, -2}, {2, 2, 2});
    const Mesh half = denoise(noisy, {.fixed = fixed});
    CHECK(count_folds(denoise(noisy)) <= count_folds(noisy));
    CHECK(count_folds(half) <= count_folds(noisy));
    const auto kept = [&](const Mesh& mesh) {
      Buffer<Point> points;
      for (std::size_t i = 0; i < fixed.size(); ++i)
        points.push_back(fixed[i] != 0 ? mesh.points()[i] : Point{});
      return points;
    };
    CHECK(kept(half) == kept(noisy));
  }
}

}  // namespace facetflow::test
