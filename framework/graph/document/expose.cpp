#include "facetflow/framework/graph/document/expose.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

Yaml yaml_of(const Value& value, const Location& where) {
  if (value.type().element == nullptr)
    return {.kind = Yaml::Kind::scalar, .where = where, .text = to_text(value)};
  Yaml list{.kind = Yaml::Kind::list, .where = where};
  for (const Value& item : value.items()) list.items.push_back(yaml_of(item, where));
  return list;
}

bool are_alike(const Yaml& a, const Yaml& b) {
  return a.text == b.text && std::ranges::equal(a.items, b.items, are_alike) &&
         std::ranges::equal(a.items, b.items, {}, &Yaml::key, &Yaml::key);
}

/// Rewrites one node and its graph's interface, as if their author had passed each setting on.
class Exposure {
 public:
  Exposure(Document& document, Yaml& node, Location where, Diagnostics& diagnostics)
      : document_(&document),
        node_(&node),
        type_(node.find("type")->text),
        where_(std::move(where)),
        diagnostics_(&diagnostics) {
    for (const Yaml& setting : node.items) written_.insert(setting.key);
  }

  void of_node(const NodeType& type) {
    for (const InputSpec& spec : type.inputs) {
      // A graph's input has one type.
      if (spec.types.size() != 1 || spec.is_map) continue;
      if (!spec.is_param) {
        expose(GraphInput{spec.name, {}, spec.types.front(), spec.required, spec.info.help},
               document_->inputs);
        continue;
      }
      GraphParam param{
          .name = spec.name, .info = {.choices = spec.exposed_choices}, .optional = !spec.required};
      if (spec.default_value)
        param.default_value =
            &document_->exposed_defaults.emplace_back(yaml_of(spec.default_value, where_));
      expose(param);
    }
  }

  void of_graph(const Document& graph) {
    for (const GraphInput& input : graph.inputs) expose(input, document_->inputs);
    for (const GraphParam& param : graph.params) {
      if (param.replaces.empty() && !has_rival(param, graph)) expose(param);
    }
  }

  /// The parameters that replace others change what a graph does by being given. So they come last,
  /// and leave alone a name that means something else already.
  void of_alternatives(const Document& graph) {
    for (const GraphParam& param : graph.params) {
      const auto own = std::ranges::find(document_->params, param.name, &GraphParam::name);
      const bool is_taken =
          (own != document_->params.end() && own->replaces.empty()) ||
          std::ranges::count(document_->inputs, param.name, &GraphInput::name) > 0 ||
          std::ranges::count(document_->outputs, param.name, &GraphOutput::name) > 0;
      if (!param.replaces.empty() && !is_taken && !has_rival(param, graph)) expose(param);
    }
  }

 private:
  /// Whether the node sets a parameter that cannot be given beside this one.
  [[nodiscard]] bool has_rival(const GraphParam& param, const Document& graph) const {
    return std::ranges::any_of(graph.params, [&](const GraphParam& other) {
      return written_.contains(other.name) && (std::ranges::count(other.replaces, param.name) > 0 ||
                                               std::ranges::count(param.replaces, other.name) > 0);
    });
  }

  /// Where two nodes expose one parameter with different defaults, each keeps its own.
  void expose(const GraphParam& param) {
    if (!expose(param, document_->params)) return;
    const auto shared = std::ranges::find(document_->params, param.name, &GraphParam::name);
    if (shared == document_->params.end() || shared->exposed_by.empty()) return;
    if (shared->default_value == nullptr || param.required() ||
        (param.default_value != nullptr && are_alike(*shared->default_value, *param.default_value)))
      return;
    shared->default_value = nullptr;
    shared->optional = true;
  }

  /// Adds `name: $name` to the node, and the setting to the graph unless that has the name. False
  /// if the node does not leave it open.
  template <class Setting>
  bool expose(Setting setting, std::vector<Setting>& settings) {
    const std::string name = setting.name;
    if (node_->find(name) != nullptr) return false;
    if (std::ranges::count(document_->outputs, name, &GraphOutput::name) > 0) {
      diagnostics_->error(where_,
                          fmt::format("it would expose {}, which is an output", in_quotes(name)),
                          "set it on the node, or rename the output");
      return false;
    }
    node_->items.push_back({.kind = Yaml::Kind::scalar,
                            .where = where_,
                            .text = "$" + name,
                            .key = name,
                            .key_where = where_});
    setting.where = where_;
    setting.exposed_by = type_;
    if (std::ranges::count(document_->inputs, name, &GraphInput::name) == 0 &&
        std::ranges::count(document_->params, name, &GraphParam::name) == 0)
      settings.push_back(std::move(setting));
    return true;
  }

  Document* document_;
  Yaml* node_;
  std::string type_;
  Location where_;
  Diagnostics* diagnostics_;
  std::set<std::string> written_;
};

}  // namespace

void expose_settings(Document& document, const Catalog& catalog, const FindGraph& find_graph,
                     Diagnostics& diagnostics) {
  const auto nodes = std::ranges::find(document.root.items, "nodes", &Yaml::key);
  if (nodes == document.root.items.end()) return;
  std::vector<std::pair<Exposure, const Document*>> subgraphs;
  for (Yaml& node : nodes->items) {
    const auto key = std::ranges::find(node.items, "expose", &Yaml::key);
    if (key == node.items.end() || node.find("type") == nullptr) continue;
    const Yaml& type = *node.find("type");
    const auto declared = catalog.nodes.find(type.text);
    const bool is_node = declared != catalog.nodes.end();
    const Document* graph = is_node ? nullptr : find_graph(type);
    // The next pass reports any other type. One with a setting of this name keeps it.
    if (!is_node && graph == nullptr) continue;
    const auto has_own = [](const auto& settings) {
      return std::ranges::count(names_of(settings), "expose") > 0;
    };
    if (is_node ? has_own(declared->second.inputs)
                : has_own(graph->inputs) || has_own(graph->params))
      continue;

    const Value wanted =
        parse_literal(key->text, type_of<bool>(), key->where, "'expose'", diagnostics);
    Exposure exposure(document, node, key->key_where, diagnostics);
    node.items.erase(key);
    if (!wanted || !wanted.as<bool>()) continue;
    if (is_node) {
      exposure.of_node(declared->second);
    } else {
      exposure.of_graph(*graph);
      subgraphs.emplace_back(std::move(exposure), graph);
    }
  }
  for (auto& [exposure, graph] : subgraphs) exposure.of_alternatives(*graph);
}

}  // namespace facetflow::internal
