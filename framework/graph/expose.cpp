#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/graph/document.h"
#include "facetflow/framework/graph/limits.h"
#include "facetflow/framework/graph/literal.h"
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

/// Rewrites one node and its graph's interface, as if their author had passed each setting on.
class Exposure {
 public:
  Exposure(Document& document, Yaml& node, Location where, Diagnostics& diagnostics)
      : document_(&document),
        node_(&node),
        type_(node.find("type")->text),
        where_(std::move(where)),
        diagnostics_(&diagnostics) {}

  void of_node(const NodeType& type) {
    for (const InputSpec& spec : type.inputs) {
      // A graph's input has one type.
      if (spec.types.size() != 1 || spec.is_map || !pass_on(spec.name)) continue;
      if (!spec.is_param) {
        document_->inputs.push_back(
            {spec.name, where_, spec.types.front(), spec.required, spec.info.help, type_});
        continue;
      }
      const Yaml* default_value =
          spec.default_value
              ? &document_->exposed_defaults.emplace_back(yaml_of(spec.default_value, where_))
              : nullptr;
      document_->params.push_back({spec.name,
                                   where_,
                                   default_value,
                                   {.choices = spec.exposed_choices},
                                   !spec.required,
                                   type_});
    }
  }

  void of_graph(const Document& graph) {
    const auto copy = [&](const auto& theirs, auto& ours) {
      for (const auto& setting : theirs) {
        if (!pass_on(setting.name)) continue;
        ours.push_back(setting);
        ours.back().where = where_;
        ours.back().exposed_by = type_;
      }
    };
    copy(graph.inputs, document_->inputs);
    copy(graph.params, document_->params);
  }

 private:
  /// Adds `name: $name` to the node, unless it sets that. True if the graph has yet to declare it.
  bool pass_on(const std::string& name) {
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
    return std::ranges::count(document_->inputs, name, &GraphInput::name) == 0 &&
           std::ranges::count(document_->params, name, &GraphParam::name) == 0;
  }

  Document* document_;
  Yaml* node_;
  std::string type_;
  Location where_;
  Diagnostics* diagnostics_;
};

}  // namespace

void DocumentLoader::expose_settings(Document& document) {
  const auto nodes = std::ranges::find(document.root.items, "nodes", &Yaml::key);
  if (nodes == document.root.items.end()) return;
  for (Yaml& node : nodes->items) {
    const auto key = std::ranges::find(node.items, "expose", &Yaml::key);
    if (key == node.items.end() || node.find("type") == nullptr) continue;
    const Yaml type = *node.find("type");
    const auto declared = catalog_->nodes.find(type.text);
    const bool is_node = declared != catalog_->nodes.end();
    if (exposing_ >= limits::graph_depth) {
      diagnostics_->fatal(type.where, fmt::format("graphs within graphs are limited to {} levels",
                                                  limits::graph_depth));
    }
    ++exposing_;
    const Document* graph =
        !is_node && names_graph(type.text) ? load(type.text, type.where) : nullptr;
    --exposing_;
    // The compiler reports any other type. One with a setting of this name keeps it.
    if (!is_node && graph == nullptr) continue;
    const auto has_own = [](const auto& settings) {
      return std::ranges::count(names_of(settings), "expose") > 0;
    };
    if (is_node ? has_own(declared->second.inputs)
                : has_own(graph->inputs) || has_own(graph->params))
      continue;

    const Value wanted =
        parse_literal(key->text, type_of<bool>(), key->where, "'expose'", *diagnostics_);
    Exposure exposure(document, node, key->key_where, *diagnostics_);
    node.items.erase(key);
    if (!wanted || !wanted.as<bool>()) continue;
    if (is_node) {
      exposure.of_node(declared->second);
    } else {
      exposure.of_graph(*graph);
    }
  }
}

}  // namespace facetflow::internal
