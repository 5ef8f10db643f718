#pragma once

#include <limits>
#include <span>

namespace facetflow::internal {

/// Of the values that are not missing, each counted once. Without any, all but two are missing too.
struct Statistics {
  static constexpr double missing = std::numeric_limits<double>::quiet_NaN();

  std::size_t count = 0;
  double sum = 0;
  double min = missing;
  double max = missing;
  double mean = missing;
  double deviation = missing;  ///< The root mean square of the differences from the mean.
  double median = missing;
  double quantile = missing;
};

/// The quantile for `share`, like the median, lies linearly between the two nearest values.
Statistics statistics_of(std::span<const double> values, double share);

}  // namespace facetflow::internal
