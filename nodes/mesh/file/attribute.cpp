#include "facetflow/nodes/mesh/file/attribute.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace facetflow::internal {

bool fits(ScalarType type, double value) {
  return visit_scalar(type, [value]<class T>(T) {
    if (std::is_floating_point_v<T> && !std::isfinite(value)) return true;
    return value >= std::numeric_limits<T>::lowest() && value <= std::numeric_limits<T>::max() &&
           (std::is_floating_point_v<T> || value == std::trunc(value));
  });
}

void Attribute::push_back(double value) {
  visit_scalar(type, [&]<class T>(T) {
    const auto typed = static_cast<T>(value);
    bytes.resize(bytes.size() + sizeof typed);
    std::memcpy(&bytes[bytes.size() - sizeof typed], &typed, sizeof typed);
  });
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
