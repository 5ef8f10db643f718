#pragma once

#include <span>
#include <string>

/// Small charts, as SVG to be put into a page.
namespace facetflow::report {

/// The values past the 99th percentile share the last bar.
std::string histogram_chart(std::span<const double> values);

/// Each value over its number.
std::string curve_chart(std::span<const double> values);

}  // namespace facetflow::report
