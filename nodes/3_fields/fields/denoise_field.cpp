#include "facetflow/nodes/fields/denoise_field.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/fields/sample_graph.h"
#include "facetflow/nodes/fields/statistics.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr double missing = Statistics::missing;

/// A linear function about one sample.
struct Estimate {
  double value;
  Point gradient;
  double variance;  ///< Of the value, as a multiple of the noise's.
};

/// Weighted least squares, for values at offsets from the sample.
class LinearFit {
 public:
  void add(double weight, const Point& offset, double value) {
    const Point weighted = weight * offset;
    total_ += weight;
    squares_ += weight * weight;
    value_ += weight * value;
    offset_ += weighted;
    mixed_ += value * weighted;
    moments_[0] += offset.x * weighted;
    moments_[1] += offset.y * weighted;
    moments_[2] += offset.z * weighted;
  }

  /// The value is missing if nothing had weight.
  [[nodiscard]] Estimate solve() const {
    const Point center = offset_ / total_;
    const double mean = value_ / total_;
    const double variance = squares_ / (total_ * total_);
    const double reach = (moments_[0].x + moments_[1].y + moments_[2].z) / total_;
    if (!(reach > 0)) return {mean, {}, variance};
    // The samples say next to nothing across the surface, so the gradient is held to zero a little.
    // A second step gives back what that took from it along the surface.
    constexpr double hold = 0.02;
    const auto row = [&](std::size_t k, double own, const Point& axis) {
      return (moments_[k] / total_ - own * center) / reach + hold * axis;
    };
    const Matrix3 inverse = Matrix3{
        {row(0, center.x, {1, 0, 0}), row(1, center.y, {0, 1, 0}),
         row(2, center.z,
             {0, 0, 1})}}.inverse();
    Point gradient = inverse * ((mixed_ / total_ - mean * center) / reach);
    gradient += hold * (inverse * gradient);
    return {mean - dot(gradient, center), gradient,
            variance * (1 + dot(center, inverse * center) / reach)};
  }

 private:
  double total_ = 0;
  double squares_ = 0;
  double value_ = 0;
  Point offset_{};
  Point mixed_{};
  std::array<Point, 3> moments_{};
};

/// 1 for no difference, and 0 from `limit` on. Both are squared.
double agreement(double difference, double limit) {
  const double rest = std::max(0.0, 1 - difference / limit);
  return rest * rest;
}

/// The standard deviation of the normal noise among `terms`, whatever lies beyond twice that.
/// Without any, it is infinite.
double core_deviation(Buffer<double>& terms) {
  std::erase_if(terms, [](double term) { return std::isnan(term); });
  for (double& term : terms) term = std::abs(term);
  if (terms.empty()) return INFINITY;
  double deviation = median_of(terms) / 0.6745;
  for (int round = 0; round < 8 && deviation > 0; ++round) {
    const Point sums = parallel_sum(terms.size(), [&](std::size_t i) {
      return terms[i] < 2 * deviation ? Point{terms[i] * terms[i], 1, 0} : Point{};
    });
    deviation = std::sqrt(sums.x / sums.y) / 0.8796;  // What that cut leaves of a normal's.
  }
  return deviation;
}

class FieldDenoiser {
 public:
  FieldDenoiser(const SampleGraph& graph, Buffer<double> values)
      : graph_(&graph), values_(std::move(values)) {}

