#include "facetflow/framework/graph/typing/environment.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/names/hints.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// How much copying `value` costs: one for each value in it, and more for long texts.
std::size_t weight_of(const Meaning& value) {
  std::size_t weight = 1 + value.text.size() / sizeof(Meaning);
  for (const Meaning& item : value.items) weight += weight_of(item);
  return weight;
}

/// Whether it is a map with that key, or a list of such.
bool has_key(const Meaning& value, std::string_view key) {
  return std::ranges::any_of(value.items, [&](const Meaning& item) {
    return value.is(Kind::record) ? item.field == key : has_key(item, key);
  });
}

/// A parameter's value, which counts as not given if it is only the default. A graph that exposes
/// the parameter has the very same default.
Meaning if_given(Meaning value) {
  if (value.default_of != nullptr && value.default_of == value.params.back()->default_value) {
    value = {.kind = Kind::open,
             .where = value.where,
             .items = value.is(Kind::list) ? value.items : std::vector<Meaning>(),
             .params = value.params,
             .is_withdrawn = true};
  }
  value.asks_if_given = true;
  return value;
}

Meaning empty_collection(const Yaml& yaml) {
  return {.kind = yaml.is(Yaml::Kind::list) ? Kind::list : Kind::record, .where = yaml.where};
}

}  // namespace

const Meaning& Environment::force(const Symbol& symbol, const Location& referrer) {
  Entry& entry = entries_.at(&symbol);
  if (auto link = std::ranges::find(open_nodes_, &symbol); link != open_nodes_.end()) {
    std::string cycle;
    for (; link != open_nodes_.end(); ++link) cycle += in_quotes((*link)->name) + " needs ";
    diagnostics_->error(referrer, "these nodes form a cycle: " + cycle + in_quotes(symbol.name),
                        "use 'repeat' to feed a result back");
  }
  if (!entry.add) return entry.value;
  if (open_nodes_.size() >= bounds::forward_references) {
    diagnostics_->fatal(referrer,
                        fmt::format("a chain of references to later nodes is limited to {}",
                                    bounds::forward_references),
                        "write each node after those that it reads");
  }
  open_nodes_.push_back(&symbol);
  entry.value = std::exchange(entry.add, {})();
  open_nodes_.pop_back();
  return entry.value;
}

Meaning Environment::evaluate(const ResolvedValue& value) {
  if (value.kind == ResolvedValue::Kind::broken) return {};
  const Yaml& yaml = *value.yaml;
  if (value.kind == ResolvedValue::Kind::items) {
    Meaning whole = empty_collection(yaml);
    for (const ResolvedValue& item : value.items)
      whole.items.emplace_back(evaluate(item)).field = item.yaml->key;
    return whole;
  }
  const Meaning word{
      .kind = Kind::word, .where = yaml.where, .text = std::string(value.text), .source = &value};
  if (value.kind == ResolvedValue::Kind::word) return copy(word, yaml.where);
  if (value.symbol->kind != Symbol::Kind::node) return read(value, yaml.where);
  // Without the '$', the name of a node's text would be a text itself.
  Meaning output = look_up(word);
  if (output.is(Kind::broken) || infer_type(output) == &type_of<std::string>()) return output;
  diagnostics_->error(yaml.where, "unknown parameter " + in_quotes(yaml.text),
                      "refer to a node without the '$'");
  return {};
}

Meaning Environment::evaluate(const Yaml& yaml) {
  if (!yaml.is(Yaml::Kind::list) && !yaml.is(Yaml::Kind::map))
    return copy({.kind = Kind::word, .where = yaml.where, .text = yaml.text}, yaml.where);
  Meaning whole = empty_collection(yaml);
  for (const Yaml& item : yaml.items) whole.items.emplace_back(evaluate(item)).field = item.key;
  return whole;
}

Meaning Environment::look_up(const Meaning& word, const ValueType* wanted) {
  if (word.is_name() && word.source->symbol->kind != Symbol::Kind::param) {
    Meaning result = read(*word.source, word.where);
    result.params.insert(result.params.end(), word.params.begin(), word.params.end());
    if (!word.port.empty()) result.port = word.port;
    if (!result.is(Kind::wire)) return result;
    result.text = word.text;
    result.source = word.source;
    return result;
  }
  const std::string name =
      is_expression(word.text) ? word.text : word.text.substr(0, word.text.find('.'));
  const std::string fix = word.source != nullptr ? hint_for_name(*word.source, *catalog_, wanted)
                                                 : "only the graph's own nodes can supply this";
  diagnostics_->error(word.where,
                      word.text.empty() ? "a node or input must be named here"
                                        : "unknown node or input " + in_quotes(name),
                      fix);
  return {};
}

