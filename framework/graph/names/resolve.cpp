#include "facetflow/framework/graph/names/resolve.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/graph/names/hints.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

std::string suggest_type(const std::string& name, const Catalog& catalog) {
  std::vector<std::string> types = names_of(builtins());
  for (const auto& node : catalog.nodes) types.push_back(node.first);
  for (const auto& graph : catalog.graphs) types.push_back(graph.first);
  return closest(name, types) ? suggest(name, types, "types")
                              : "'facetflow nodes' lists the types; a graph file ends in .yaml";
}

const Yaml* type_of_node(const Yaml& node) {
  const Yaml* type = node.find("type");
  return type != nullptr && type->is(Yaml::Kind::scalar) ? type : nullptr;
}

/// In `{value: min(a, b)}`, YAML ends the value at the comma.
bool is_cut_at_comma(const Yaml& entry, const Yaml& next) {
  return next.is(Yaml::Kind::null) &&
         std::ranges::count(entry.text, '(') > std::ranges::count(entry.text, ')');
}

void check_replaced(const Document& document, const GraphParam& param, Diagnostics& diagnostics) {
  // Its own graph has checked it, and may keep some of those names to itself.
  if (!param.exposed_by.empty()) return;
  for (const std::string& name : param.replaces) {
    const auto other = std::ranges::find(document.params, name, &GraphParam::name);
    if (other == document.params.end() || &*other == &param) {
      diagnostics.error(param.where,
                        fmt::format("there is no other parameter {} to replace", in_quotes(name)),
                        suggest(name, names_of(document.params), "parameters"));
    } else if (other->required()) {
      diagnostics.error(
          param.where,
          fmt::format("{} must always be given, so nothing can replace it", in_quotes(name)),
          "give it a default");
    }
  }
}

void check_rounds(const Yaml& loop, bool parallel, Diagnostics& diagnostics) {
  const Yaml* over = loop.find("over");
  const Yaml* other = loop.find(parallel ? "grid" : "times");
  const Yaml* lists = over == nullptr && parallel ? other : over;
  const bool is_empty = lists != nullptr && (lists->is(Yaml::Kind::null) ||
                                             (lists->is(Yaml::Kind::map) && lists->items.empty()));
  if ((other != nullptr) != (over != nullptr) && !is_empty) return;
  if (!parallel && loop.find("grid") != nullptr) {
    diagnostics.error(loop.find("type")->where, "only a map has a 'grid'", "write 'type: map'");
    return;
  }
  diagnostics.error(loop.key_where,
                    fmt::format("{} needs either {}{}", in_quotes(loop.key),
                                parallel ? "'over' or 'grid'" : "'times' or 'over'",
                                other != nullptr && over != nullptr ? ", but not both" : ""),
                    parallel ? "write 'over: {item: some_list}', or 'grid: {a: [1, 2], b: [3, 4]}'"
                             : "write 'times: 10', or 'over: {item: some_list}'");
}

/// Of a `collect` that is only a name or a list of them: the map that was meant.
std::string collect_example(const Yaml* collect) {
  const Yaml* first =
      collect != nullptr && !collect->items.empty() ? collect->items.data() : collect;
  const bool is_name = first != nullptr && !first->text.empty();
  return fmt::format("{{results: {}}}, which gives the list a name",
                     is_name ? printable(first->text) : "some_node");
}

/// Declares `seconds` if the loop collects that, and the graph has no such name of its own.
const Symbol* declare_seconds(const Yaml* collect, Scope& body) {
  if (collect == nullptr || body.find("seconds", true) != nullptr) return nullptr;
  for (const Yaml& entry : collect->items) {
    if (entry.text != "seconds" && entry.text != "$seconds") continue;
    body.declare(Symbol::Kind::variable, "seconds", entry.where);
    return body.own(Symbol::Kind::variable, "seconds");
  }
  return nullptr;
}

