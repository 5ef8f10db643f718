#include "facetflow/nodes/denoise/learned/noise_field.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::Impression;

/// One lane of the field where the faces give `impression(centroid)` in it.
struct PooledLane {
  PooledLane(
      Mesh surface, int index, const std::function<double(const Point&)>& impression,
      const std::function<double(const Point&)>& edge = [](const Point&) { return 1; })
      : mesh(std::move(surface)), lane(index) {
    std::vector<internal::Float4> by_face;
    for (const Point& centroid : face_centroids(mesh))
      by_face.emplace_back()[lane] = static_cast<float>(impression(centroid));
    std::vector<float> edges;
    for (const Point& point : mesh.points()) edges.push_back(static_cast<float>(edge(point)));
    field = internal::NoiseField(mesh, by_face, edges);
  }

  [[nodiscard]] double at(const Point& place) const {
    const auto vertex = std::ranges::find(mesh.points(), place) - mesh.points().begin();
    return field.pooled[static_cast<std::size_t>(vertex)][lane];
  }

  Mesh mesh;
  int lane;
  internal::NoiseField field;
};

Mesh level_sheet(int side) {
  return height_field(side, [](double, double) { return 0.0; });
}

/// The last stage's estimate, were it to give these odds everywhere.
NormalEstimate estimate_with_odds(const Mesh& mesh, double odds,
                                  const std::optional<NormalEstimate>& previous = {}) {
  const NormalEstimate first = previous.value_or(NormalEstimate(mesh));
  internal::Prediction prediction = first.prediction();
  prediction.noise = PooledLane(mesh, Impression::odds, [&](const Point&) {
                       return std::log(odds) / Impression::odds_scale;
                     }).field;
  return first.followed_by(prediction);
}

}  // namespace

TEST_CASE("a region in slight doubt follows its part, and one that is plainly clean does not") {
  const auto with_left = [](double odds) {
    return PooledLane(level_sheet(200), Impression::odds,
                      [=](const Point& p) { return p.x < 100 ? odds : 0.7; });
  };
  const PooledLane doubtful = with_left(-0.1);
  CHECK(doubtful.at({10, 100, 0}) == doctest::Approx(0.3).epsilon(0.01));
  CHECK(doubtful.at({190, 100, 0}) == doctest::Approx(0.3).epsilon(0.01));
  const PooledLane clean = with_left(-1.7);
  CHECK(clean.at({10, 100, 0}) < -1);
  CHECK(clean.at({190, 100, 0}) > 0);
}

TEST_CASE("noise of one size is a higher level where the faces are smaller") {
  const auto edge = [](const Point& p) { return p.x < 10 ? 1 : 4; };
  const auto level = [&](const Point& p) { return -std::log(edge(p)) / Impression::level_scale; };
  const PooledLane pooled(level_sheet(21), Impression::level, level, edge);
  for (const Point& place : {Point{5, 10, 0}, Point{15, 10, 0}})
    CHECK(pooled.at(place) == doctest::Approx(level(place)).epsilon(0.03));
}

TEST_CASE("the further a part would move, the surer the noise must be") {
  const Mesh sheet = level_sheet(41);
  const auto lifted_by = [&](double height, double odds) {
    const Mesh lifted = moved(sheet, [&](const Point& p) { return p + Point{0, 0, height}; });
    return largest_shift(spare_clean_parts(lifted, sheet, estimate_with_odds(sheet, odds)), sheet);
  };
  CHECK(lifted_by(0.005, 3) == 0.005);
  CHECK(lifted_by(0.005, 0.1) == 0);
  CHECK(lifted_by(0.5, 3) == 0);
  CHECK(lifted_by(0.5, 1000) == 0.5);
  // However sure, no move is over a twentieth of the diagonal.
  CHECK(lifted_by(20, 1000) == doctest::Approx(std::hypot(40, 40) / 20));
}

TEST_CASE("the first stage and the last must both find noise") {
  const Mesh sheet = level_sheet(40);
  const Mesh lifted = moved(sheet, [](const Point& p) { return p + Point{0, 0, 0.1}; });
  const auto shift = [&](double first, double last) {
    const NormalEstimate both = estimate_with_odds(sheet, last, estimate_with_odds(sheet, first));
    return largest_shift(spare_clean_parts(lifted, sheet, both), sheet);
  };
  CHECK(shift(1000, 1000) == doctest::Approx(0.1));
  CHECK(shift(0.1, 1000) == 0);
  CHECK(shift(1000, 0.1) == 0);
}

TEST_CASE("odds that rest on few faces must be higher") {
  const auto is_moved = [](int side) {
    const Mesh sheet = level_sheet(side);
    const Mesh lifted = moved(sheet, [&](const Point& p) { return p + Point{0, 0, 0.01 * side}; });
    return largest_shift(spare_clean_parts(lifted, sheet, estimate_with_odds(sheet, 100)), sheet) >
           0;
  };
  CHECK(is_moved(40));
  CHECK_FALSE(is_moved(12));
}

}  // namespace facetflow::test
