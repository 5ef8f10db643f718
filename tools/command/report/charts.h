#pragma once

#include <span>
#include <string>

#include "facetflow/nodes/measure/color_map.h"

/// Small charts, as SVG to be put into a page.
namespace facetflow::report {

/// `text` with nothing in it that HTML or SVG would take for markup.
std::string as_html(std::string_view text);

/// How many `elements` have each value of `name`. The values past the 99th percentile share the
/// last bar, whose label says so.
std::string histogram_chart(std::span<const double> values, std::string_view name,
                            std::string_view elements);

/// The same for shares of the area, in even classes from the bottom of a scale to its top.
std::string shares_chart(std::span<const double> shares, const internal::ColorScale& scale,
                         std::string_view name);

/// Each value over its number, from 1. If they are few, each is written beside its point.
std::string list_chart(std::span<const double> values, std::string_view name);

}  // namespace facetflow::report
