#include "facetflow/nodes/remesh/carry/columns.h"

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

}  // namespace

bool holds_labels(const Attribute& column, const std::vector<Attribute>& all) {
  if (column.is_list()) return true;
  if (is_integer(column.type)) {
    return std::ranges::count(Colors(all).columns(), &column) == 0 &&
           std::ranges::count(normal_columns(all), &column) == 0;
  }
  const std::string name = lowercase(column.name);
  if (name == "rgb" || name == "rgba") return true;  // Point-cloud tools pack bytes into a float.
  const auto has_fraction = [&](std::size_t row) {
    return std::abs(std::fmod(column[row], 1)) > 0;
  };
  return is_named_like_labels(name) && parallel_find(column.size(), has_fraction) == column.size();
}

void set_value(Attribute& column, std::size_t row, double value) {
  visit_scalar(column.type, [&]<class T>(T) {
    const auto typed = static_cast<T>(nearest_of(column.type, value));
    std::memcpy(&column.bytes[row * sizeof typed], &typed, sizeof typed);
  });
}

}  // namespace facetflow::internal