  /// Steps, slopes and bends only add to a measure of noise, so this is the least of three: how far
  /// each value is off the function that its neighbours give, how that differs between neighbours,
  /// and how their values do.
  double measure_noise() {
    if (is_piecewise_constant()) return 0;
    estimates_ =
        fit_all(1, [](std::size_t, Index, const Point&, int ring) { return ring > 0 ? 1.0 : 0.0; });
    const Buffer<double> misses = tabulate(values_.size(), [&](std::size_t i) {
      if (estimates_[i].variance > 0.4) return missing;  // Too few neighbours to tell.
      return (values_[i] - estimates_[i].value) / std::sqrt(1 + estimates_[i].variance);
    });
    Buffer<double> own;
    Buffer<double> of_misses;
    Buffer<double> of_values;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (is_flat(i)) continue;
      own.push_back(misses[i]);
      for (const Index other : graph_->neighbors(i)) {
        if (other > i) continue;
        // For noise, neighbours' misses have a correlation of about −1/4.
        of_misses.push_back((misses[i] - misses[other]) / std::sqrt(2.5));
        of_values.push_back((values_[i] - values_[other]) / std::numbers::sqrt2);
      }
    }
    return std::min({core_deviation(own), core_deviation(of_misses), core_deviation(of_values)});
  }

  /// Call it after measure_noise has found some, since it starts from the gradients fitted there.
  Buffer<double> denoise(double noise) {
    parallel_for(values_.size(), [&](std::size_t i) {
      estimates_[i] = {values_[i],
                       std::isnan(estimates_[i].value) ? Point{} : estimates_[i].gradient, 1};
    });
    for (const int rings : {1, 2, 3, 5, 7}) widen(rings, noise * noise);
    return tabulate(values_.size(), [&](std::size_t i) { return estimates_[i].value; });
  }

 private:
  struct Search {
    std::vector<std::uint8_t> marks;
    std::vector<SampleGraph::Reached> found;
  };

  /// Of the terms that are not missing.
  [[nodiscard]] double mean_around(std::size_t i, const auto& term) const {
    double sum = 0;
    double count = 0;
    for (const Index other : graph_->neighbors(i)) {
      if (const double value = term(other); !std::isnan(value)) {
        sum += value;
        ++count;
      }
    }
    return sum / count;
  }

  /// The share of a sample's neighbours that have exactly its value.
  [[nodiscard]] double share_alike(std::size_t i) const {
    return mean_around(i, [&](Index other) {
      if (std::isnan(values_[i] + values_[other])) return missing;
      return values_[other] == values_[i] ? 1.0 : 0.0;
    });
  }

  /// Such a part may have been masked or clipped, and says nothing of the noise elsewhere.
  [[nodiscard]] bool is_flat(std::size_t i) const { return share_alike(i) == 1; }

  /// Labels and masks are equal to most of their neighbours even where they change.
  [[nodiscard]] bool is_piecewise_constant() const {
    const Buffer<double> shares = tabulate(
        values_.size(), [&](std::size_t i) { return is_flat(i) ? missing : share_alike(i); });
    return !(statistics_of(shares, 0.5).mean < 0.4);
  }

  /// `weight_of(sample, other, offset, ring)` is asked only about values that are there.
  Buffer<Estimate> fit_all(int rings, const auto& weight_of) {
    const int own_rings = graph_->rings_like(rings);
    const auto fit_one = [&](std::size_t i) {
      if (std::isnan(values_[i])) return Estimate{values_[i], {}, 1};
      Search& search = searches_.local();
      search.marks.resize(values_.size());
      graph_->search(i, own_rings, search.marks, search.found);
      LinearFit fit;
      for (const auto [other, ring] : search.found) {
        if (std::isnan(values_[other])) continue;
        const Point offset = graph_->place(other) - graph_->place(i);
        const double weight = weight_of(i, other, offset, ring);
        if (weight > 0) fit.add(weight, offset, values_[other] - values_[i]);
      }
      Estimate estimate = fit.solve();
      estimate.value += values_[i];
      return estimate;
    };
    return tabulate(values_.size(), fit_one, 256);
  }

  /// One round. `variance` is that of the noise.
  void widen(int rings, double variance) {
    const double reach = graph_->rings_like(rings) + 1;
    estimates_ = fit_all(rings, [&](std::size_t i, Index j, const Point& offset, int ring) {
      const Estimate& own = estimates_[i];
      const double step = estimates_[j].value - own.value;
      double miss = std::abs(step - dot(own.gradient, offset));
      // Beside a step the first gradients are wrong, and there may as well be none.
      if (rings == 1) miss = std::min(miss, std::abs(step));
      // A miss counts as a step from about four times what the noise would make it.
      const double doubt = own.variance + estimates_[j].variance;
      const double limit = variance * (rings == 1 ? 12 * doubt : 16 * doubt + 1);
      return (1 - ring * ring / (reach * reach)) * agreement(miss * miss, limit);
    });
  }

  const SampleGraph* graph_;
  Buffer<double> values_;
  Buffer<Estimate> estimates_;
  tbb::enumerable_thread_specific<Search> searches_;
};

}  // namespace

DenoisedField denoise_field(const Mesh& mesh, On on, std::span<const double> values) {
  const SampleGraph graph(mesh, on, values);
  Buffer<double> by_sample(graph.size());
  Buffer<double> sizes;
  for (std::size_t i = 0; i < values.size(); ++i) {
    by_sample[graph.sample_of(i)] = values[i];
    sizes.push_back(std::abs(values[i]));
  }
  FieldDenoiser denoiser(graph, std::move(by_sample));
  const double noise = denoiser.measure_noise();
  // What rounding leaves is no noise.
  if (!(noise > 1e-13 * statistics_of(sizes, 0.5).median) || !std::isnormal(noise * noise))
    return {{values.begin(), values.end()}, 0};
  const Buffer<double> denoised = denoiser.denoise(noise);
  return {tabulate(values.size(), [&](std::size_t i) { return denoised[graph.sample_of(i)]; }),
          noise};
}

}  // namespace facetflow::internal
