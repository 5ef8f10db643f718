#include <map>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

/// Rows of the letter T, in strokes three steps wide.
double letters(double x, double y) {
  const double u = std::fmod(x, 15) - 7.3;
  const double v = std::fmod(y, 19) - 4.2;
  const double off = std::min(std::hypot(std::max(std::abs(u) - 4, 0.0), v),
                              std::hypot(u, std::max(std::abs(v - 5) - 5, 0.0)));
  return -0.8 / (1 + std::exp(2.5 * (off - 1.5)));
}

double coin(double x, double y) {
  const double radius = std::hypot(x - 30, y - 30);
  const double head = std::hypot(x - 28, 0.8 * (y - 31)) + 1.5 * std::sin(y / 2);
  return 0.6 * std::tanh(radius - 25) - 0.5 * std::tanh(head - 11) * (1 + 0.2 * std::sin(x / 3));
}

double tool_marks(double x, double y) {
  return 0.2 * std::sin(std::hypot(x + 40, y + 25));
}

double saw_marks(double x, double y) {
  return std::fmod(x + 0.23 * y, 6) / 20;
}

std::map<std::string, Heights> reliefs() {
  return {{"knurl", knurl}, {"saw marks", saw_marks},   {"letters", letters},
          {"coin", coin},   {"tool marks", tool_marks}, {"terrain", terrain()}};
}

double best_sinc_error(const Mesh& noisy, const Mesh& truth) {
  const auto laplacian =
      Laplacian::isotropic(noisy, {.constraints{.boundary = Boundary::projected}});
  double best = 180;
  for (const double band : {0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2}) {
    const Mesh smooth = apply_filter(noisy, laplacian, TransferFunction::windowed_sinc(20, band));
    best = std::min(best, mean_angle(smooth, truth));
  }
  return best;
}

}  // namespace

TEST_CASE("relief comes out better than it went in, and near or below a tuned sinc's error") {
  for (const auto& relief : reliefs()) {
    for (const double jitter : {0.0, 0.25}) {
      const Mesh truth = height_field(60, relief.second, jitter);
      for (const double sigma : {0.02, 0.06, 0.2}) {
        INFO(relief.first, ", jitter ", jitter, ", noise ", sigma);
        const Mesh noisy = with_height_noise(truth, sigma);
        const Mesh result = denoise(noisy);
        CHECK(mean_angle(result, truth) < mean_angle(noisy, truth));
        CHECK(depth_error(result, truth) < depth_error(noisy, truth));
        CHECK(mean_angle(result, truth) < 1.2 * best_sinc_error(noisy, truth));
      }
    }
  }
}

TEST_CASE("relief with next to no noise comes to no harm") {
  for (const auto& relief : reliefs()) {
    for (const double jitter : {0.0, 0.25}) {
      const Mesh truth = height_field(60, relief.second, jitter);
      for (const double sigma : {0.0, 0.002}) {
        INFO(relief.first, ", jitter ", jitter, ", noise ", sigma);
        const Mesh noisy = with_height_noise(truth, sigma);
        const Mesh result = denoise(noisy);
        CHECK(mean_angle(result, truth) < mean_angle(noisy, truth) + 0.1);
        CHECK(depth_error(result, truth) < depth_error(noisy, truth) + 0.002);
      }
    }
  }
}

TEST_CASE("wide lumps stay, unless they are on a depth camera's pixels") {
  const Mesh smooth = height_field(70, hills);
  const Mesh lumpy = with_height_lumps(smooth, 0.4);
  const Mesh noisy = with_height_noise(lumpy, 0.02);
  CHECK(mean_angle(denoise(noisy), lumpy) < mean_angle(noisy, lumpy));

  const Mesh measured = moved(with_height_noise(lumpy, 0.15), [](const Point& p) {
    return Point{p.x, p.y, std::round(2 * p.z) / 2};
  });
  const Mesh truth = seen_by_camera(smooth);
  const double guided = mean_angle(run_graph("denoise_guided", seen_by_camera(measured)), truth);
  CHECK(mean_angle(denoise(seen_by_camera(measured)), truth) < guided);
}

}  // namespace facetflow::test
