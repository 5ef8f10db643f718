#include "facetflow/nodes/render/legend.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// With a true minus sign.
std::string typeset_number(double value, int digits) {
  const double size = std::abs(value);
  const bool is_whole = size >= std::pow(10.0, digits) - 0.5 && size < 1e7;
  const std::string text =
      is_whole ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value + 0.0, digits);
  return replace_all(text, "-", "−");
}

/// With the digits that tell the ends of the scale apart.
std::string scale_number(double value, const ColorScale& scale) {
  const double size = std::max(std::abs(scale.bottom()), std::abs(scale.top()));
  const double span = scale.top() - scale.bottom();
  const double more = span > 0 ? std::clamp(std::log10(size / span), 0.0, 12.0) : 0;
  return typeset_number(value, 3 + static_cast<int>(more));
}

/// The tip of the bar, from `x` on in a direction of ±1.
void draw_tip(Canvas& canvas, double x, double direction, double top, double height,
              const Rgb& color) {
  const long length = std::lround(height);
  for (long i = 0; i < length; ++i) {
    const double share = 1 - (static_cast<double>(i) + 0.5) / static_cast<double>(length);
    canvas.fill(x + direction * static_cast<double>(i) + std::min(direction, 0.0),
                top + (1 - share) * height / 2, 1, share * height, color);
  }
}

}  // namespace

std::string Legend::title() const {
  return unit.empty() || name.empty() ? name + unit : fmt::format("{} ({})", name, unit);
}

std::string Legend::bottom_label() const {
  const std::string end = scale_number(scale.bottom(), scale);
  return scale.clips_bottom()
             ? fmt::format("≤ {} (min {})", end, scale_number(scale.least(), scale))
             : end;
}

std::string Legend::top_label() const {
  const std::string end = scale_number(scale.top(), scale);
  return scale.clips_top() ? fmt::format("≥ {} (max {})", end, scale_number(scale.most(), scale))
                           : end;
}

void draw_legend(Canvas& canvas, const Strip& strip, const Legend& legend) {
  const ColorScale& scale = legend.scale;
  const double line = strip.line;
  const double length = std::round(std::clamp(strip.width - 3 * line, 2.0, 30 * line));
  const double left = std::round(strip.left + (strip.width - length) / 2);
  const double right = left + length;
  const double top = std::round(strip.top + 1.5 * line);
  const double height = std::round(0.9 * line);
  const double stroke = std::max(std::round(line / 16), 1.0);

  const double note = scale.has_gaps() ? 5 * line : 0;
  canvas.write(legend.title(), {left + length / 2, top - 1.3 * line, line, 0.5, length - 2 * note});
  if (scale.has_gaps()) {
    canvas.fill(right - height, top - 1.2 * line, height, height, scale(NAN));
    canvas.write("missing", {right - 1.3 * height, top - 1.3 * line, line, 1, note});
  }
  for (long i = 0; i < std::lround(length); ++i) {
    const auto x = static_cast<double>(i);
    canvas.fill(left + x, top, 1, height,
                scale(std::lerp(scale.bottom(), scale.top(), x / (length - 1))));
  }
  if (scale.clips_bottom()) draw_tip(canvas, left - stroke, -1, top, height, scale(scale.bottom()));
  if (scale.clips_top()) draw_tip(canvas, right + stroke, 1, top, height, scale(scale.top()));

  const std::string middle = scale.band() > 0
                                 ? "0 ± " + scale_number(scale.band(), scale)
                                 : scale_number((scale.bottom() + scale.top()) / 2, scale);
  for (const auto& [place, text] :
       {std::pair{0.0, legend.bottom_label()}, {0.5, middle}, {1.0, legend.top_label()}}) {
    canvas.fill(std::round(left + place * (length - stroke)), top + height, stroke, 0.3 * line,
                canvas.ink());
    canvas.write(text, {left + place * length + (2 * place - 1) * height, top + height + 0.4 * line,
                        line, place, place == 0.5 ? 0.2 * length : 0.4 * length + height});
  }
}

void draw_scale_bar(Canvas& canvas, const Strip& strip, double pixel_length,
                    std::string_view unit) {
  const double most = std::min(0.85 * strip.width, 14 * strip.line) * pixel_length;
  const double power = std::pow(10.0, std::floor(std::log10(most)));
  double round = power;
  for (const double step : {2, 5}) round = step * power <= most ? step * power : round;
  const double length = round / pixel_length;
  const double left = std::round(strip.left + (strip.width - length) / 2);
  const double top = std::round(strip.top + 1.9 * strip.line);
  const double height = std::round(0.35 * strip.line);
  canvas.fill(left, top, length, height, canvas.ink());
  canvas.write(fmt::format("{} {}", typeset_number(round, 6), unit),
               {left + length / 2, top + height + 0.4 * strip.line, strip.line, 0.5, strip.width});
}

}  // namespace facetflow::internal
