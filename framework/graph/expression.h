#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "facetflow/framework/graph/document/document.h"
#include "facetflow/framework/graph/plan/plan.h"

/// What the compiler knows of names and values while it builds a Plan.
namespace facetflow::internal {

struct Scope;

/// A block under construction.
struct BlockBuilder {
  Block* block = nullptr;
  Scope* outside = nullptr;  ///< For a loop's body: the scope that holds the loop,
  Step* step = nullptr;      ///< and the loop's own step.
  std::map<SlotId, SlotId> captured;
  bool is_open = false;  ///< The number of rounds depends on a parameter that is left open.

  /// Gives the loop one more input. Returns the slot that receives it in the body, if any does.
  SlotId bind(Operand operand, Loop::Binding::Role role, Slot inside) const;

  /// The slot here for `slot` of the enclosing block `owner`, passed down through each loop
  /// between.
  SlotId import(const BlockBuilder& owner, SlotId slot);
};

/// A value as a graph wrote it. Its type is settled where it is used: `2` may become an integer, a
/// number or a file name, and `near` a wire or a word.
struct Expression {
  enum class Kind : std::uint8_t {
    broken,  ///< A mistake that has been reported.
    open,    ///< A required parameter of a graph that is only being checked.
    absent,  ///< An optional input or parameter that was not given.
    word,    ///< `text`: a literal, or a name in `scope`.
    list,    ///< `items`.
    record,  ///< `items`, each named by its `field`.
    wire,    ///< `slot` of `block`.
    entry,   ///< The current entry of the list `items[0]`, in the loop whose body is `block`.
  };

  Kind kind = Kind::broken;
  Location where;
  std::string text;
  Scope* scope = nullptr;  ///< Null where words cannot be names: in defaults and arguments.
  std::vector<Expression> items;
  std::string field;
  BlockBuilder* block = nullptr;
  SlotId slot = no_slot;
  /// An argument as it was typed. File names are taken from this, not from its reading as YAML.
  std::optional<std::string> verbatim;
  std::string argument;  ///< For a file on the command line: the input or output that it is for.
  /// The graph parameters that it was passed through, outermost first. Their limits apply.
  std::vector<const GraphParam*> params;
  /// For a setting in a parameter's list of maps: that parameter of the top graph, and its key.
  const GraphParam* table = nullptr;
  std::string key;
  /// For an `open` value: it is a parameter that replaces others and was not given, or that another
  /// has replaced. Unlike an absent one, it is a mistake only where it is needed to run.
  bool is_withdrawn = false;

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
};

Expression wire_to(BlockBuilder& block, SlotId slot);

/// The names that one `nodes:` map can see.
struct Scope {
  struct Node {
    enum class State : std::uint8_t { waiting, compiling, done };

    const Yaml* yaml = nullptr;
    State state = State::waiting;
    bool used = false;
    /// A record whose first field is what the node's bare name means.
    Expression outputs;
  };

  Scope* outer = nullptr;  ///< A loop's body sees the names around it; a sub-graph does not.
  BlockBuilder* block = nullptr;
  std::string prefix;  ///< Of its steps' names.
  std::vector<Group> groups;
  std::map<std::string, Expression> params;     ///< Named as `$name`.
  std::map<std::string, Expression> variables;  ///< Inputs and loop variables: `name` or `$name`.
  std::map<std::string, Node> nodes;
  std::set<std::string> used_params;
  const Document* document = nullptr;  ///< Unless it is a loop's body.
};

}  // namespace facetflow::internal
