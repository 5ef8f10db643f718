#include "facetflow/nodes/denoise/spectrum/patterns.h"

#include "facetflow/nodes/denoise/spectrum/plane_waves.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::PlaneWaves;

double level(double /*x*/, double /*y*/) {
  return 0;
}

/// What comes back if a denoising has left nothing but the `ground`.
Mesh restored(const Mesh& noisy, const Mesh& ground) {
  const Buffer<Point> points = ground.source_points();
  Buffer<Point> in_order(noisy.vertex_count());
  for (std::size_t i = 0; i < in_order.size(); ++i) in_order[i] = points[noisy.source_vertex(i)];
  return internal::restore_patterns(noisy.with_points(std::move(in_order)), noisy,
                                    NormalEstimate(noisy));
}

Point rolled(const Point& p) {
  return {(30 + p.z) * std::sin(p.x / 30), p.y, (30 + p.z) * std::cos(p.x / 30)};
}

}  // namespace

TEST_CASE("plane waves are the sums of the definition") {
  internal::Random random(1, 0);
  std::vector<Vector> points;
  std::vector<float> values;
  for (int i = 0; i < 37; ++i) {
    points.push_back(random.direction().as<float>());
    values.push_back(static_cast<float>(random.gaussian()));
  }
  PlaneWaves waves;
  waves.set_points(points);
  const PlaneWaves::Spectrum spectrum = waves.analyze(values);
  for (const std::size_t wave : {0U, 1U, 333U, 1500U, 2047U}) {
    PlaneWaves::Spectrum single{};
    single[wave] = {2, 3};
    const std::vector<float> heights = waves.synthesize(single);
    const Point steps = Vec3<std::size_t>{wave / 64, wave / 2 % 32, 0}.as<double>();
    const Point frequency{steps.x + 0.5, (wave % 2 == 0 ? 1 : -1) * (steps.y + 0.5), 0};
    double cosines = 0;
    double sines = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double phase = std::numbers::pi * dot(frequency, points[i].as<double>());
      cosines += values[i] * std::cos(phase);
      sines += values[i] * std::sin(phase);
      CHECK(std::abs(heights[i] - 2 * std::cos(phase) - 3 * std::sin(phase)) < 1e-3);
    }
    CHECK(std::hypot(spectrum[wave][0] - cosines, spectrum[wave][1] - sines) < 1e-3);
  }
}

TEST_CASE("a pattern that is all that was taken comes back exactly") {
  for (const double jitter : {0.0, 0.25}) {
    const Mesh truth = height_field(60, knurl, jitter);
    const Mesh ground = height_field(60, [](double, double) { return 0.28; }, jitter);
    CHECK(mean_angle(restored(truth, ground), truth) < 0.05);
    CHECK(mean_angle(restored(moved(truth, rolled), moved(ground, rolled)), moved(truth, rolled)) <
          0.05);
  }
}

TEST_CASE("a pattern comes back without the noise that was taken with it") {
  const auto marks = [](double x, double y) { return 0.1 * std::sin(1.1 * x + 0.7 * y); };
  for (const double jitter : {0.0, 0.25}) {
    const Mesh truth = height_field(70, marks, jitter);
    const Mesh ground = height_field(70, level, jitter);
    CHECK(depth_error(restored(with_height_noise(truth, 0.1), ground), truth) <
          0.4 * depth_error(ground, truth));
  }
}

TEST_CASE("on a large mesh, all of a band of knurling is found") {
  const auto band = [](double x, double y) { return std::abs(y - 200) < 30 ? knurl(x, y) : 0.28; };
  const Mesh truth = height_field(440, band);
  const Mesh result = restored(truth, height_field(440, [](double, double) { return 0.28; }));
  std::size_t missed = 0;
  for (std::size_t i = 0; i < truth.vertex_count(); ++i) {
    const Point& p = truth.points()[i];
    missed += std::abs(p.y - 200) < 15 && norm(result.points()[i] - p) > 0.02 ? 1U : 0U;
  }
  CHECK(missed == 0);
}

TEST_CASE("stripes come back from white noise, but not from lumps that are louder than they") {
  const Mesh ground = height_field(70, level);
  const Mesh striped =
      height_field(70, [](double x, double y) { return 0.2 * std::sin(1.7 * x + 0.9 * y); });
  CHECK(largest_shift(restored(with_height_noise(striped, 0.25), ground), ground) > 0.15);
  CHECK(largest_shift(restored(with_height_lumps(striped, 0.4), ground), ground) == 0);
}

TEST_CASE("white noise, lumps and the terraces of rounded heights do not come back") {
  const Mesh ground = height_field(70, level);
  CHECK(largest_shift(restored(with_height_noise(ground, 0.2), ground), ground) == 0);
  const Mesh lumpy = with_height_lumps(ground, 0.3);
  CHECK(depth_error(restored(lumpy, ground), ground) < 0.02);

  const Mesh slope = height_field(70, [](double x, double y) { return 0.13 * x + 0.05 * y; });
  const Mesh terraces =
      moved(slope, [](const Point& p) { return Point{p.x, p.y, std::round(p.z)}; });
  CHECK(largest_shift(restored(terraces, slope), slope) == 0);
  CHECK(largest_shift(restored(seen_by_camera(terraces), seen_by_camera(slope)),
                      seen_by_camera(slope)) == 0);
}

}  // namespace facetflow::test
