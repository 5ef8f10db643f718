#include "facetflow/framework/graph/document/document.h"

#include <set>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Reads the `inputs`, `params` and `outputs` of one document.
class InterfaceReader {
 public:
  InterfaceReader(const Catalog& catalog, Diagnostics& diagnostics)
      : catalog_(&catalog), diagnostics_(&diagnostics) {}

  bool read(Document& document) {
    const Yaml& root = document.root;
    if (!root.is(Yaml::Kind::map)) {
      diagnostics_->error(root.where, "this is not a graph",
                          "a graph is a map that starts with 'version: 1' and has 'nodes'");
      return false;
    }
    if (!check_version(root)) return false;
    std::vector<std::string> keys{"version", "description", "inputs", "params", "nodes", "outputs"};
    for (const auto& [key, wrapper] : catalog_->wrappers) keys.push_back(key);
    check_keys(root, keys, "a graph", *diagnostics_);
    document.description = setting<std::string>(root, "description").value_or("");
    for (const Yaml& entry : section(root, "inputs", "{input: mesh}")) {
      document.inputs.push_back(read_input(entry));
    }
    for (const Yaml& entry : section(root, "params", "{radius: 2}")) {
      document.params.push_back(read_param(entry));
    }
    for (const Yaml& entry : section(root, "outputs", "{output: some_node}")) {
      document.outputs.push_back(read_output(entry));
    }
    return true;
  }

 private:
  template <class T>
  std::optional<T> setting(const Yaml& map, std::string_view key) {
    const Yaml* entry = map.find(key);
    if (entry == nullptr) return std::nullopt;
    if (entry->is(Yaml::Kind::list) || entry->is(Yaml::Kind::map)) {
      diagnostics_->error(entry->where,
                          fmt::format("'{}' must be {}", key, describe_type(type_of<T>())));
      return std::nullopt;
    }
    const Value value =
        parse_literal(entry->text, type_of<T>(), entry->where, in_quotes(key), *diagnostics_);
    return value ? std::optional(value.as<T>()) : std::nullopt;
  }

  bool check_version(const Yaml& root) {
    const Yaml* entry = root.find("version");
    if (entry == nullptr) {
      diagnostics_->error(root.where, "the graph has no version", "add 'version: 1' at the top");
      return true;
    }
    const int version = setting<int>(root, "version").value_or(graph_format_version);
    if (version == graph_format_version) return true;
    diagnostics_->error(
        entry->where,
        fmt::format("this facetflow reads graphs of version {}, not {}", graph_format_version,
                    version),
        version > graph_format_version ? "use a newer facetflow" : "write 'version: 1'");
    return false;
  }

  /// Inputs, parameters and outputs are all set by `name=value`, so they share one set of names.
  const std::vector<Yaml>& section(const Yaml& root, std::string_view key,
                                   std::string_view example) {
    const std::vector<Yaml>& entries = entries_of(root.find(key), example, *diagnostics_);
    for (const Yaml& entry : entries) {
      check_name(entry, names_.insert(entry.key).second,
                 "give each input, parameter and output its own name", *diagnostics_);
    }
    return entries;
  }

  const ValueType* find_type(std::string_view name, const Location& where) {
    std::size_t depth = 0;
    for (; name.starts_with("list<") && name.ends_with('>') && depth < bounds::yaml_depth;
         ++depth) {
      name = name.substr(5, name.size() - 6);
    }
    const auto entry = catalog_->types.find(name);
    if (entry == catalog_->types.end()) {
      diagnostics_->error(where, "unknown type " + in_quotes(name),
                          suggest(name, keys_of(catalog_->types), "types"));
      return nullptr;
    }
    const ValueType* type = entry->second.type;
    for (; depth > 0; --depth) type = &list_of(*type);
    return type;
  }

