#include "facetflow/nodes/denoise/spectrum/faint_noise.h"

#include <algorithm>
#include <numbers>
#include <ranges>

#include "facetflow/nodes/denoise/spectrum/patterns.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/tabulate.h"

// The mean M of a pixel's four neighbours scales a wave (u, v) by x = (cos u + cos v) / 2. Bands
// and filters are functions of x, and act on the bends (M − I) z.

namespace facetflow::internal {
namespace {

constexpr std::size_t band_count = 7;
constexpr std::size_t series_degree = 22;
using Spectrum = std::array<double, band_count>;

/// The share that each band has of the waves at x, finest first. The last has all wide waves.
Spectrum shares_at(double x) {
  Spectrum shares{};
  for (std::size_t band = 0; band < band_count; ++band) {
    const double middle = 2.6 - 0.34 * static_cast<double>(band);
    shares[band] = std::exp(-std::pow((std::acos(x) - middle) / 0.22, 2) / 2);
  }
  const double total = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= total;
  return shares;
}

/// The mean square in each band of the bends of white noise with a variance of 1.
Spectrum white_spectrum() {
  constexpr int steps = 24;
  const auto cosine = [](int step) { return std::cos(std::numbers::pi * (step + 0.5) / steps); };
  Spectrum sums{};
  for (int i = 0; i < steps * steps; ++i) {
    const double x = (cosine(i / steps) + cosine(i % steps)) / 2;
    const Spectrum shares = shares_at(x);
    for (std::size_t band = 0; band < band_count; ++band)
      sums[band] += std::pow(shares[band] * (x - 1) / steps, 2);
  }
  return sums;
}

/// The pixels that have a neighbour on each side in their row and their column.
struct Crosses {
  Crosses(const Mesh& mesh, const VertexVectors& rays) {
    const Connectivity& connectivity = mesh.connectivity();
    const auto length = [&](Index halfedge) {
      const Index tail = connectivity.tail(halfedge);
      const Point edge = mesh.points()[connectivity.head(halfedge)] - mesh.points()[tail];
      return squared_norm(cross(edge, rays[tail].as<double>()));
    };
    arms = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      std::array<Index, 4> ends{};
      std::size_t count = 0;
      for (const Index halfedge : connectivity.fan(vertex)) {
        // The longest side of a face is its cell's diagonal.
        if (length(halfedge) > std::max(length(next_of(halfedge)), length(previous_of(halfedge))))
          continue;
        ends[count++ % 4] = connectivity.head(halfedge);
      }
      return count == 4 && !connectivity.on_border(vertex) && is_even(mesh, vertex, ends, rays)
                 ? std::optional(ends)
                 : std::nullopt;
    });
    for (Index vertex = 0; vertex < arms.size(); ++vertex) {
      if (!is_in_core(connectivity, vertex)) continue;
      ++pixels;
      if (arms[vertex]) inner.push_back(vertex);
    }
    mean = PackedMatrix({arms.size(), [&](std::size_t vertex, RowBuilder<float>& row) {
                           if (const auto& ends = arms[vertex]) {
                             for (const Index end : *ends) row.append(end, 0.25F);
                           }
                         }});
  }

  static Point bend_of(const Mesh& mesh, std::size_t vertex, const std::array<Index, 4>& ends) {
    Point sum{};
    for (const Index end : ends) sum += mesh.points()[end] - mesh.points()[vertex];
    return sum / 4;
  }

  /// Whether the arms cancel as seen along the ray.
  static bool is_even(const Mesh& mesh, std::size_t vertex, const std::array<Index, 4>& ends,
                      const VertexVectors& rays) {
    const Point ray = rays[vertex].as<double>();
    const Point arm = mesh.points()[ends[0]] - mesh.points()[vertex];
    return norm(cross(bend_of(mesh, vertex, ends), ray)) < 0.01 * norm(cross(arm, ray));
  }

  Buffer<std::optional<std::array<Index, 4>>> arms;
  std::size_t pixels = 0;  ///< In a tile, this and those are only its core's.
  std::vector<Index> inner;
  PackedMatrix mean;
};

