#include "facetflow/framework/node_type.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

std::string describe_item_limits(const ParamInfo& info) {
  if (!info.choices.empty()) return "one of " + join(info.choices, ", ");
  if (!info.extensions.empty()) return "a file ending in " + join(info.extensions, ", ");
  if (info.min && info.max) return fmt::format("from {} to {}", *info.min, *info.max);
  std::vector<std::string> parts;
  if (info.min) parts.push_back(fmt::format("at least {}", *info.min));
  if (info.above) parts.push_back(fmt::format("above {}", *info.above));
  if (info.max) parts.push_back(fmt::format("at most {}", *info.max));
  return join(parts, " and ");
}

bool allows(const ParamInfo& info, double number) {
  return (!info.min || number >= *info.min) && (!info.above || number > *info.above) &&
         (!info.max || number <= *info.max);
}

std::optional<std::string> item_violation(const ParamInfo& info, const Value& value) {
  if (value.type().element != nullptr) {
    for (const Value& item : value.items()) {
      if (auto reason = item_violation(info, item)) return reason;
    }
    return std::nullopt;
  }
  if (value.is<double>() && !std::isfinite(value.as<double>())) {
    return "must be a finite number, but is " + to_text(value);
  }
  bool allowed = true;
  if (value.is<double>()) allowed = allows(info, value.as<double>());
  if (value.is<Amount>()) {
    const auto [number, is_percent] = value.as<Amount>();
    if (is_percent && !(number > 0 && number <= 100))
      return "must be above 0% and at most 100%, but is " + to_text(value);
    allowed = is_percent || allows(info, number);
  }
  if (value.is<int>()) allowed = allows(info, value.as<int>());
  if (value.is<std::string>() && !info.choices.empty()) {
    allowed = std::ranges::count(info.choices, value.as<std::string>()) > 0;
  }
  if (value.is<OutputFile>() && !info.extensions.empty()) {
    allowed = std::ranges::count(info.extensions, extension_of(value.as<OutputFile>().path)) > 0;
  }
  if (allowed) return std::nullopt;
  return fmt::format("must be {}, but is {}", describe_item_limits(info), to_text(value));
}

std::string either_of(const std::vector<const ValueType*>& types) {
  std::vector<std::string> names;
  names.reserve(types.size());
  for (const ValueType* type : types) names.push_back(type->name);
  return join(names, " or ");
}

}  // namespace

std::string InputSpec::type_names() const {
  if (types.empty()) return "any list";
  return (is_map ? "a map of " : "") + either_of(types);
}

std::string OutputSpec::type_names() const {
  if (type != nullptr) return type->name;
  return options.empty() ? "any" : either_of(options);
}

bool NodeType::writes_files() const {
  return std::ranges::any_of(inputs, [](const InputSpec& input) {
    return !input.types.empty() && &innermost(*input.types.front()) == &type_of<OutputFile>();
  });
}

std::string describe_limits(const ParamInfo& info) {
  std::string items = describe_item_limits(info);
  if (!info.length) return items;
  return fmt::format("{} items{}{}", *info.length, items.empty() ? "" : ", each ", items);
}

std::optional<std::string> violation(const ParamInfo& info, const Value& value) {
  if (info.length && value.type().element != nullptr && value.items().size() != *info.length) {
    return fmt::format("must have {} items, but has {}", *info.length, value.items().size());
  }
  return item_violation(info, value);
}

}  // namespace facetflow::internal
