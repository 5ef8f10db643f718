#include "facetflow/framework/registry.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/support/text.h"

namespace facetflow {

using internal::Value;

internal::Conversion internal::Catalog::conversion(const ValueType* from,
                                                   const ValueType* to) const {
  const auto entry = conversions.find({from, to});
  return entry != conversions.end() ? entry->second : nullptr;
}

std::string internal::Catalog::color_of(const ValueType& type) const {
  if (is_literal(type)) return "#6e7781";
  const std::string& name = innermost(type).name;
  if (const auto known = colors.find(name); known != colors.end()) return known->second;
  return fmt::format("#{:06x}", 0x181818 + (digest_of(name).low & 0x7f7f7fU));
}

namespace {

Value as_whole(const Value& value) {
  const double number = value.as<double>();
  if (number != std::trunc(number) || std::abs(number) > std::numeric_limits<int>::max())
    throw Error("must be a whole number, but is " + to_text(value));
  return Value::of(static_cast<int>(number));
}

/// From a whole number of either type, or a list of them.
Value as_amount(const Value& value) {
  if (value.type().element == nullptr)
    return Value::of(Amount{1.0 * (value.is<int>() ? value : as_whole(value)).as<int>(), false});
  Value::List items;
  for (const Value& item : value.items()) items.push_back(as_amount(item).with_key(item.key()));
  return Value::list(internal::type_of<Amount>(), std::move(items));
}

}  // namespace

Registry::Registry() {
  using internal::type_of;
  const auto as_number = [](const Value& whole) { return Value::of<double>(whole.as<int>()); };
  add_conversions<int, double>(as_number, as_whole);
  catalog_.conversions[{&type_of<int>(), &type_of<Amount>()}] = as_amount;
  catalog_.conversions[{&type_of<double>(), &type_of<Amount>()}] = as_amount;
  catalog_.conversions[{&type_of<std::vector<int>>(), &type_of<std::vector<Amount>>()}] = as_amount;
  add_type(internal::type_of<bool>());
  add_type(internal::type_of<int>());
  add_type(internal::type_of<double>());
  add_type(internal::type_of<std::string>());
}

void Registry::add_node(const std::string& family, const std::string& name,
                        const std::function<void(NodeDeclaration&)>& declare) {
  claim(name);
  internal::NodeType type{.name = name, .family = family, .plugin = plugin_};
  NodeDeclaration declaration(type);
  declare(declaration);
  if (type.summary.empty() || !type.run) {
    throw Error(fmt::format("{}: a node must call describe() and run()", name));
  }
  for (const internal::InputSpec& input : type.inputs) {
    for (const internal::ValueType* accepted : input.types) add_type(*accepted);
  }
  for (const internal::OutputSpec& output : type.outputs) {
    if (output.type != nullptr) add_type(*output.type);
    for (const internal::ValueType* option : output.options) add_type(*option);
  }
  catalog_.nodes.emplace(name, std::move(type));
}

void Registry::add_graph(const std::string& name, std::string yaml) {
  claim(name);
  catalog_.graphs.emplace(name, std::move(yaml));
}

void Registry::add_plugin(void (*add_to)(Registry&), const internal::Digest& identity) {
  plugin_ = identity;
  add_to(*this);
  plugin_ = {};
}

void Registry::add_wrapper(const std::string& key, internal::Wrapper wrapper) {
  catalog_.wrappers.emplace(key, std::move(wrapper));
}

void Registry::mark_as_standard() {
  for (auto& node : catalog_.nodes) node.second.is_standard = true;
  standard_ = internal::keys_of(catalog_.nodes);
  for (const auto& graph : catalog_.graphs) standard_.push_back(graph.first);
}

void Registry::rename_standard(const std::string& name, const std::string& new_name) {
  claim(new_name);
  if (auto node = catalog_.nodes.extract(name)) {
    node.key() = node.mapped().name = new_name;
    catalog_.nodes.insert(std::move(node));
  }
  if (auto graph = catalog_.graphs.extract(name)) {
    graph.key() = new_name;
    catalog_.graphs.insert(std::move(graph));
  }
  std::ranges::replace(standard_, name, new_name);
  for (auto& [graph, yaml] : catalog_.graphs) {
    if (std::ranges::count(standard_, graph) == 0) continue;
    yaml = internal::replace_all(yaml, fmt::format("{{type: {},", name),
                                 fmt::format("{{type: {},", new_name));
  }
  for (auto& [wire, port] : catalog_.types) {
    for (std::string* node : {&port.reader, &port.writer, &port.opener}) {
      if (*node == name) *node = new_name;
    }
  }
  for (auto& [key, wrapper] : catalog_.wrappers) {
    for (std::string* node : {&wrapper.before.type, &wrapper.after.type}) {
      if (*node == name) *node = new_name;
    }
  }
}

void Registry::claim(const std::string& name) {
  if (std::ranges::count(standard_, name) > 0) rename_standard(name, "standard_" + name);
  if (catalog_.nodes.contains(name) || catalog_.graphs.contains(name) ||
      internal::find_builtin(name) != nullptr) {
    throw Error(fmt::format("the name '{}' is taken", name));
  }
}

void Registry::add_type(const internal::ValueType& type) {
  const internal::ValueType& item = internal::innermost(type);
  const auto entry = catalog_.types.try_emplace(item.name, internal::PortType{.type = &item}).first;
  if (entry->second.type != &item) {
    throw Error(fmt::format("two C++ types have the wire name '{}'", item.name));
  }
}

}  // namespace facetflow
