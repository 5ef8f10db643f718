#include "facetflow/nodes/denoise/spectrum/plane_waves.h"

#include <algorithm>
#include <cstring>
#include <numbers>
#include <numeric>

#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/product.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t wave_steps = PlaneWaves::steps;
constexpr std::size_t table_width = 2 * wave_steps;

constexpr int last_step = wave_steps - 1;

/// The wave with the frequencies (x + ½) π and (y + ½) π, which is also that of their negatives.
std::size_t wave_at(int x, int y) {
  const auto size = [](int k) { return static_cast<std::size_t>(k < 0 ? -1 - k : k); };
  return 2 * (size(x) * wave_steps + size(y)) + ((x < 0) == (y < 0) ? 0 : 1);
}

float power_of(const std::array<float, 2>& wave) {
  return wave[0] * wave[0] + wave[1] * wave[1];
}

/// Median powers of waves that are not `known`. Neighbours are much alike, so a few stand for all.
class Medians {
 public:
  Medians(const PlaneWaves::Spectrum& spectrum, const PlaneWaves::Lines& known)
      : spectrum_(&spectrum), known_(&known) {}

  float around(int x, int y, int reach, int stride) {
    for (int i = x - reach; i <= x + reach; i += stride) {
      for (int k = y - reach; k <= y + reach; k += stride) add(i, k);
    }
    return take_median();
  }

  float on_circle(double radius) {
    constexpr int count = 24;
    for (int i = 0; i < count; ++i) {
      const double angle = std::numbers::pi * (i + 0.5) / count;
      add(static_cast<int>(std::floor(radius * std::cos(angle))),
          static_cast<int>(radius * std::sin(angle)));
    }
    return take_median();
  }

 private:
  void add(int x, int y) {
    if (std::max({x, y, -1 - x, -1 - y}) <= last_step && !(*known_)[wave_at(x, y)])
      powers_.push_back(power_of((*spectrum_)[wave_at(x, y)]));
  }

  float take_median() {
    const float median = powers_.empty() ? 0 : median_of(powers_);
    powers_.clear();
    return median;
  }

  const PlaneWaves::Spectrum* spectrum_;
  const PlaneWaves::Lines* known_;
  std::vector<float> powers_;
};

/// The coefficients of the products of a cosine or a sine along x, by row, with one along y.
struct Products {
  float& at(std::size_t pair, bool x_sine, bool y_sine) {
    return numbers[(pair / wave_steps + (x_sine ? wave_steps : 0)) * table_width +
                   pair % wave_steps + (y_sine ? wave_steps : 0)];
  }

  std::array<float, table_width * table_width> numbers{};
};

/// By the angle sum identities, four frequencies at a time.
void fill_row(float place, float* row) {
  const float angle = std::numbers::pi_v<float> / 2 * place;
  Float4 cosines{std::cos(angle)};
  Float4 sines{std::sin(angle)};
  float cosine = cosines[0];
  float sine = sines[0];
  const auto double_the_step = [&] {
    const float next = cosine * cosine - sine * sine;
    sine *= 2 * cosine;
    cosine = next;
  };
  double_the_step();
  for (int k = 1; k < 4; ++k) {
    cosines[k] = cosines[k - 1] * cosine - sines[k - 1] * sine;
    sines[k] = sines[k - 1] * cosine + cosines[k - 1] * sine;
  }
  double_the_step();
  double_the_step();
  for (std::size_t k = 0; k < wave_steps; k += 4) {
    std::memcpy(row + k, &cosines, sizeof(Float4));
    std::memcpy(row + wave_steps + k, &sines, sizeof(Float4));
    const Float4 next = cosines * cosine - sines * sine;
    sines = sines * cosine + cosines * sine;
    cosines = next;
  }
}

}  // namespace

void PlaneWaves::set_points(std::span<const Vector> points) {
  count_ = points.size();
  for (auto* table : {&along_x_, &along_y_, &work_})
    table->resize((count_ + 3) / 4 * 4 * table_width);
  for (std::size_t i = 0; i < count_; ++i) {
    fill_row(points[i].x, &along_x_[i * table_width]);
    fill_row(points[i].y, &along_y_[i * table_width]);
  }
}