class Resolver {
 public:
  Resolver(DocumentLoader& loader, const Catalog& catalog, Diagnostics& diagnostics)
      : loader_(&loader), catalog_(&catalog), diagnostics_(&diagnostics) {}

  std::unique_ptr<ResolvedGraph> resolve_graph(const Document& document, std::string prefix) {
    auto graph =
        std::make_unique<ResolvedGraph>(ResolvedGraph{&document, Scope(std::move(prefix))});
    for (const GraphInput& input : document.inputs)
      graph->scope.declare(Symbol::Kind::variable, input.name, input.where);
    for (const GraphParam& param : document.params) {
      graph->scope.declare(Symbol::Kind::param, param.name, param.where);
      check_replaced(document, param, *diagnostics_);
    }
    open_graphs_.push_back(&document);
    graph->nodes = resolve_nodes(document.root.find("nodes"), graph->scope);
    open_graphs_.pop_back();
    for (const GraphOutput& output : document.outputs)
      graph->outputs.push_back(resolve(output.source, graph->scope).value_or(ResolvedValue()));
    for (ResolvedValue& output : graph->outputs) output.gives_name = true;
    return graph;
  }

 private:
  std::vector<ResolvedNode> resolve_nodes(const Yaml* map, Scope& scope) {
    std::vector<ResolvedNode> nodes;
    const Yaml* earlier = nullptr;
    for (const Yaml& entry : entries_of(map, "{name: {type: node_type, ...}}", *diagnostics_)) {
      // Settings that have slipped out of a node without a type are part of that one mistake.
      if (earlier != nullptr && earlier->is(Yaml::Kind::null) && entry.is(Yaml::Kind::scalar))
        continue;
      check_name(entry, scope.own(Symbol::Kind::variable, entry.key) == nullptr,
                 "give the node another, since an input or loop variable has this", *diagnostics_);
      scope.declare(Symbol::Kind::node, entry.key, entry.key_where);
      nodes.push_back({&entry, scope.own(Symbol::Kind::node, entry.key)});
      if (type_of_node(entry) == nullptr) {
        diagnostics_->error(entry.key_where,
                            fmt::format("node {} has no type", in_quotes(entry.key)),
                            hint_for_typeless(entry, earlier, scope));
      }
      earlier = &entry;
    }
    for (ResolvedNode& node : nodes) resolve_node(node, scope);
    return nodes;
  }

  void resolve_node(ResolvedNode& node, Scope& scope) {
    const Yaml& yaml = *node.yaml;
    if (++node_count_ > bounds::nodes) {
      diagnostics_->fatal(
          yaml.key_where,
          fmt::format("with its sub-graphs, a graph is limited to {} nodes", bounds::nodes));
    }
    const Yaml* type = type_of_node(yaml);
    if (type == nullptr) return;
    if (const Builtin* builtin = find_builtin(type->text)) {
      std::vector<std::string> keys = names_of(builtin->keys);
      keys.emplace_back("type");
      if (builtin->name != "choose") keys.emplace_back("bypass");
      check_keys(yaml, keys, builtin->name, *diagnostics_);
      if (builtin->name == "choose") {
        resolve_choice(node, scope);
      } else {
        node.type = resolve_loop(node, builtin->name == "map", scope);
        if (const Yaml* entry = yaml.find("bypass")) read_bypass(*entry, node);
      }
    } else if (const auto known = catalog_->nodes.find(type->text);
               known != catalog_->nodes.end()) {
      node.type = &known->second;
      node.settings = resolve_settings(node, names_of(known->second.inputs), scope);
    } else if (const Document* document = load_subgraph(*type)) {
      std::vector<std::string> keys = names_of(document->inputs);
      for (const GraphParam& param : document->params) keys.push_back(param.name);
      node.settings = resolve_settings(node, keys, scope);
      node.type = resolve_graph(*document, node.symbol->full_name + "/");
    }
  }

