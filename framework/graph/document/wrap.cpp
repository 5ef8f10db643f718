#include "facetflow/framework/graph/document/wrap.h"

#include <algorithm>

#include <fmt/format.h>

namespace facetflow::internal {
namespace {

/// Null unless `map` is one, with that key.
Yaml* member_of(Yaml* map, std::string_view key) {
  if (map == nullptr || !map->is(Yaml::Kind::map)) return nullptr;
  const auto entry = std::ranges::find(map->items, key, &Yaml::key);
  return entry != map->items.end() ? &*entry : nullptr;
}

Yaml word_at(const Location& where, std::string text, std::string key = "") {
  return {.kind = Yaml::Kind::scalar,
          .where = where,
          .text = std::move(text),
          .key = std::move(key),
          .key_where = where};
}

/// The node with `sources` in its first ports. The graph's own names stay its own.
Yaml written_out(const Wrapper::Node& node, std::vector<Yaml> sources, const Location& where,
                 Yaml& root, const Catalog& catalog) {
  Yaml yaml{.kind = Yaml::Kind::map, .where = where, .key = node.name, .key_where = where};
  while (member_of(member_of(&root, "nodes"), yaml.key) != nullptr ||
         member_of(member_of(&root, "inputs"), yaml.key) != nullptr)
    yaml.key += '_';
  yaml.items = {word_at(where, node.type, "type"), word_at(where, "true", "expose")};
  for (std::size_t i = 0; i < sources.size(); ++i) {
    sources[i].key = catalog.nodes.at(node.type).inputs[i].name;
    yaml.items.push_back(std::move(sources[i]));
  }
  return yaml;
}

void wrap(Yaml& root, const Yaml& line, const Wrapper& wrapper, const Catalog& catalog,
          Diagnostics& diagnostics) {
  Yaml* nodes = member_of(&root, "nodes");
  Yaml* output = member_of(member_of(&root, "outputs"), "output");
  if (output != nullptr && output->is(Yaml::Kind::map)) output = member_of(output, "from");
  if (!line.is(Yaml::Kind::scalar)) {
    diagnostics.error(line.where, fmt::format("'{}' must name an input or a node", line.key),
                      fmt::format("write it like '{}: input'", line.key));
    return;
  }
  if (nodes == nullptr || !nodes->is(Yaml::Kind::map) || output == nullptr) {
    diagnostics.error(line.key_where,
                      fmt::format("'{}' needs nodes, and an output called 'output'", line.key),
                      "add 'outputs: {output: some_node}'");
    return;
  }
  Yaml before = written_out(wrapper.before, {line}, line.key_where, root, catalog);
  Yaml after = written_out(wrapper.after, {*output, word_at(line.key_where, before.key)},
                           line.key_where, root, catalog);
  output->kind = Yaml::Kind::scalar;
  output->text = after.key;
  nodes->items.push_back(std::move(before));
  nodes->items.push_back(std::move(after));
}

}  // namespace

void apply_wrappers(Yaml& root, const Catalog& catalog, Diagnostics& diagnostics) {
  for (const auto& [key, wrapper] : catalog.wrappers) {
    if (const Yaml* line = member_of(&root, key)) wrap(root, *line, wrapper, catalog, diagnostics);
  }
}

}  // namespace facetflow::internal
