#include "facetflow/nodes/numerics/extrapolation.h"

#include <Eigen/Cholesky>

namespace facetflow::internal {

void Extrapolation::guess(const PackedMatrix& matrix, std::span<Float4> x,
                          std::span<Float4> residual) {
  if (rows_.empty()) {
    if (std::ranges::all_of(x, [](Float4 v) { return to_vector(v) == Vector{}; })) return;
    rows_.resize(x.size(), Row{});
  }
  Row* rows = rows_.data();
  matrix.multiply(x, [=](std::size_t i, Float4 image) {
    Float4 value = x[i];
    for (std::size_t k = 0; k < order; ++k) {
      value -= std::exchange(rows[i].values[k], value);
      image -= std::exchange(rows[i].images[k], image);
    }
  });
  const std::array<float, order> weights = best_weights(residual);
  parallel_for(x.size(), [=](std::size_t i) {
    Float4 value{};
    Float4 image{};
    for (std::size_t k = 0; k < order; ++k) {
      value += weights[k] * rows[i].values[k];
      image += weights[k] * rows[i].images[k];
    }
    x[i] = value;
    residual[i] -= image;
  });
}

std::array<float, Extrapolation::order> Extrapolation::best_weights(
    std::span<const Float4> right_side) const {
  using System = Eigen::Matrix<double, order, order + 1>;
  constexpr std::size_t chunk = 512;
  std::vector<System> parts((rows_.size() + chunk - 1) / chunk, System::Zero());
  parallel_chunks(rows_.size(), chunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = 0; k < order; ++k) {
      std::array<Float4, order + 1> sums{};
      for (std::size_t i = begin; i < end; ++i) {
#pragma GCC unroll 4
        for (std::size_t j = 0; j < order; ++j) sums[j] += rows_[i].values[k] * rows_[i].images[j];
        sums[order] += rows_[i].values[k] * right_side[i];
      }
      for (std::size_t j = 0; j <= order; ++j) {
        parts[begin / chunk](static_cast<Eigen::Index>(k), static_cast<Eigen::Index>(j)) =
            sum_of_lanes(sums[j])[0];
      }
    }
  });
  System system = System::Zero();
  for (const System& part : parts) system += part;
  // In the first few calls, the differences are not yet independent.
  system.diagonal() = system.diagonal().array() * (1 + 1e-5) + 1e-30;
  std::array<float, order> weights{};
  Eigen::Vector<float, order>::Map(weights.data()) =
      system.leftCols<order>().ldlt().solve(system.col(order)).cast<float>();
  return weights;
}

}  // namespace facetflow::internal
