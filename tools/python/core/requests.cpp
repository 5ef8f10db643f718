#include "tools/python/core/requests.h"

#include <fmt/format.h>

#include "tools/python/core/text.h"

namespace facetflow::python {
namespace {

using internal::Yaml;

/// Having no lines, each value is known by its path, such as "graph.nodes.up.by".
Yaml yaml_of(nanobind::handle data, const std::string& path) {
  Yaml yaml{.where = {std::make_shared<const internal::Origin>(internal::Origin{.name = path})}};
  if (nanobind::isinstance<nanobind::dict>(data)) {
    yaml.kind = Yaml::Kind::map;
    for (const auto& [key, value] : nanobind::borrow<nanobind::dict>(data)) {
      const std::string name = text_of(key);
      Yaml& item = yaml.items.emplace_back(yaml_of(value, fmt::format("{}.{}", path, name)));
      item.key = name;
      item.key_where = item.where;
    }
  } else if (nanobind::isinstance<nanobind::list>(data)) {
    yaml.kind = Yaml::Kind::list;
    for (const nanobind::handle item : data)
      yaml.items.push_back(yaml_of(item, fmt::format("{}[{}]", path, yaml.items.size())));
  } else if (!data.is_none()) {
    yaml.kind = Yaml::Kind::scalar;
    yaml.text = text_of(data);
  }
  return yaml;
}

}  // namespace

internal::Request request_of(nanobind::handle graph, nanobind::handle document,
                             const nanobind::dict& settings, const nanobind::dict& files) {
  internal::Request request{.graph = text_of(graph)};
  if (!document.is_none()) request.document = yaml_of(document, request.graph);
  for (const auto& [name, data] : settings)
    request.arguments.push_back({.name = text_of(name), .data = yaml_of(data, text_of(name))});
  for (const auto& [name, file] : files)
    request.arguments.push_back({text_of(name), text_of(file)});
  return request;
}

}  // namespace facetflow::python