  GraphInput read_input(const Yaml& entry) {
    GraphInput input{.name = entry.key, .where = entry.key_where};
    const Yaml* type = &entry;
    if (entry.is(Yaml::Kind::map)) {
      check_keys(entry, {"type", "help", "optional"}, "an input", *diagnostics_);
      input.help = setting<std::string>(entry, "help").value_or("");
      input.required = !setting<bool>(entry, "optional").value_or(false);
      type = entry.find("type");
    }
    if (type != nullptr && type->is(Yaml::Kind::scalar)) {
      input.type = find_type(type->text, type->where);
    } else {
      diagnostics_->error(entry.where, fmt::format("input {} has no type", in_quotes(entry.key)),
                          "write it like 'input: mesh'");
    }
    return input;
  }

  GraphParam read_param(const Yaml& entry) {
    GraphParam param{.name = entry.key, .where = entry.key_where};
    if (!entry.is(Yaml::Kind::map)) {
      if (!entry.is(Yaml::Kind::null)) param.default_value = &entry;
      return param;
    }
    check_keys(entry, {"default", "help", "min", "max", "choices", "optional", "replaces"},
               "a parameter", *diagnostics_);
    param.default_value = entry.find("default");
    param.info.help = setting<std::string>(entry, "help").value_or("");
    param.optional = setting<bool>(entry, "optional").value_or(false);
    if (const Yaml* replaced = entry.find("replaces")) {
      if (!replaced->is(Yaml::Kind::list) || replaced->items.empty())
        diagnostics_->error(replaced->where, "'replaces' must be a list of parameters");
      if (param.default_value != nullptr)
        diagnostics_->error(param.default_value->where,
                            "a parameter that replaces others cannot have a default");
      for (const Yaml& other : replaced->items) param.replaces.push_back(other.text);
      param.optional = true;
    }
    param.info.min = setting<double>(entry, "min");
    param.info.max = setting<double>(entry, "max");
    if (const Yaml* choices = entry.find("choices")) {
      if (!choices->is(Yaml::Kind::list))
        diagnostics_->error(choices->where, "'choices' must be a list");
      for (const Yaml& choice : choices->items) param.info.choices.push_back(choice.text);
    }
    return param;
  }

  GraphOutput read_output(const Yaml& entry) {
    GraphOutput output{.name = entry.key, .source = &entry};
    if (!entry.is(Yaml::Kind::map)) return output;
    check_keys(entry, {"from", "help"}, "an output", *diagnostics_);
    output.help = setting<std::string>(entry, "help").value_or("");
    output.source = entry.find("from");
    if (output.source == nullptr) {
      diagnostics_->error(entry.where, fmt::format("output {} has no source", in_quotes(entry.key)),
                          "add 'from: some_node'");
    }
    return output;
  }

  const Catalog* catalog_;
  Diagnostics* diagnostics_;
  std::set<std::string> names_;
};

}  // namespace

bool read_interface(Document& document, const Catalog& catalog, Diagnostics& diagnostics) {
  return InterfaceReader(catalog, diagnostics).read(document);
}

void check_name(const Yaml& entry, bool is_free, std::string_view fix, Diagnostics& diagnostics) {
  if (entry.key.empty() || entry.key.starts_with('$') || entry.key.find('.') != std::string::npos) {
    diagnostics.error(entry.key_where, in_quotes(entry.key) + " cannot be a name",
                      "names have no '.' and do not start with '$'");
  }
  if (!is_free)
    diagnostics.error(entry.key_where, fmt::format("the name {} is taken", in_quotes(entry.key)),
                      std::string(fix));
}

void check_graph_depth(std::size_t depth, const Location& where, Diagnostics& diagnostics) {
  if (depth < bounds::graph_depth) return;
  diagnostics.fatal(
      where, fmt::format("graphs within graphs are limited to {} levels", bounds::graph_depth));
}

void check_value_count(std::size_t count, const Location& where, Diagnostics& diagnostics) {
  if (count <= bounds::values) return;
  diagnostics.fatal(
      where,
      fmt::format("with its sub-graphs and parameters expanded, a graph is limited to {} values",
                  bounds::values));
}

}  // namespace facetflow::internal
