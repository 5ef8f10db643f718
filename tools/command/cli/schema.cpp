#include <nlohmann/json.hpp>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/graph/document/document.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

using Schema = nlohmann::ordered_json;

Schema of_type(const Schema& type, std::string_view description = {}) {
  Schema schema{{"type", type}};
  if (!description.empty()) schema["description"] = description;
  return schema;
}

Schema closed_map(Schema properties, const std::vector<std::string>& required = {}) {
  return {{"type", "object"},
          {"properties", std::move(properties)},
          {"required", required},
          {"additionalProperties", false}};
}

Schema map_of(Schema entry) {
  return {{"type", {"object", "null"}}, {"additionalProperties", std::move(entry)}};
}

Schema either(const Schema& first, const Schema& second) {
  return {{"anyOf", {first, second}}};
}

Schema wire(std::string_view type, std::string_view help) {
  return of_type({"string", "array"}, std::string(help) + " Takes " + std::string(type) + ".");
}

/// A value of its type and range, or a string that refers to one.
Schema setting(std::string_view type, const ParamInfo& info) {
  Schema value = Schema::object();
  Schema reference = of_type("string");
  if (type.starts_with("list<")) {
    value = {{"type", "array"},
             {"items", setting(type.substr(5, type.size() - 6),
                               {.min = info.min, .above = info.above, .max = info.max})}};
    if (info.length) value["minItems"] = value["maxItems"] = *info.length;
  } else if (!info.choices.empty()) {
    value["enum"] = info.choices;
    reference["pattern"] = "^\\$|\\.";
  } else if (type == "number" || type == "integer" || type == "amount" || type == "boolean") {
    value["type"] = type == "amount" ? "integer" : type;
    if (info.min) value["minimum"] = *info.min;
    if (info.above) value["exclusiveMinimum"] = *info.above;
    if (info.max) value["maximum"] = *info.max;
  }
  Schema schema = either(value, reference);
  if (!info.help.empty()) schema["description"] = info.help;
  return schema;
}

/// The schema of a node, whose keys depend on its type.
class NodeSchema {
 public:
  void add(const std::string& type, const std::string& summary, Schema keys,
           const std::vector<std::string>& required) {
    keys["type"] = true;
    const bool can_expose = internal::find_builtin(type) == nullptr && !keys.contains("expose");
    if (can_expose) keys["expose"] = of_type("boolean", "Its other settings are the graph's own.");
    if (type != "choose" && !keys.contains("bypass"))
      keys["bypass"] = of_type("boolean", "It hands on what it takes, and does nothing.");
    Schema node = closed_map(std::move(keys), can_expose ? std::vector<std::string>() : required);
    if (can_expose) {
      node["if"] = {{"required", {"expose"}}};
      node["else"] = {{"required", required}};
    }
    types_.push_back({{"const", type}, {"description", summary}});
    cases_.push_back(
        {{"if", {{"properties", {{"type", {{"const", type}}}}}, {"required", {"type"}}}},
         {"then", std::move(node)}});
  }

  [[nodiscard]] Schema whole() const {
    return {{"type", "object"},
            {"required", {"type"}},
            {"properties", {{"type", {{"anyOf", types_}}}}},
            {"allOf", cases_}};
  }

 private:
  std::vector<Schema> types_{{{"type", "string"},
                              {"pattern", "\\.[yY][aA]?[mM][lL]$"},
                              {"description", "Another graph file."}}};
  std::vector<Schema> cases_;
};

void add_node_type(const internal::NodeType& type, NodeSchema& nodes) {
  Schema keys;
  std::vector<std::string> required;
  for (const internal::InputSpec& input : type.inputs) {
    keys[input.name] = input.is_param ? setting(input.type_names(), input.info)
                                      : wire(input.type_names(), input.info.help);
    if (input.is_map) keys[input.name]["type"] = {"object", "string"};
    if (input.required && !input.default_value) required.push_back(input.name);
  }
  nodes.add(type.name, type.summary, keys, required);
}

void add_graph_type(const internal::Plan& plan, NodeSchema& nodes) {
  Schema keys;
  std::vector<std::string> required;
  for (const auto* terminals : {&plan.inputs, &plan.params}) {
    for (const internal::Terminal& terminal : *terminals) {
      keys[terminal.name] = terminals == &plan.params ? setting(terminal.type, terminal.info)
                                                      : wire(terminal.type, terminal.info.help);
      if (terminal.required) required.push_back(terminal.name);
    }
  }
  nodes.add(plan.name, plan.description, keys, required);
}

}  // namespace

int print_schema(const Registry& registry) {
  const Schema node_map = map_of({{"$ref", "#/definitions/node"}});
  NodeSchema nodes;
  for (const internal::Builtin& builtin : internal::builtins()) {
    Schema keys;
    for (const auto& [name, help] : builtin.keys) {
      keys[std::string(name)] = name == "nodes" ? node_map : Schema::object();
      keys[std::string(name)]["description"] = help;
    }
    nodes.add(std::string(builtin.name), std::string(builtin.summary), keys, {});
  }
  for (const auto& type : registry.catalog().nodes) add_node_type(type.second, nodes);
  for (const auto& graph : registry.catalog().graphs) {
    add_graph_type(internal::compile(registry, {.graph = graph.first, .to_run = false}), nodes);
  }

  const Schema text = of_type("string");
  const Schema number = of_type("number");
  const Schema type = either({{"enum", internal::keys_of(registry.catalog().types)}},
                             {{"type", "string"}, {"pattern", "^list<.+>$"}});
  const Schema input =
      closed_map({{"type", type}, {"help", text}, {"optional", of_type("boolean")}}, {"type"});
  const Schema parameter = closed_map({{"default", true},
                                       {"help", text},
                                       {"min", number},
                                       {"max", number},
                                       {"choices", of_type("array")},
                                       {"replaces", of_type("array")},
                                       {"optional", of_type("boolean")}});
  const Schema plain = {{"not", of_type("object")}};
  Schema schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
                {"title", "facetflow graph"}};
  schema.update(closed_map(
      {{"version", {{"const", internal::graph_format_version}}},
       {"description", text},
       {"inputs", map_of(either(type, input))},
       {"params", map_of(either(plain, parameter))},
       {"nodes", node_map},
       {"outputs", map_of(either(plain, closed_map({{"from", true}, {"help", text}}, {"from"})))}},
      {"version"}));
  for (const auto& [key, wrapper] : registry.catalog().wrappers)
    schema["properties"][key] = {{"type", "string"}, {"description", wrapper.help}};
  schema["definitions"]["node"] = nodes.whole();
  print(schema.dump(1) + "\n");
  return exit_success;
}

}  // namespace facetflow::cli
