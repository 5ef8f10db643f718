#include <algorithm>
#include <numbers>
#include <numeric>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/laplacian/laplacian.h"

namespace facetflow {
namespace {

using std::numbers::pi;

/// With k = 2 (1 − cos θ), the Chebyshev series is a cosine series in θ.
double angle_of(double frequency) {
  return std::acos(std::clamp(1 - frequency / 2, -1.0, 1.0));
}

double cosine_series(const std::vector<double>& coefficients, double angle) {
  double sum = 0;
  for (std::size_t n = 0; n < coefficients.size(); ++n)
    sum += coefficients[n] * std::cos(static_cast<double>(n) * angle);
  return sum;
}

std::vector<double> windowed_step(int degree, double cutoff) {
  std::vector<double> coefficients{cutoff / pi};
  for (int n = 1; n <= degree; ++n) {
    const double window = 0.54 + 0.46 * std::cos(n * pi / (degree + 1));
    coefficients.push_back(window * 2 * std::sin(n * cutoff) / (n * pi));
  }
  return coefficients;
}

}  // namespace

TransferFunction TransferFunction::of_factors(std::vector<double> factors, int repeats) {
  TransferFunction filter;
  filter.factors_ = std::move(factors);
  filter.repeats_ = static_cast<std::size_t>(std::max(repeats, 0));
  return filter;
}

TransferFunction TransferFunction::windowed_sinc(int degree, double pass_band) {
  if (degree < 1 || !(pass_band > 0 && pass_band <= 2)) {
    throw Error(
        "a windowed sinc needs a degree of at least 1, and a pass band above 0 and at most 2");
  }
  // The window blurs the step, so it is moved up until the end of the pass band is kept in full.
  const double edge = angle_of(pass_band);
  const double stride = 0.01 / degree;
  double cutoff = edge;
  while (cutoff < pi && cosine_series(windowed_step(degree, cutoff), edge) < 0.999) {
    cutoff = std::min(pi, cutoff + stride);
    check_cancelled();
  }
  TransferFunction filter;
  filter.chebyshev_ = windowed_step(degree, cutoff);
  const double gain = std::accumulate(filter.chebyshev_.begin(), filter.chebyshev_.end(), 0.0);
  for (double& coefficient : filter.chebyshev_) coefficient /= gain;
  return filter;
}

double TransferFunction::operator()(double frequency) const {
  if (!chebyshev_.empty()) return cosine_series(chebyshev_, angle_of(frequency));
  double product = 1;
  for (const double factor : factors_) product *= 1 - factor * frequency;
  return std::pow(product, static_cast<double>(repeats_));
}

}  // namespace facetflow
