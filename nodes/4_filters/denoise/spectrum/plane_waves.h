#pragma once

#include <array>
#include <bitset>
#include <span>
#include <vector>

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// The Fourier transform of values at scattered points of a plane, as products of matrices.
class PlaneWaves {
 public:
  /// Along each axis, the waves have the frequencies (k + ½) π for k below this.
  static constexpr std::size_t steps = 32;

  /// For each pair of these: the cosine's and the sine's coefficient of the wave that runs towards
  /// (+, +), and of the one that runs towards (+, −).
  using Spectrum = std::array<std::array<float, 2>, 2 * steps * steps>;
  using Lines = std::bitset<2 * steps * steps>;

  /// Takes the points' x and y. Waves are told apart if the points lie within about 1 of the
  /// origin.
  void set_points(std::span<const Vector> points);

  /// Sums over the points, of each value times each wave.
  Spectrum analyze(std::span<const float> values);

  /// The sum of all waves at each point.
  std::vector<float> synthesize(const Spectrum& spectrum);

  /// The waves with `factor` times the median power: of all, of those around them, and of those as
  /// long, so that the broad hump of correlated noise gives none. The `known` ones are left out,
  /// and those over `reach` steps.
  static Lines lines_in(const Spectrum& spectrum, float factor, const Lines& known, double reach);

  /// The waves that keep step with the points themselves, and those next to them.
  Lines lines_of_sampling(std::span<const float> weights);

  /// The median power over all directions, at that length of wave where it is highest.
  static float loudest_floor(const Spectrum& spectrum);

 private:
  std::size_t count_ = 0;
  /// By point: the cosines, and then the sines. The rows are padded to a multiple of 4.
  std::vector<float> along_x_;
  std::vector<float> along_y_;
  std::vector<float> work_;
};

}  // namespace facetflow::internal
