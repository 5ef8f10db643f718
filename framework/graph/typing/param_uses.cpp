#include "facetflow/framework/graph/typing/param_uses.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

std::string flow_text(const Yaml& yaml) {
  if (yaml.is(Yaml::Kind::scalar) || yaml.is(Yaml::Kind::null)) return yaml.text;
  std::vector<std::string> items;
  items.reserve(yaml.items.size());
  for (const Yaml& item : yaml.items) {
    items.push_back((yaml.is(Yaml::Kind::map) ? item.key + ": " : "") + flow_text(item));
  }
  return yaml.is(Yaml::Kind::map) ? "{" + join(items, ", ") + "}" : "[" + join(items, ", ") + "]";
}

/// A graph's own words and limits, completed from those of the node that it hands the value to.
ParamInfo completed(ParamInfo own, const ParamInfo& node) {
  if (own.help.empty()) own.help = node.help;
  if (own.choices.empty()) own.choices = node.choices;
  if (!own.min) {
    own.min = node.min;
    own.above = node.above;
  }
  if (!own.max) own.max = node.max;
  own.symbol = node.symbol;
  own.unit = node.unit;
  own.length = node.length;
  own.extensions = node.extensions;
  return own;
}

}  // namespace

// A parameter is described by its first use; but a port for any data says only what type it has.
void ParamUses::note(const Meaning& value, const InputSpec& spec, const ValueType& type) {
  const bool takes_any = spec.is_map || spec.types.size() != 1;
  for (const GraphParam* param : value.params) {
    Terminal& use = uses_[param];
    if (!use.name.empty() || (takes_any && !use.type.empty())) continue;
    use.type = type.name;
    use.info = spec.info;
    if (!takes_any) use.name = spec.name;
  }
  if (value.table == nullptr) return;
  std::vector<Terminal>& keys = uses_[value.table].keys;
  if (std::ranges::count(keys, value.key, &Terminal::name) == 0)
    keys.push_back({.name = value.key, .type = type.name, .info = spec.info});
}

Terminal ParamUses::describe(const GraphParam& param) const {
  const Terminal use = uses_.contains(&param) ? uses_.at(&param) : Terminal();
  const bool has_default = param.default_value != nullptr;
  const bool is_list = has_default && param.default_value->is(Yaml::Kind::list);
  return {.name = param.name,
          .type = use.type.empty() && is_list ? "list" : use.type,
          .info = completed(param.info, use.info),
          .default_text = has_default ? flow_text(*param.default_value) : "",
          .required = param.required(),
          .keys = use.keys,
          .exposed_by = param.exposed_by,
          .replaces = param.replaces};
}

}  // namespace facetflow::internal
