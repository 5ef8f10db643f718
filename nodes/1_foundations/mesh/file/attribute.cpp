#include "facetflow/nodes/mesh/file/attribute.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

double nearest_of(ScalarType type, double value) {
  return visit_scalar(type, [value]<class T>(T) {
    using Range = std::numeric_limits<T>;
    if (!std::isfinite(value)) return value;
    auto most = static_cast<double>(Range::max());
    if (Range::digits > std::numeric_limits<double>::digits) most = std::nextafter(most, 0);
    const double within = std::clamp(value, static_cast<double>(Range::lowest()), most);
    return Range::is_integer ? std::round(within) : static_cast<double>(static_cast<T>(within));
  });
}

bool fits(ScalarType type, double value) {
  if (is_integer(type)) return std::isfinite(value) && nearest_of(type, value) == value;
  // The largest float marks missing values in many files. No rounding of its digits is above this.
  constexpr double largest_as_text = 3.403e38;
  return type == ScalarType::float64 || !std::isfinite(value) || std::abs(value) <= largest_as_text;
}

void Attribute::push_back(double value) {
  visit_scalar(type, [&]<class T>(T) {
    const auto typed = static_cast<T>(std::is_same_v<T, float> ? nearest_of(type, value) : value);
    bytes.resize(bytes.size() + sizeof typed);
    std::memcpy(&bytes[bytes.size() - sizeof typed], &typed, sizeof typed);
  });
}

void Attribute::set(std::size_t index, double value) {
  visit_scalar(type, [&]<class T>(T) {
    const auto typed = static_cast<T>(nearest_of(type, value));
    std::memcpy(&bytes[index * sizeof typed], &typed, sizeof typed);
  });
}

void Attribute::append(const Attribute& other, std::size_t first, std::size_t count) {
  const char* begin = other.bytes.data() + first * size_of(type);
  bytes.insert(bytes.end(), begin, begin + count * size_of(type));
}

std::optional<Attribute> converted(const Attribute& column, ScalarType type) {
  constexpr double first_gap = 0x1p53;  // Among the whole numbers that a double holds.
  Attribute result{.name = column.name,
                   .type = type,
                   .untyped = column.untyped,
                   .starts = column.starts,
                   .count_type = column.count_type};
  for (std::size_t i = 0; i < column.size(); ++i) {
    const double value = column[i];
    if (!(std::abs(value) < first_gap) || nearest_of(type, value) != value) return std::nullopt;
    result.push_back(value);
  }
  return result;
}

Attribute gathered(const Attribute& column, std::span<const Index> rows) {
  Attribute result{.name = column.name,
                   .type = column.type,
                   .untyped = column.untyped,
                   .reaches_255 = column.reaches_255,
                   .count_type = column.count_type,
                   .kind = column.kind};
  if (!column.is_list()) {
    const std::size_t size = size_of(column.type);
    result.bytes.assign(rows.size() * size, 0);
    parallel_for(rows.size(), [&](std::size_t i) {
      if (rows[i] != no_index)
        std::memcpy(&result.bytes[i * size], &column.bytes[rows[i] * size], size);
    });
    return result;
  }
  result.starts.push_back(0);
  for (const Index row : rows) {
    if (row != no_index)
      result.append(column, column.starts[row], column.starts[row + 1] - column.starts[row]);
    result.starts.push_back(static_cast<std::uint32_t>(result.size()));
  }
  return result;
}

void append_rows(Attribute& column, const Attribute& more) {
  const auto first = static_cast<std::uint32_t>(column.size());
  for (std::size_t row = 1; row < more.starts.size(); ++row)
    column.starts.push_back(first + more.starts[row]);
  if (size_of(more.count_type) > size_of(column.count_type)) column.count_type = more.count_type;
  if (column.type == more.type) {
    column.append(more, 0, more.size());
    return;
  }
  if (column.type != ScalarType::float64) {
    Attribute wide;
    for (std::size_t i = 0; i < column.size(); ++i) wide.push_back(column[i]);
    column.type = wide.type;
    column.bytes = std::move(wide.bytes);
  }
  for (std::size_t i = 0; i < more.size(); ++i) column.push_back(more[i]);
}

const Attribute* find_attribute(const std::vector<Attribute>& attributes, std::string_view name) {
  const auto attribute = std::ranges::find(attributes, name, &Attribute::name);
  return attribute != attributes.end() ? &*attribute : nullptr;
}

std::vector<const Attribute*> find_attributes(const std::vector<Attribute>& attributes,
                                              std::initializer_list<std::string_view> names) {
  std::vector<const Attribute*> found;
  for (const std::string_view name : names) {
    found.push_back(find_attribute(attributes, name));
    if (found.back() == nullptr || found.back()->is_list()) return {};
  }
  return found;
}

}  // namespace facetflow::internal