PlaneWaves::Spectrum PlaneWaves::analyze(std::span<const float> values) {
  for (std::size_t i = 0; i < count_; ++i) {
    std::array<float, table_width> row{};
    std::memcpy(row.data(), &along_y_[i * table_width], sizeof(row));
    for (float& wave : row) wave *= values[i];
    std::memcpy(&work_[i * table_width], row.data(), sizeof(row));
  }
  Products sums;
  add_product(sums.numbers.data(), {along_x_.data(), 1, table_width}, work_.data(),
              {table_width, count_, table_width});
  Spectrum spectrum{};
  for (std::size_t pair = 0; pair < wave_steps * wave_steps; ++pair) {
    const float cc = sums.at(pair, false, false);
    const float cs = sums.at(pair, false, true);
    const float sc = sums.at(pair, true, false);
    const float ss = sums.at(pair, true, true);
    spectrum[2 * pair] = {cc - ss, sc + cs};
    spectrum[2 * pair + 1] = {cc + ss, sc - cs};
  }
  return spectrum;
}

std::vector<float> PlaneWaves::synthesize(const Spectrum& spectrum) {
  Products products;
  for (std::size_t pair = 0; pair < wave_steps * wave_steps; ++pair) {
    const auto [rising_cosine, rising_sine] = spectrum[2 * pair];
    const auto [falling_cosine, falling_sine] = spectrum[2 * pair + 1];
    products.at(pair, false, false) = falling_cosine + rising_cosine;
    products.at(pair, true, true) = falling_cosine - rising_cosine;
    products.at(pair, true, false) = rising_sine + falling_sine;
    products.at(pair, false, true) = rising_sine - falling_sine;
  }
  std::ranges::fill(work_, 0.0F);
  add_product(work_.data(), {along_x_.data(), table_width}, products.numbers.data(),
              {work_.size() / table_width, table_width, table_width});
  std::vector<float> values(count_);
  for (std::size_t i = 0; i < count_; ++i) {
    const float* row = &work_[i * table_width];
    values[i] = std::transform_reduce(row, row + table_width, &along_y_[i * table_width], 0.0F);
  }
  return values;
}

PlaneWaves::Lines PlaneWaves::lines_in(const Spectrum& spectrum, float factor, const Lines& known,
                                       double reach) {
  Medians medians(spectrum, known);
  const float floor = factor * medians.around(0, 0, last_step, 4);
  Lines lines;
  for (int x = 0; x <= last_step; ++x) {
    for (int y = -last_step - 1; y <= last_step; ++y) {
      const std::size_t wave = wave_at(x, y);
      const float power = power_of(spectrum[wave]);
      if (power <= floor || known[wave]) continue;
      const double radius = std::hypot(x + 0.5, y + 0.5);
      lines[wave] = radius < reach && power > factor * medians.around(x, y, 6, 2) &&
                    power > factor * medians.on_circle(radius);
    }
  }
  return lines;
}

float PlaneWaves::loudest_floor(const Spectrum& spectrum) {
  const Lines none;
  Medians medians(spectrum, none);
  float loudest = 0;
  for (const double radius : {2.5, 4.0, 6.0, 9.0})
    loudest = std::max(loudest, medians.on_circle(radius));
  return loudest;
}

PlaneWaves::Lines PlaneWaves::lines_of_sampling(std::span<const float> weights) {
  const Spectrum spectrum = analyze(weights);
  const float least = 0.1F * std::reduce(weights.begin(), weights.end());
  Lines lines;
  for (int x = 0; x < last_step; ++x) {
    for (int y = -last_step; y < last_step; ++y) {
      if (power_of(spectrum[wave_at(x, y)]) <= least * least) continue;
      for (int i = 0; i < 9; ++i) lines.set(wave_at(x + i / 3 - 1, y + i % 3 - 1));
    }
  }
  return lines;
}

}  // namespace facetflow::internal
