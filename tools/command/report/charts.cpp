#include "tools/command/report/charts.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/statistics.h"

namespace facetflow::report {
namespace {

constexpr double plot_width = 320;
constexpr double plot_height = 150;

struct Axis {
  double low;
  double high;
  std::string_view title;
  bool clips_low = false;
  bool clips_high = false;

  [[nodiscard]] double share(double value) const {
    return high > low ? (value - low) / (high - low) : 0;
  }

  [[nodiscard]] std::string label(double share) const {
    const bool clips = (share == 0 && clips_low) || (share == 1 && clips_high);
    const char* sign = share == 0 ? "≤ " : "≥ ";
    return fmt::format("{}{:.4g}", clips ? sign : "", std::lerp(low, high, share));
  }
};

std::string text_at(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     as_html(text));
}

/// Axes around `marks`, which have their origin at the top left of the plot. An axis without a
/// length gets no numbers.
std::string chart(const std::string& marks, const Axis& x, const Axis& y) {
  std::string labels = text_at(plot_width / 2, plot_height + 34, "middle", x.title) +
                       text_at(-56, -20, "start", y.title);
  for (const double share : {0.0, 0.5, 1.0}) {
    if (x.high > x.low)
      labels += text_at(share * plot_width, plot_height + 16, "middle", x.label(share));
    labels += text_at(-6, (1 - share) * plot_height + 4, "end", y.label(share));
  }
  return fmt::format(
      R"(<svg class="chart" viewBox="-62 -34 420 226">{}<path d="M0 0V{}H{}" fill="none" stroke="#8c959f"/>{}</svg>)",
      marks, plot_height, plot_width, labels);
}

/// Bars over even classes of a scale, in its colours.
std::string bar_chart(std::span<const double> heights, const internal::ColorScale& scale,
                      std::string_view name, std::string_view unit) {
  const Axis x{scale.bottom(), scale.top(), name, scale.clips_bottom(), scale.clips_top()};
  const Axis y{0, std::ranges::max(heights), unit};
  const double width = 1 / static_cast<double>(heights.size());
  std::string marks;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const double place = static_cast<double>(i) * width;
    const auto [red, green, blue] = scale(std::lerp(x.low, x.high, place + width / 2));
    const double height = y.share(heights[i]) * plot_height;
    marks += fmt::format(
        R"(<rect x="{:.1f}" y="{:.1f}" width="7" height="{:.1f}" fill="#{:02x}{:02x}{:02x}"/>)",
        place * plot_width, plot_height - height, height, red, green, blue);
  }
  return chart(marks, x, y);
}

}  // namespace

std::string as_html(std::string_view text) {
  std::string html;
  for (const char c : internal::printable(text)) {
    html += std::string_view("&<>\"'").find(c) != std::string_view::npos
                ? fmt::format("&#{};", int{c})
                : std::string(1, c);
  }
  return html;
}

std::string histogram_chart(std::span<const double> values, std::string_view name,
                            std::string_view elements) {
  const internal::ColorScale scale(values, {.centers_on_zero = false});
  const Axis x{scale.bottom(), scale.top()};
  std::array<double, 40> counts{};
  constexpr double bars = counts.size();
  for (const double value : values) {
    if (std::isnan(value)) continue;
    ++counts[static_cast<std::size_t>(std::clamp(x.share(value) * bars, 0.0, bars - 1))];
  }
  return bar_chart(counts, scale, name, elements);
}

std::string shares_chart(std::span<const double> shares, const internal::ColorScale& scale,
                         std::string_view name) {
  std::vector<double> percentages;
  for (const double share : shares) percentages.push_back(100 * share);
  return bar_chart(percentages, scale, name, "% of the area");
}

std::string list_chart(std::span<const double> values, std::string_view name) {
  const internal::Statistics range = internal::statistics_of(values, 1);
  if (range.count == 0) return "";
  const bool are_few = values.size() <= 8;
  const auto count = static_cast<double>(values.size());
  const Axis x = are_few ? Axis{0.5, count + 0.5} : Axis{1, count};
  const Axis y{range.min, range.max, name};
  std::string points;
  std::string marks;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double across = x.share(static_cast<double>(i + 1)) * plot_width;
    if (are_few) marks += text_at(across, plot_height + 16, "middle", std::to_string(i + 1));
    if (std::isnan(values[i])) continue;
    const double down = (1 - y.share(values[i])) * plot_height;
    points += fmt::format("{:.1f},{:.1f} ", across, down);
    if (!are_few) continue;
    marks +=
        fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" fill="#0969da"/>{})", across, down,
                    text_at(across, down - 9, "middle", fmt::format("{:.3g}", values[i])));
  }
  return chart(
      fmt::format(R"(<polyline points="{}" fill="none" stroke="#0969da" stroke-width="2"/>{})",
                  points, marks),
      are_few ? Axis{0, 0, "entry"} : Axis{1, count, "entry"}, y);
}

}  // namespace facetflow::report
