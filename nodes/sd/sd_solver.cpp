#include "facetflow/nodes/sd/sd_solver.h"

#include <numbers>

#include <fmt/core.h>

#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/sd/sd_weights.h"

namespace facetflow::internal {
namespace {

void check_range(std::span<const double> values, double least, double most, std::string_view name) {
  for (const double value : values) {
    if (value >= least && value <= most) continue;
    throw Error(fmt::format("{} must be from {} to {}, but is {}", name, least, most, value));
  }
}

class Solver {
 public:
  Solver(const Samples& samples, const NeighborLists& neighbors, std::span<const Vector> input,
         std::span<const Vector> guidance, const SdOptions& options, SdStrength strength)
      : options_(&options),
        input_(input),
        weights_{.records = samples.records,
                 .neighbors = &neighbors,
                 .guidance = guidance,
                 .spatial = gaussian_exponent(options.eta * samples.spacing),
                 .guided = gaussian_exponent(options.mu),
                 .range = gaussian_exponent(options.nu)},
        total_area_(parallel_sum(input.size(), [&](std::size_t i) { return area(i); })),
        signal_(input.begin(), input.end()),
        sums_(input.size()),
        totals_(input.size()) {
    // Section 4. With next to no neighbours there is nothing to filter, and no factor to blow up.
    const double mass = weights_.spatial_mass();
    const double rescale = mass > 1e-6 * total_area_ ? total_area_ / mass : 0;
    weights_.lambda = static_cast<float>(rescale * options.lambda);
    const bool by_area = strength == SdStrength::by_area && total_area_ > 0;
    if (!options.lambda_by_face && !options.nu_by_face && !by_area) return;
    local_ = tabulate(input.size(), [&](std::size_t i) {
      double lambda = options.lambda_by_face ? (*options.lambda_by_face)[i] : options.lambda;
      if (by_area) lambda *= area(i) * static_cast<double>(input.size()) / total_area_;
      const double nu = options.nu_by_face ? (*options.nu_by_face)[i] : options.nu;
      return SdWeights::Local{static_cast<float>(std::sqrt(rescale * lambda)),
                              gaussian_exponent(nu) / 2};
    });
    weights_.local = local_;
  }

  SdSolution solve() {
    const double chord = 2 * std::sin(options_->tolerance * std::numbers::pi / 360);
    SdSolution solution;
    if (options_->record_energy) solution.energy.push_back(energy());
    while (solution.iterations < options_->max_iterations) {
      const double change =
          options_->solver == SdSolver::fixed_point ? fixed_point_step() : majorization_step();
      ++solution.iterations;
      if (options_->record_energy) solution.energy.push_back(energy());
      if (change <= chord * chord * total_area_) break;
    }
    solution.signal = std::move(signal_);
    return solution;
  }

 private:
  [[nodiscard]] double area(std::size_t i) const {
    return static_cast<double>(weights_.records[i][3]);
  }
  [[nodiscard]] double diagonal(std::size_t i) const {
    return area(i) + static_cast<double>(totals_[i]);
  }

  [[nodiscard]] double weighted_distance(std::span<const Vector> a,
                                         std::span<const Vector> b) const {
    return parallel_sum(a.size(), [&](std::size_t i) {
      return area(i) * squared_norm((a[i] - b[i]).as<double>());
    });
  }

  /// Eq. 4.
  [[nodiscard]] double energy() const {
    return total_area_ > 0
               ? (weighted_distance(signal_, input_) + weights_.regularizer(signal_)) / total_area_
               : 0;
  }

  /// Eq. 13 or 15. Like the other step, it returns Σ A |change|².
  double fixed_point_step() {
    weights_.sum_neighbors(signal_, signal_, sums_, totals_);
    const bool unit_length = options_->unit_length;
    return parallel_sum(signal_.size(), [&](std::size_t i) {
      const Point sum = area(i) * input_[i].as<double>() + sums_[i].as<double>();
      const double divisor = unit_length ? norm(sum) : diagonal(i);
      if (!(divisor > 1e-30)) return 0.0;
      const Vector next = ((1 / divisor) * sum).as<float>();
      return area(i) * static_cast<double>(squared_norm(next - std::exchange(signal_[i], next)));
    });
  }

  /// Eq. 10, by conjugate gradients from the current signal, so that every step lowers the energy.
  /// The matrix is never stored: a product with it is one more sum over the neighbours.
  double majorization_step() {
    const std::size_t size = signal_.size();
    const Buffer<Vector> before = signal_;
    const auto product = [&](std::span<const Vector> x, std::size_t i) {
      return diagonal(i) * x[i].as<double>() - sums_[i].as<double>();
    };
    const auto scaled = [&](const Point& v, std::size_t i) {
      return diagonal(i) > 1e-30 ? v / diagonal(i) : Point{};
    };
    weights_.sum_neighbors(before, before, sums_, totals_);
    Buffer<Point> residual = tabulate(
        size, [&](std::size_t i) { return area(i) * input_[i].as<double>() - product(before, i); });
    const auto error = [&] {
      return parallel_sum(size,
                          [&](std::size_t i) { return dot(residual[i], scaled(residual[i], i)); });
    };

    constexpr int most_steps = 200;
    Buffer<Vector> direction(size, Vector{});
    double previous = 1;
    double current = error();
    const double goal = 1e-6 * current;
    for (int step = 0; step < most_steps && current > goal; ++step) {
      parallel_for(size, [&](std::size_t i) {
        direction[i] =
            (scaled(residual[i], i) + current / previous * direction[i].as<double>()).as<float>();
      });
      weights_.sum_neighbors(before, direction, sums_, totals_);
      const double curvature = parallel_sum(size, [&](std::size_t i) {
        return dot(direction[i].as<double>(), product(direction, i));
      });
      if (!(curvature > 0)) break;
      parallel_for(size, [&](std::size_t i) {
        signal_[i] += static_cast<float>(current / curvature) * direction[i];
        residual[i] -= current / curvature * product(direction, i);
      });
      previous = std::exchange(current, error());
    }
    return weighted_distance(signal_, before);
  }

  const SdOptions* options_;
  std::span<const Vector> input_;
  SdWeights weights_;
  Buffer<SdWeights::Local> local_;
  double total_area_;
  Buffer<Vector> signal_;
  Buffer<Vector> sums_;
  Buffer<float> totals_;
};

}  // namespace

SdSolution solve_sd(const Samples& samples, const NeighborLists& neighbors,
                    std::span<const Vector> signal, std::span<const Vector> guidance,
                    const SdOptions& options, SdStrength strength) {
  constexpr double largest_width = 1e6;
  require_positive(options.eta, "eta");
  check_range(std::span(&options.mu, 1), least_width, INFINITY, "mu");
  check_range(options.nu_by_face ? options.nu_by_face->values() : std::span(&options.nu, 1),
              least_width, largest_width, "nu");
  check_range(
      options.lambda_by_face ? options.lambda_by_face->values() : std::span(&options.lambda, 1), 0,
      largest_lambda, "lambda");
  if (options.solver == SdSolver::majorization && options.unit_length) {
    throw Error("the MM solver cannot keep a signal at unit length; set unit_length to false");
  }
  return Solver(samples, neighbors, signal, guidance, options, strength).solve();
}

}  // namespace facetflow::internal