std::vector<Meaning> Environment::other_outputs(const Meaning& wire) const {
  std::vector<Meaning> others;
  if (wire.source == nullptr || wire.source->symbol->kind != Symbol::Kind::node) return others;
  for (Meaning output : entries_.at(wire.source->symbol).value.items) {
    output.text = wire.source->symbol->name + "." + output.field;
    if (output.is(Kind::wire) && output.slot != wire.slot) others.push_back(std::move(output));
  }
  return others;
}

Meaning Environment::read(const ResolvedValue& name, const Location& where) {
  const Symbol& symbol = *name.symbol;
  entries_.at(&symbol).is_used = true;
  const Meaning& value = force(symbol, where);
  if (symbol.kind == Symbol::Kind::param && name.field() == "given" && !has_key(value, "given")) {
    asked_if_given_.insert(value.params.begin(), value.params.end());
    return copy(if_given(value), where);
  }
  if (const auto field = name.field())
    return select(value, *field, symbol.name, where,
                  has_key(value, *field) ? "" : hint_for_loop_output(name));
  if (symbol.kind != Symbol::Kind::node || value.is(Kind::broken)) return copy(value, where);
  if (!value.items.empty()) return copy(value.items.front(), where);
  diagnostics_->error(where, fmt::format("node {} has no outputs", in_quotes(symbol.name)),
                      hint_for_loop_output(name));
  return {};
}

Meaning Environment::select(const Meaning& value, const std::string& field,
                            const std::string& owner, const Location& where,
                            const std::string& hint) {
  if (value.is(Kind::broken) || value.is(Kind::open)) return value;
  if (value.is(Kind::entry) || value.is(Kind::list)) {
    // The field of a list of records is the list of their fields.
    Meaning column{.kind = value.kind,
                   .where = value.where,
                   .text = owner + "." + field,
                   .loop = value.loop,
                   .axis = value.axis};
    for (const Meaning& item : value.items) {
      column.items.push_back(select(
          item, field, owner, item.is(Kind::record) ? item.where : blamed(where, item.where)));
    }
    return column;
  }
  std::vector<std::string> fields;
  for (const Meaning& item : value.items) {
    if (item.field == field) return copy(item, where);
    fields.push_back(item.field);
  }
  std::string fix = suggest(field, fields, "choices");
  if (fields.empty()) {
    fix = where.begin.line > 0 ? "remove the '.' and what follows it"
                               : fmt::format("write each entry as a map, like {{{}: 1}}", field);
  }
  if (!hint.empty() && (field.size() < 3 || !closest(field, fields)))
    fix = hint + (fields.empty() ? "" : ", or take one of " + printable(join(fields, ", ")));
  diagnostics_->error(where, fmt::format("{} has no {}", in_quotes(owner), in_quotes(field)), fix);
  return {};
}

Meaning Environment::copy(Meaning value, const Location& where) {
  check_value_count(value_count_ += weight_of(value), where, *diagnostics_);
  if (value.is(Kind::wire) || !value.where.origin) value.where = where;
  return value;
}

const ValueType* Environment::infer_type(const Meaning& value) {
  switch (value.kind) {
    case Kind::word:
      if (is_number(value)) return &type_of<double>();
      if (is_switch(value) && !value.is_name()) return &type_of<bool>();
      return value.source != nullptr ? infer_type(look_up(value)) : &type_of<std::string>();
    case Kind::list: {
      const ValueType* item = value.items.empty() ? &type_of<double>() : infer_type(value.items[0]);
      return item != nullptr ? &list_of(*item) : nullptr;
    }
    case Kind::entry: {
      const ValueType* list = infer_data_type(value.items.front());
      return list != nullptr ? list->element : nullptr;
    }
    case Kind::record:
      diagnostics_->error(value.where, "a map cannot be used as one value",
                          "pick one of its keys, as in $settings.radius");
      return nullptr;
    case Kind::absent:
      diagnostics_->error(value.where, describe_absent(value) + " is needed here");
      return nullptr;
    default:
      return value.wire_type();
  }
}

const ValueType* Environment::infer_data_type(const Meaning& value) {
  const auto is_plain = [](const Meaning& item) { return item.is(Kind::word) && !item.is_name(); };
  const bool is_text = value.is(Kind::list) && std::ranges::all_of(value.items, is_plain) &&
                       !std::ranges::all_of(value.items, is_number) &&
                       !std::ranges::all_of(value.items, is_switch);
  return is_text ? &list_of(type_of<std::string>()) : infer_type(value);
}

std::vector<const Symbol*> Environment::unused() const {
  std::vector<const Symbol*> symbols;
  for (const auto& [symbol, entry] : entries_) {
    if (!entry.is_used) symbols.push_back(symbol);
  }
  return symbols;
}

bool is_number(const Meaning& word) {
  return parse_number(word.text) || has_decimal_comma(word.text);
}

bool is_switch(const Meaning& word) {
  return word.text == "true" || word.text == "false";
}

std::string describe_absent(const Meaning& value) {
  return fmt::format("an optional {} that was not given",
                     value.params.empty() ? "input" : "parameter");
}

}  // namespace facetflow::internal