  /// Null after a mistake.
  const Document* load_subgraph(const Yaml& type) {
    if (!loader_->names_graph(type.text)) {
      diagnostics_->error(type.where, "unknown node type " + in_quotes(type.text),
                          suggest_type(type.text, *catalog_));
      return nullptr;
    }
    const Document* document = loader_->load(type.text, type.where);
    if (document == nullptr) return nullptr;
    if (auto link = std::ranges::find(open_graphs_, document); link != open_graphs_.end()) {
      std::string chain;
      for (; link != open_graphs_.end(); ++link)
        chain += (*link)->root.where.origin->name + " includes ";
      diagnostics_->error(type.where,
                          "a graph includes itself: " + chain + document->root.where.origin->name,
                          "use 'repeat' to apply it more than once");
      return nullptr;
    }
    check_graph_depth(open_graphs_.size(), type.where, *diagnostics_);
    return document;
  }

  void read_bypass(const Yaml& entry, ResolvedNode& node) {
    const Value value =
        parse_literal(entry.text, type_of<bool>(), entry.where, "'bypass'", *diagnostics_);
    node.is_bypassed = value && value.as<bool>();
  }

  ResolvedMap resolve_settings(ResolvedNode& node, const std::vector<std::string>& known,
                               const Scope& scope) {
    ResolvedMap settings;
    const std::vector<Yaml>& entries = node.yaml->items;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      const Yaml& entry = entries[i];
      if (entry.key == "type") continue;
      if (i + 1 < entries.size() && is_cut_at_comma(entry, entries[i + 1])) {
        diagnostics_->error(entry.where,
                            fmt::format("{} ends at its first comma", in_quotes(entry.key)),
                            "put it in quotes");
        settings.push_back({.yaml = &entry});
        while (i + 1 < entries.size() && entries[i + 1].is(Yaml::Kind::null)) ++i;
      } else if (std::ranges::count(known, entry.key) > 0) {
        settings.push_back(resolve(entry, scope));
      } else if (entry.key == "bypass") {
        read_bypass(entry, node);
      } else if (entry.key == "expose" && scope.is_loop()) {
        diagnostics_->error(entry.key_where, "only a node outside loops can expose its settings",
                            "declare them in 'params'");
      } else {
        diagnostics_->error(entry.key_where,
                            fmt::format("{} has no port or parameter {}",
                                        node.yaml->find("type")->text, in_quotes(entry.key)),
                            suggest_key(entry, known));
      }
    }
    return settings;
  }

  void resolve_choice(ResolvedNode& node, const Scope& scope) {
    const Yaml& yaml = *node.yaml;
    ResolvedMap cases = resolve_map(yaml.find("cases"), "{word: some_node}", scope);
    if (const auto by = resolve(yaml.find("by"), scope); by && !cases.empty()) {
      node.type = ResolvedChoice{*by, std::move(cases)};
    } else {
      diagnostics_->error(yaml.key_where,
                          fmt::format("{} needs 'by' and 'cases'", in_quotes(yaml.key)),
                          "write it like 'by: $method, cases: {word: some_node}'");
    }
  }

  std::unique_ptr<ResolvedLoop> resolve_loop(const ResolvedNode& node, bool parallel,
                                             Scope& outer) {
    const Yaml& yaml = *node.yaml;
    const auto of_repeat = [&](std::string_view key) {
      return parallel ? nullptr : yaml.find(key);
    };
    check_rounds(yaml, parallel, *diagnostics_);
    const bool is_grid = parallel && yaml.find("grid") != nullptr;
    auto loop = std::make_unique<ResolvedLoop>(ResolvedLoop{
        .scope = Scope(node.symbol->full_name + "/", &outer),
        .parallel = parallel,
        .times = resolve(of_repeat("times"), outer),
        .is_grid = is_grid,
        .over = resolve_map(yaml.find(is_grid ? "grid" : "over"), "{item: some_list}", outer),
        .start = resolve_map(of_repeat("start"), "{current: input}", outer)});
    Scope& body = loop->scope;
    outer.add_loop(yaml.key, body);
    for (const ResolvedMap* variables : {&loop->over, &loop->start}) {
      for (const ResolvedValue& variable : *variables) {
        const Yaml& entry = *variable.yaml;
        check_name(entry, body.declare(Symbol::Kind::variable, entry.key, entry.key_where),
                   "'over' and 'start' need different names", *diagnostics_);
      }
    }
    loop->nodes = resolve_nodes(yaml.find("nodes"), body);
    loop->next = resolve_next(of_repeat("next"), loop->start, body);
    loop->until = resolve(of_repeat("until"), body);
    loop->seconds = declare_seconds(yaml.find("collect"), body);
    loop->collect = resolve_map(yaml.find("collect"), collect_example(yaml.find("collect")), body);
    for (const ResolvedValue& list : loop->collect) {
      check_name(*list.yaml,
                 loop->start.empty() || yaml.find("start")->find(list.yaml->key) == nullptr,
                 "a carried value is an output of that name already", *diagnostics_);
    }
    return loop;
  }

  ResolvedMap resolve_next(const Yaml* next, const ResolvedMap& start, const Scope& body) {
    ResolvedMap values;
    std::vector<std::string> names;
    for (const ResolvedValue& state : start) {
      const std::string& name = names.emplace_back(state.yaml->key);
      const auto value = resolve(next != nullptr ? next->find(name) : nullptr, body);
      values.push_back(value.value_or(ResolvedValue()));
      if (value) continue;
      diagnostics_->error(state.yaml->key_where,
                          fmt::format("{} has no next value", in_quotes(name)),
                          fmt::format("add 'next: {{{}: some_node}}'", name));
    }
    if (!entries_of(next, "{current: some_node}", *diagnostics_).empty())
      check_keys(*next, names, "'start'", *diagnostics_);
    return values;
  }

  ResolvedMap resolve_map(const Yaml* map, std::string_view example, const Scope& scope) {
    ResolvedMap values;
    for (const Yaml& entry : entries_of(map, example, *diagnostics_))
      values.emplace_back(resolve(entry, scope)).gives_name = true;
    return values;
  }

  std::optional<ResolvedValue> resolve(const Yaml* yaml, const Scope& scope) {
    return yaml != nullptr ? std::optional(resolve(*yaml, scope)) : std::nullopt;
  }

  ResolvedValue resolve(const Yaml& yaml, const Scope& scope) {
    check_value_count(++value_count_, yaml.where, *diagnostics_);
    ResolvedValue value{
        .kind = ResolvedValue::Kind::word, .yaml = &yaml, .scope = &scope, .text = yaml.text};
    if (yaml.is(Yaml::Kind::list) || yaml.is(Yaml::Kind::map)) {
      value.kind = ResolvedValue::Kind::items;
      for (const Yaml& item : yaml.items)
        value.items.emplace_back(resolve(item, scope)).gives_name = !item.key.empty();
      return value;
    }
    if (value.text.starts_with('$')) {
      value.text.remove_prefix(1);
      if (!value.text.starts_with('$')) value.kind = ResolvedValue::Kind::reference;
    }
    value.symbol = scope.find(value.name(), value.kind == ResolvedValue::Kind::reference);
    if (value.kind == ResolvedValue::Kind::reference && value.symbol == nullptr) {
      diagnostics_->error(yaml.where, "unknown parameter " + in_quotes(yaml.text),
                          hint_for_name(value, *catalog_));
      value.kind = ResolvedValue::Kind::broken;
    }
    return value;
  }

  DocumentLoader* loader_;
  const Catalog* catalog_;
  Diagnostics* diagnostics_;
  std::vector<const Document*> open_graphs_;
  std::size_t node_count_ = 0;
  std::size_t value_count_ = 0;
};

}  // namespace

std::unique_ptr<ResolvedGraph> resolve_names(const Document& document, DocumentLoader& loader,
                                             const Catalog& catalog, Diagnostics& diagnostics) {
  return Resolver(loader, catalog, diagnostics).resolve_graph(document, "");
}

}  // namespace facetflow::internal
