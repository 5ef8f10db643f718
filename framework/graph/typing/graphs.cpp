#include "facetflow/framework/graph/typing/graphs.h"

#include <fmt/format.h>

#include "facetflow/framework/graph/typing/bypass.h"
#include "facetflow/framework/graph/typing/choices.h"
#include "facetflow/framework/graph/typing/loops.h"
#include "facetflow/framework/graph/typing/nodes.h"
#include "facetflow/framework/graph/typing/operands.h"
#include "facetflow/framework/graph/typing/params.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// Empty unless the value is written out.
std::string written_text(const Meaning& value) {
  if (value.is(Kind::word)) return value.text;
  if (value.is(Kind::open))
    return value.is_withdrawn || value.params.empty() ? "" : "$" + value.params.front()->name;
  if (value.is(Kind::record)) return "{…}";
  if (!value.is(Kind::list) && !value.is(Kind::entry)) return "";
  const Meaning& list = value.is(Kind::entry) ? value.items.front() : value;
  if (!list.is(Kind::list)) return written_text(list);
  std::vector<std::string> items;
  for (const Meaning& item : list.items) items.push_back(written_text(item));
  return value.is(Kind::entry) ? join(items, " | ") : "[" + join(items, ", ") + "]";
}

Outline outline_of(const Yaml& node, const Meanings& settings) {
  Outline outline;
  for (const Yaml& entry : node.items) {
    const auto given = settings.find(entry.key);
    if (given == settings.end()) continue;
    if (given->second.is(Kind::wire)) outline.inputs.push_back({entry.key, given->second.slot});
    if (std::string text = written_text(given->second); !text.empty())
      outline.settings.push_back({entry.key,
                                  text != entry.text || !text.starts_with('$') ? text : "",
                                  entry.text.starts_with('$') ? entry.text : ""});
  }
  return outline;
}

/// Makes wires of a sub-graph's inputs, and reports what its node leaves out.
void complete_settings(Typing& typing, const Document& document, const Yaml& yaml,
                       Meanings& settings, const Site& site) {
  for (const GraphInput& input : document.inputs) {
    const InputSpec spec{.name = input.name, .types = {input.type}, .required = input.required};
    const auto [entry, missing] = settings.try_emplace(input.name);
    Meaning& value = entry->second;
    if (missing && input.required) report_missing(spec, yaml, *typing.diagnostics);
    // A wire that needs converting is converted at each of its uses.
    if (!missing && input.type != nullptr)
      value = wire_to(*site.block, to_operand(typing, value, spec, site, yaml.key).slot);
    if (!input.required && !value.is(Kind::wire)) value = {.kind = Kind::absent};
  }
  for (const GraphParam& param : document.params) {
    if (!param.required()) continue;
    const auto [entry, missing] = settings.try_emplace(param.name);
    if (!missing && !entry->second.is(Kind::absent)) continue;
    entry->second = {};
    report_missing({.name = param.name, .is_param = true}, yaml, *typing.diagnostics);
  }
}

Meaning add_subgraph(Typing& typing, const ResolvedGraph& graph, const Yaml& yaml,
                     Meanings settings, const Site& site) {
  complete_settings(typing, *graph.document, yaml, settings, site);
  const auto outline = std::make_shared<Outline>(outline_of(yaml, settings));
  Site inner{site.block, site.loop, &graph.scope, site.groups, site.facade, site.is_bypassed};
  inner.groups.push_back(
      {yaml.key, yaml.find("type")->text, site.scope->prefix() + yaml.key, outline});
  for (auto& [name, value] : settings) {
    if (value.port.empty() && !value.is(Kind::wire) &&
        yaml.key_where.origin->kind != Origin::Kind::standard)
      value.port = fmt::format("{} of {}", in_quotes(name), in_quotes(yaml.key));
  }
  const bool hides_inside = graph.document->root.where.origin->kind == Origin::Kind::standard &&
                            yaml.key_where.origin->kind != Origin::Kind::standard;
  if (hides_inside) {
    inner.facade = std::make_shared<Facade>(
        Facade{inner.groups.back().full_name, inner.groups.back().type, yaml.key_where});
  }
  const Location earlier =
      typing.diagnostics->stand_in(inner.facade ? inner.facade->where : Location());
  Meaning outputs = add_graph(typing, graph, settings, inner);
  typing.diagnostics->stand_in(earlier);
  for (const Meaning& output : outputs.items)
    outline->outputs.push_back({output.field, output.slot});
  return outputs;
}

void add_nodes(Typing& typing, const std::vector<ResolvedNode>& nodes, const Site& site);

Meaning add_by_type(Typing& typing, const ResolvedNode& node, const Site& site) {
  Meanings settings;
  for (const ResolvedValue& value : node.settings)
    settings[value.yaml->key] = typing.names.evaluate(value);
  if (const auto* type = std::get_if<const NodeType*>(&node.type))
    return add_node(typing, **type, *node.yaml, settings, site);
  if (const auto* graph = std::get_if<std::unique_ptr<ResolvedGraph>>(&node.type))
    return add_subgraph(typing, **graph, *node.yaml, std::move(settings), site);
  if (const auto* choice = std::get_if<ResolvedChoice>(&node.type))
    return add_choice(typing, *choice, *node.yaml, site);
  if (const auto* loop = std::get_if<std::unique_ptr<ResolvedLoop>>(&node.type)) {
    return add_loop(typing, **loop, *node.yaml, site,
                    [&](const Site& body) { add_nodes(typing, (*loop)->nodes, body); });
  }
  return {};
}

Meaning add_bypassed(Typing& typing, const ResolvedNode& node, Site site) {
  site.is_bypassed = true;
  return bypass(typing, node, add_by_type(typing, node, site));
}

void add_nodes(Typing& typing, const std::vector<ResolvedNode>& nodes, const Site& site) {
  for (const ResolvedNode& node : nodes) {
    typing.names.defer(*node.symbol, [&] {
      const Location& where = node.yaml->key_where;
      const bool is_own = where.origin->kind != Origin::Kind::standard;
      const Location earlier = typing.diagnostics->at_node(is_own ? where : Location());
      Meaning outputs =
          node.is_bypassed ? add_bypassed(typing, node, site) : add_by_type(typing, node, site);
      typing.diagnostics->at_node(earlier);
      return outputs;
    });
  }
  for (const ResolvedNode& node : nodes) typing.names.force(*node.symbol, node.symbol->where);
}

}  // namespace

Meaning add_graph(Typing& typing, const ResolvedGraph& graph, const Meanings& settings,
                  const Site& site) {
  for (const GraphInput& input : graph.document->inputs)
    typing.names.define(*graph.scope.own(Symbol::Kind::variable, input.name),
                        settings.at(input.name));
  define_params(typing, graph, settings);
  add_nodes(typing, graph.nodes, site);
  Meaning record{.kind = Kind::record};
  for (std::size_t i = 0; i < graph.outputs.size(); ++i) {
    const std::string& name = graph.document->outputs[i].name;
    Meaning wire = to_wire(typing, typing.names.evaluate(graph.outputs[i]), name, site);
    wire.field = name;
    record.items.insert(name == "output" ? record.items.begin() : record.items.end(),
                        std::move(wire));
  }
  return record;
}

}  // namespace facetflow::internal
