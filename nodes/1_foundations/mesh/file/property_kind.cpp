#include "facetflow/nodes/mesh/file/property_kind.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

bool is_named_like_labels(const std::string& name) {
  return name == "id" || name.ends_with("_id") ||
         std::ranges::any_of(
             std::array{"label", "class", "segment", "material"},
             [&](const char* word) { return name.find(word) != std::string::npos; });
}

bool has_fractions(const Attribute& column) {
  const auto is_fraction = [&](std::size_t row) { return std::abs(std::fmod(column[row], 1)) > 0; };
  return parallel_find(column.size(), is_fraction) < column.size();
}

}  // namespace

PropertyKind kind_of(const Attribute& column, const std::vector<Attribute>& all) {
  if (std::ranges::count(color_columns(all), &column) > 0) return PropertyKind::color;
  if (std::ranges::count(normal_columns(all), &column) > 0) return PropertyKind::direction;
  const std::string name = lowercase(column.name);
  const bool is_packed = name == "rgb" || name == "rgba";  // As point-cloud tools write colours.
  const bool is_label = column.is_list() || is_integer(column.type) || is_packed ||
                        (is_named_like_labels(name) && !has_fractions(column));
  return is_label ? PropertyKind::label : PropertyKind::quantity;
}

}  // namespace facetflow::internal
