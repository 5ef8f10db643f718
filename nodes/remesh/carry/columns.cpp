#include "facetflow/nodes/remesh/carry/columns.h"

#include <limits>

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

Attribute gathered(const Attribute& column, std::span<const Index> rows) {
  Attribute result{.name = column.name,
                   .type = column.type,
                   .untyped = column.untyped,
                   .count_type = column.count_type};
  const std::size_t size = size_of(column.type);
  if (!column.is_list()) {
    result.bytes.resize(rows.size() * size);
    parallel_for(rows.size(), [&](std::size_t i) {
      std::memcpy(&result.bytes[i * size], &column.bytes[rows[i] * size], size);
    });
    return result;
  }
  result.starts.push_back(0);
  for (const Index row : rows) {
    result.bytes.insert(result.bytes.end(), column.bytes.data() + column.starts[row] * size,
                        column.bytes.data() + column.starts[row + 1] * size);
    result.starts.push_back(static_cast<std::uint32_t>(result.size()));
  }
  return result;
}

void set_value(Attribute& column, std::size_t row, double value) {
  visit_scalar(column.type, [&]<class T>(T) {
    using Range = std::numeric_limits<T>;
    if (std::isfinite(value)) value = std::clamp<double>(value, Range::lowest(), Range::max());
    const auto typed = static_cast<T>(Range::is_integer ? std::round(value) : value);
    std::memcpy(&column.bytes[row * sizeof typed], &typed, sizeof typed);
  });
}

}  // namespace facetflow::internal
