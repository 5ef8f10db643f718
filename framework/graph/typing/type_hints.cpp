#include "facetflow/framework/graph/typing/type_hints.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// What a node of `type` makes of a `given`, with at most a mesh or the like beside; or null.
const ValueType* converted_by(const NodeType& type, const ValueType& given) {
  if (type.outputs.empty() || type.inputs.empty()) return nullptr;
  if (type.outputs.front().type != nullptr) {
    const bool takes_it = std::ranges::count_if(type.inputs, &InputSpec::required) == 1 &&
                          type.inputs.front().types == std::vector{&given};
    return takes_it ? type.outputs.front().type : nullptr;
  }
  if (type.inputs.size() != 2 || type.inputs.front().is_map ||
      std::ranges::count(type.inputs.back().types, &given) == 0)
    return nullptr;
  Checking use{.inputs = {{}, {.type = &given}}};
  use.outputs.resize(type.outputs.size());
  type.check(use);
  return use.outputs.front();
}

std::string some_of(std::vector<std::string> names) {
  names.resize(std::min<std::size_t>(names.size(), 4));
  return join(names, " or ");
}

}  // namespace

std::string hint_for_wire(const Typing& typing, const Meaning& wire,
                          std::span<const ValueType* const> wanted) {
  const Catalog& catalog = *typing.catalog;
  const ValueType& given = *wire.wire_type();
  const auto fits = [&](const ValueType* type) {
    return std::ranges::any_of(wanted, [&](const ValueType* own) {
      return own == type || catalog.conversion(type, own) != nullptr;
    });
  };
  std::vector<std::string> names;
  for (const Meaning& other : typing.names.other_outputs(wire)) {
    if (fits(other.wire_type())) names.push_back(printable(other.text));
  }
  if (!names.empty()) return "write " + some_of(names);
  if (given.element != nullptr && fits(given.element))
    return "use 'pick' to take one entry, or 'map' to take each";
  if (fits(&list_of(given))) return fmt::format("write a list, like [{}]", printable(wire.text));
  for (const auto& [name, type] : catalog.nodes) {
    if (fits(converted_by(type, given))) names.push_back(name);
  }
  if (!names.empty()) return fmt::format("put a node such as {} between them", some_of(names));
  for (const ValueType* type : wanted) {
    if (catalog.advise != nullptr) names.push_back(catalog.advise(given, *type));
  }
  std::erase(names, "");
  if (!names.empty()) return std::ranges::min(names, {}, &std::string::size);
  return hint_for_makers(catalog, *wanted.front());
}

std::string hint_for_makers(const Catalog& catalog, const ValueType& wanted) {
  if (&wanted == &type_of<std::vector<double>>()) return "write it like [1, 2, 0]";
  std::multimap<std::ptrdiff_t, std::string> by_needs;
  for (const auto& [name, type] : catalog.nodes) {
    const auto takes_it = [&](const InputSpec& input) {
      return std::ranges::count(input.types, &wanted) > 0;
    };
    if (!type.outputs.empty() && type.outputs.front().type == &wanted && !is_literal(wanted) &&
        std::ranges::none_of(type.inputs, takes_it))
      by_needs.emplace(std::ranges::count_if(type.inputs, &InputSpec::required), name);
  }
  std::vector<std::string> names;
  for (const auto& maker : by_needs) names.push_back(maker.second);
  if (names.empty()) return "";
  const auto port = catalog.types.find(wanted.name);
  const bool has_reader = port != catalog.types.end() && !port->second.reader.empty();
  if (has_reader) std::erase(names, port->second.reader);
  return fmt::format(
      "name a node that gives one, such as one of type {}{}; 'facetflow nodes' lists more",
      some_of(names), has_reader ? ", or " + port->second.reader + " for a file" : "");
}

}  // namespace facetflow::internal