/// The variance of the noise. Edges do not raise a median, and a grid's own roughness still falls
/// towards the finest band.
double floor_of(std::span<const Buffer<Float4>> bands, std::span<const Index> inner) {
  const Spectrum white = white_spectrum();
  const auto level_in = [&](std::size_t band) {
    std::vector<float> sizes;
    for (const Index vertex : inner) sizes.push_back(std::abs(bands[band][vertex][0]));
    return std::pow(median_of(sizes) / 0.6745, 2) / white[band];
  };
  const double finest = level_in(0);
  const double next = level_in(1);
  const double chance = 12 / std::sqrt(static_cast<double>(inner.size()));
  return next < (1.15 + chance) * finest ? std::min(finest, next) : 0;
}

/// By vertex: 1 where the fine bands are at the floor. It is less where they are silent, and where
/// an edge or a border rings in them.
Buffer<float> plainness(const Connectivity& connectivity, const Buffer<Float4>& band,
                        double usual) {
  const Buffer<Float4> powers = averaged(
      connectivity, tabulate(band.size(), [&](std::size_t i) { return band[i] * band[i]; }), 16);
  return tabulate(band.size(), [&](std::size_t i) {
    const double ratio = powers[i][0] / usual;
    return static_cast<float>(std::clamp(std::min(10 * ratio - 0.5, 2.5 - ratio / 2), 0.0, 1.0));
  });
}

/// By band: the share of the result's power that the input's relief cannot account for.
Spectrum excess_of(std::span<const Buffer<Float4>> bands, std::span<const Index> inner,
                   std::span<const float> weights, double floor) {
  constexpr double caution = 0.85;
  const Spectrum white = white_spectrum();
  Spectrum excess{};
  for (std::size_t band = 0; band + 1 < band_count; ++band) {
    Point powers{};
    for (const Index vertex : inner) {
      const Float4 values = bands[band][vertex];
      powers += weights[vertex] * Point{values[0] * values[0], values[1] * values[1], 1};
    }
    const double relief = std::max(powers.x - caution * floor * white[band] * powers.z, 0.0);
    excess[band] = powers.y > relief ? 1 - relief / powers.y : 0;
  }
  return excess;
}

}  // namespace

Mesh remove_faint_noise(const Mesh& denoised, const Mesh& noisy, const PixelGrid& grid) {
  const Crosses crosses(noisy, grid.rays);
  if (of_whole("few crosses", [&] {
        return crosses.inner.size() < std::max<std::size_t>(crosses.pixels / 2, 500);
      }))
    return denoised;
  const double unit = mesh_unit(noisy);
  // A pattern fills only a few waves of its band, and must not spare the noise in the others.
  // Fitted to the input, it would take some of that noise along.
  const Buffer<double> pattern = pattern_heights(denoised, grid);
  const auto bends = tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
    const auto& ends = crosses.arms[vertex];
    if (!ends) return Float4{};
    double regular = 0;
    for (const Index end : *ends) regular += (pattern[end] - pattern[vertex]) / 4;
    const auto of = [&](const Mesh& mesh) {
      return dot(Crosses::bend_of(mesh, vertex, *ends), grid.rays[vertex].as<double>()) - regular;
    };
    return sample_record(Point{of(noisy), of(denoised), 0} / unit, 0);
  });
  std::vector<Series> series;
  for (std::size_t band = 0; band + 1 < band_count; ++band)
    series.push_back(chebyshev_series([&](double x) { return shares_at(x)[band]; }, series_degree));
  const std::vector<Buffer<Float4>> bands = filtered(crosses.mean, bends, series);

  const double floor = of_whole("floor", [&] { return floor_of(bands, crosses.inner); });
  // Less than this is a file's rounding.
  if (!(floor > 1e-7)) return denoised;
  const Buffer<float> shares =
      plainness(noisy.connectivity(), bands[1], floor * white_spectrum()[1]);
  const Spectrum excess =
      of_whole("excess", [&] { return excess_of(bands, crosses.inner, shares, floor); });
  const auto removal = [&](double x) {
    return std::transform_reduce(excess.begin(), excess.end(), shares_at(x).begin(), 0.0) /
           std::min(x - 1, -0.1);
  };
  const Buffer<Float4> noise =
      filtered(crosses.mean, bends, std::array{chebyshev_series(removal, series_degree)}).front();
  return denoised.with_points(tabulate(noise.size(), [&](std::size_t i) {
    return denoised.points()[i] - shares[i] * unit * noise[i][1] * grid.rays[i].as<double>();
  }));
}

}  // namespace facetflow::internal
