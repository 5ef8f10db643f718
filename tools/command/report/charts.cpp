#include "tools/command/report/charts.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "facetflow/nodes/fields/statistics.h"
#include "facetflow/nodes/measure/color_map.h"

namespace facetflow::report {
namespace {

constexpr double plot_width = 320;
constexpr double plot_height = 150;

struct Axis {
  double low;
  double high;

  [[nodiscard]] double share(double value) const {
    return high > low ? (value - low) / (high - low) : 0;
  }
};

/// Axes around `marks`, which have their origin at the top left of the plot.
std::string chart(const std::string& marks, const Axis& x, const Axis& y) {
  std::string labels;
  for (const double share : {0.0, 0.5, 1.0}) {
    labels += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{:.3g}</text>)"
                          R"(<text x="-6" y="{}" text-anchor="end">{:.4g}</text>)",
                          share * plot_width, plot_height + 16, std::lerp(x.low, x.high, share),
                          (1 - share) * plot_height + 4, std::lerp(y.low, y.high, share));
  }
  return fmt::format(
      R"(<svg class="chart" viewBox="-62 -10 410 184">{}<path d="M0 0V{}H{}" fill="none" stroke="#8c959f"/>{}</svg>)",
      marks, plot_height, plot_width, labels);
}

}  // namespace

std::string histogram_chart(std::span<const double> values) {
  const internal::ColorScale scale(values, {.centers_on_zero = false});
  const Axis x{scale.bottom(), scale.top()};
  std::array<double, 40> counts{};
  constexpr double bars = counts.size();
  for (const double value : values) {
    if (std::isnan(value)) continue;
    ++counts[static_cast<std::size_t>(std::clamp(x.share(value) * bars, 0.0, bars - 1))];
  }
  const Axis y{0, std::ranges::max(counts)};
  std::string marks;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double place = static_cast<double>(i) / bars;
    const auto [red, green, blue] = scale(std::lerp(x.low, x.high, place));
    const double height = y.share(counts[i]) * plot_height;
    marks += fmt::format(
        R"(<rect x="{:.1f}" y="{:.1f}" width="7" height="{:.1f}" fill="#{:02x}{:02x}{:02x}"/>)",
        place * plot_width, plot_height - height, height, red, green, blue);
  }
  return chart(marks, x, y);
}

std::string curve_chart(std::span<const double> values) {
  const Axis x{0, static_cast<double>(values.size() - 1)};
  const internal::Statistics range = internal::statistics_of(values, 1);
  if (range.count == 0) return "";
  const Axis y{range.min, range.max};
  std::string points;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    points += fmt::format("{:.1f},{:.1f} ", x.share(static_cast<double>(i)) * plot_width,
                          (1 - y.share(values[i])) * plot_height);
  }
  return chart(
      fmt::format(R"(<polyline points="{}" fill="none" stroke="#0969da" stroke-width="2"/>)",
                  points),
      x, y);
}

}  // namespace facetflow::report
