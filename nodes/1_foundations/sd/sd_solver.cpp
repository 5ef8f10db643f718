#include "facetflow/nodes/sd/sd_solver.h"

#include <numbers>

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/numerics/conjugate_gradients.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/sd/quick_iteration.h"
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
      : samples_(&samples),
        options_(&options),
        input_(input),
        weights_{.records = samples.records,
                 .neighbors = &neighbors,
                 .guidance = guidance,
                 .spatial = gaussian_exponent(options.eta * samples.spacing()),
                 .guided = gaussian_exponent(options.mu),
                 .range = gaussian_exponent(options.nu)},
        total_area_(parallel_sum(input.size(), [&](std::size_t i) { return area(i); })) {
    const double rescale = of_whole("rescaling", [&] { return rescaling(); });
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
    const bool is_fixed_point = options_->solver == SdSolver::fixed_point;
    SdSolution solution;
    if (is_fixed_point && QuickIteration::suits(weights_, input_, options_->unit_length)) {
      QuickIteration quick(
          weights_, input_, options_->unit_length,
          std::min<std::size_t>(QuickIteration::most_kept_bytes, available_memory() / 2));
      iterate([&] { return quick.step(); }, [&] { return quick.signal(); }, solution);
      return solution;
    }
    signal_.assign(input_.begin(), input_.end());
    sums_.resize(input_.size());
    totals_.resize(input_.size());
    iterate([&] { return is_fixed_point ? fixed_point_step() : majorization_step(); },
            [&] { return signal_; }, solution);
    return solution;
  }

 private:
  /// Section 4. With next to no neighbours there is nothing to filter, and no factor to blow up.
  [[nodiscard]] double rescaling() const {
    const Buffer<Float4> records = tabulate(samples_->in_core.size(), [&](std::size_t i) {
      return weights_.records[i] * Float4{1, 1, 1, samples_->in_core[i] != 0 ? 1.0F : 0.0F};
    });
    SdWeights counted = weights_;
    if (!records.empty()) counted.records = records;
    const double mass = counted.spatial_mass();
    // The mass is about the same for each sample, whatever its area. So patches can tell it for the
    // whole, but not the area.
    const double area =
        records.empty()
            ? total_area_
            : samples_->usual_area * static_cast<double>(std::ranges::count(samples_->in_core, 1));
    return mass > 1e-6 * area ? area / mass : 0;
  }

  void iterate(const auto& step, const auto& present_signal, SdSolution& solution) const {
    const double limit = std::pow(2 * std::sin(options_->tolerance * std::numbers::pi / 360), 2);
    if (options_->record_energy) solution.energy.push_back(energy(present_signal()));
    SharedIteration shared;
    Buffer<Vector> before(shared.counts() ? input_.size() : 0);
    std::copy_n(input_.begin(), before.size(), before.begin());
    while (solution.iterations < options_->max_iterations) {
      double excess = step() - limit * total_area_;
      ++solution.iterations;
      if (options_->record_energy) solution.energy.push_back(energy(present_signal()));
      if (shared.counts()) {
        Buffer<Vector> now = present_signal();
        excess = excess_in_core(now, before, limit);
        before.swap(now);
      }
      const bool is_over = shared.is_over(excess);
      if (shared.is_at_expected_end()) solution.signal = before;
      if (is_over) break;
    }
    if (solution.signal.empty()) solution.signal = present_signal();
  }

  [[nodiscard]] double excess_in_core(std::span<const Vector> now, std::span<const Vector> before,
                                      double limit) const {
    return parallel_sum(now.size(), [&](std::size_t i) {
      return samples_->in_core[i] != 0
                 ? area(i) * (static_cast<double>(squared_norm(now[i] - before[i])) - limit)
                 : 0;
    });
  }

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
  [[nodiscard]] double energy(std::span<const Vector> signal) const {
    return total_area_ > 0
               ? (weighted_distance(signal, input_) + weights_.regularizer(signal)) / total_area_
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
    const auto product = [&](std::span<const Point> x, std::span<Point> image) {
      const Buffer<Vector> values = tabulate(size, [&](std::size_t i) { return x[i].as<float>(); });
      weights_.sum_neighbors(before, values, sums_, totals_);
      return parallel_sum(size, [&](std::size_t i) {
        image[i] = diagonal(i) * values[i].as<double>() - sums_[i].as<double>();
        return dot(x[i], image[i]);
      });
    };

    Buffer<Point> x = tabulate(size, [&](std::size_t i) { return before[i].as<double>(); });
    Buffer<Point> residual(size);
    product(x, residual);
    parallel_for(
        size, [&](std::size_t i) { residual[i] = area(i) * input_[i].as<double>() - residual[i]; });
    const Buffer<double> inverse_diagonal =
        tabulate(size, [&](std::size_t i) { return diagonal(i) > 1e-30 ? 1 / diagonal(i) : 0; });
    const LinearOperator matrix{inverse_diagonal, product};

    // A solve that is cut short has still lowered the energy, and the next step goes on from it.
    const StoppingRule stop{.steps = 200, .error = 1e-6 * matrix.weighted_square(residual)};
    std::ignore = improve_solution(matrix, x, std::move(residual), stop);
    parallel_for(size, [&](std::size_t i) { signal_[i] = x[i].as<float>(); });
    return weighted_distance(signal_, before);
  }

  const Samples* samples_;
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
              least_width, largest_width, options.nu_by_face ? "nu_by_face" : "nu");
  check_range(
      options.lambda_by_face ? options.lambda_by_face->values() : std::span(&options.lambda, 1), 0,
      largest_lambda, options.lambda_by_face ? "lambda_by_face" : "lambda");
  if (options.solver == SdSolver::majorization && options.unit_length) {
    throw Error("the MM solver cannot keep a signal at unit length; set unit_length to false");
  }
  return Solver(samples, neighbors, signal, guidance, options, strength).solve();
}

}  // namespace facetflow::internal
