#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "facetflow/framework/graph/typing/meaning.h"

namespace facetflow::internal {

/// What each symbol means. A node is added to the plan when it is first asked for, so nodes may be
/// written in any order and their steps still come out in an order that runs.
class Environment {
 public:
  Environment(const Catalog& catalog, Diagnostics& diagnostics)
      : catalog_(&catalog), diagnostics_(&diagnostics) {}

  void define(const Symbol& symbol, Meaning value) { entries_[&symbol].value = std::move(value); }
  /// `add` gives a record of the node's outputs, whose first is what its bare name means.
  void defer(const Symbol& node, std::function<Meaning()> add) {
    entries_[&node].add = std::move(add);
  }
  /// Adds a deferred node, unless that has been done.
  const Meaning& force(const Symbol& symbol, const Location& referrer);

  /// Puts in each `$name`, and leaves the words open.
  Meaning evaluate(const ResolvedValue& value);
  /// For a default or an argument, in which nothing is a name.
  Meaning evaluate(const Yaml& yaml);
  /// What a word means in a place where it must be a name. `wanted` serves messages.
  Meaning look_up(const Meaning& word, const ValueType* wanted = nullptr);
  /// For a wire that was named as a node or one of its outputs: the node's other outputs, each with
  /// the `text` that names it.
  [[nodiscard]] std::vector<Meaning> other_outputs(const Meaning& wire) const;
  /// What a value names, if it is a name; otherwise itself.
  Meaning follow(const Meaning& value) { return value.is_name() ? look_up(value) : value; }
  /// Counts against the bound on values. A literal keeps the place where it was written; a wire is
  /// blamed where it is used.
  Meaning copy(Meaning value, const Location& where);

  /// The type of a value in a place that takes any. Null after a mistake, or if it is open.
  const ValueType* infer_type(const Meaning& value);
  /// The same, but a list of words that name nothing is a list of text, and not a mistake.
  const ValueType* infer_data_type(const Meaning& value);

  /// Calls `visit(symbol, meaning)` for each.
  void for_each(const auto& visit) const {
    for (const auto& [symbol, entry] : entries_) visit(*symbol, entry.value);
  }

  /// The symbols that nothing has referred to.
  [[nodiscard]] std::vector<const Symbol*> unused() const;

  /// Whether a graph tells the parameter's default from the same value given.
  [[nodiscard]] bool asks_if_given(const GraphParam& param) const {
    return asked_if_given_.contains(&param);
  }

 private:
  struct Entry {
    Meaning value;
    std::function<Meaning()> add;
    bool is_used = false;
  };

  Meaning read(const ResolvedValue& name, const Location& where);
  Meaning select(const Meaning& value, const std::string& field, const std::string& owner,
                 const Location& where, const std::string& hint = {});

  const Catalog* catalog_;
  Diagnostics* diagnostics_;
  std::map<const Symbol*, Entry> entries_;
  std::set<const GraphParam*> asked_if_given_;
  std::vector<const Symbol*> open_nodes_;
  std::size_t value_count_ = 0;
};

/// Whether a word is a number, if only with a decimal comma.
bool is_number(const Meaning& word);
bool is_switch(const Meaning& word);

/// "an optional input that was not given", or the same for a parameter.
std::string describe_absent(const Meaning& value);

}  // namespace facetflow::internal
