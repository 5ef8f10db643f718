#include "facetflow/nodes/sd/sizes.h"

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/gaussian.h"

namespace facetflow::internal {

Extent Extent::of(const Samples& samples) {
  const double area = parallel_sum(samples.records.size(), [&](std::size_t i) {
    return static_cast<double>(samples.records[i][3]);
  });
  return {.spacing = samples.spacing() * samples.unit, .width = std::sqrt(area) / 2 * samples.unit};
}

std::vector<double> Extent::spread(int count) const {
  require_positive(count, "count");
  if (!(width > 0 && spacing > 0)) throw Error("the mesh has no area, and so no scales");
  const double ratio = std::max(width / spacing, 2.0);
  std::vector<double> sizes;
  for (int k = count; k > 0; --k) sizes.push_back(spacing * std::pow(ratio, k / (count + 1.0)));
  return sizes;
}

void Extent::warn_of(double size, const Warn& warn) const {
  if (!warn) return;
  if (size < spacing) {
    warn(
        fmt::format("a size of {:g} is less than the {:.3g} between samples, so little will "
                    "change; it is in the file's units",
                    size, spacing));
  } else if (size > 4 * width) {
    warn(fmt::format(
        "a size of {:g} is far more than the whole mesh, which is about {:.2g} wide; it is "
        "in the file's units",
        size, width));
  }
}

Input<double> size_param(NodeDeclaration& node) {
  return node.required_param<double>(
      "size",
      {.help = "The width of the detail to remove.", .unit = "the file's units", .above = 0});
}

Input<int> count_param(NodeDeclaration& node) {
  return node.param("count", 3, {.help = "How many widths.", .min = 1, .max = 100});
}

}  // namespace facetflow::internal
