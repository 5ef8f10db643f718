#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "facetflow/framework/graph/names/resolved.h"
#include "facetflow/framework/graph/typing/site.h"

namespace facetflow::internal {

/// What a value of a graph stands for, with the parameters put in. Its type is settled where it is
/// used: `2` may become an integer, a number or a file name, and `near` a wire or a word.
struct Meaning {
  enum class Kind : std::uint8_t {
    broken,  ///< A mistake that has been reported. It causes no further messages.
    open,    ///< A required parameter of a graph that is only being checked.
    absent,  ///< An optional input or parameter that was not given.
    word,    ///< `text`: a literal, or the name that `source` has resolved.
    list,    ///< `items`.
    record,  ///< `items`, each named by its `field`.
    wire,    ///< `slot` of `block`.
    entry,   ///< The current entry of the list `items[0]`, in `loop`.
  };

  Kind kind = Kind::broken;
  Location where;
  std::string text;
  /// Null where words cannot be names: in defaults and arguments. A wire has that of its name.
  const ResolvedValue* source = nullptr;
  std::vector<Meaning> items;
  std::string field;
  const Block* block = nullptr;
  SlotId slot = no_slot;
  OpenLoop* loop = nullptr;
  std::size_t axis = 0;  ///< Of that loop.
  /// An argument as it was typed. File names are taken from this, not from its reading as YAML.
  std::optional<std::string> verbatim;
  std::string argument;  ///< For a file on the command line: the input or output that it is for.
  /// "'radius' of 'clean'", if it was given to a sub-graph, whose inside its author may not know.
  std::string port;
  /// The graph parameters that it was passed through, outermost first. Their limits apply.
  std::vector<const GraphParam*> params;
  /// For a setting in a parameter's list of maps: that parameter of the top graph, and its key.
  const GraphParam* table = nullptr;
  std::string key;
  /// For an `open` value: it is a parameter that replaces others and was not given, or that another
  /// has replaced; or an output that is unset, whose `slot` tells its type. Unlike an absent one,
  /// it is a mistake only where it is needed to run.
  bool is_withdrawn = false;
  const Yaml* default_of = nullptr;  ///< For a parameter's default: as its graph writes it.
  bool asks_if_given = false;        ///< It is `$name.given`.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool is_unset() const { return is(Kind::absent) || is_withdrawn; }
  [[nodiscard]] bool is_name() const {
    return is(Kind::word) && source != nullptr && source->symbol != nullptr;
  }
  /// Null unless it is a wire.
  [[nodiscard]] const ValueType* wire_type() const {
    return is(Kind::wire) ? block->slots[slot].type : nullptr;
  }
};

/// Broken if there is no slot.
inline Meaning wire_to(const Block& block, SlotId slot) {
  if (slot == no_slot) return {};
  return {.kind = Meaning::Kind::wire, .block = &block, .slot = slot};
}

/// What the ports and parameters of a node or graph are set to.
using Meanings = std::map<std::string, Meaning>;

}  // namespace facetflow::internal
