#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/value.h"

namespace facetflow {

class Call;

/// What a parameter means and which values it allows. For a list, the limits apply to each item.
struct ParamInfo {
  std::string help;
  std::string symbol;  ///< Its name in the paper.
  std::string unit;
  std::optional<double> min;            ///< The smallest value allowed.
  std::optional<double> above;          ///< Values must be greater than this.
  std::optional<double> max;            ///< The largest value allowed.
  std::optional<std::size_t> length;    ///< The number of items in a list.
  std::vector<std::string> choices;     ///< The words allowed.
  std::vector<std::string> extensions;  ///< Those allowed for a file to write, in lower case.
};

/// Lists the other files that a file refers to, given its path and content.
using FindCompanions = std::function<std::vector<std::filesystem::path>(
    const std::filesystem::path&, std::string_view)>;

namespace internal {

/// An input port or a parameter. The engine treats them alike: each receives one value per call.
struct InputSpec {
  std::string name;
  std::vector<const ValueType*> types;  ///< It accepts any of these; or without them, any list.
  bool is_param = false;
  bool required = true;
  Value default_value;
  ParamInfo info;
  FindCompanions companions;
  bool is_map = false;                        ///< It takes any number of values, by name.
  bool is_fixed = false;                      ///< It must be known before the graph runs.
  bool is_superseded = false;                 ///< See NodeDeclaration::supersedes.
  bool passes_absence = false;                ///< See NodeDeclaration::passes_absence.
  std::vector<std::string> exposed_choices;   ///< Those that `expose` offers, unless it is all.
  std::vector<const ValueType*> other_items;  ///< See NodeDeclaration::allow_items.
  std::string names_port;                     ///< See NodeDeclaration::defaults_to_name_of.

  /// "mesh", or "face_scalars or vertex_scalars".
  [[nodiscard]] std::string type_names() const;
};

struct OutputSpec {
  std::string name;
  const ValueType* type = nullptr;  ///< Null if the node's `check` sets it,
  std::string help;
  std::vector<const ValueType*> options;  ///< to one of these; or without them, to any.
  bool needs_whole = false;               ///< See NodeDeclaration::needs_whole.

  [[nodiscard]] std::string type_names() const;
};

/// What is known of an input while its graph is checked.
struct KnownInput {
  std::string name;
  const ValueType* type = nullptr;  ///< Null if it is not given.
  Value constant;
  std::string spelling;  ///< For an entry of a map: the word that the graph wrote for it.
};

/// All that one output of a node takes from one of its inputs, such as the length of a list. It
/// stands for the input in the output's cache key, so other changes rerun nothing that reads it.
struct Gist {
  std::size_t output;
  std::size_t input;
  std::string text;
};

/// One use of a node, as its `check` sees it. Handles' indices lead into it.
struct Checking {
  std::vector<KnownInput> inputs;
  std::vector<KnownInput> named;  ///< The entries of the port that takes a map.
  std::vector<const ValueType*> outputs;
  /// The outputs that mean nothing in this use. They count as parameters that were not given.
  std::vector<std::size_t> unset_outputs;
  std::vector<Gist> gists;
  /// How the graph would refer to a name that its author may have meant: "near", "$sigma", or
  /// nothing if it has no such name.
  std::function<std::string(const std::string&)> spelling_of;
};

/// What a node's `check` throws.
class InputMistake : public Error {
 public:
  /// `place` is the byte at fault, if the input is text.
  InputMistake(std::size_t index, const std::string& message, std::string advice = {},
               std::optional<std::size_t> place = {})
      : Error(message), input(index), fix(std::move(advice)), offset(place) {}

  std::size_t input;
  std::string fix;
  std::optional<std::size_t> offset;
};

/// Everything that a node declares. Checking, cache keys, help and drawings all derive from it.
struct NodeType {
  std::string name;
  std::string family;
  std::string summary;
  std::string details;
  int version = 1;
  Digest plugin;  ///< The identity of the library that it is from, unless that is the build's own.
  bool is_standard = false;
  bool cheap = false;
  std::vector<InputSpec> inputs;
  std::vector<OutputSpec> outputs;
  std::function<void(Call&)> run;
  std::function<void(Checking&)> check;     ///< Optional.
  std::function<Reach(const Call&)> reach;  ///< Without it, the node needs all of its data at once.
  std::optional<double> bytes_per_face;
  /// Optional. For a node whose code may change at any time: text that changes with it.
  std::function<std::string()> revision;

  [[nodiscard]] bool writes_files() const;
};

/// The values that `info` allows, in words: "at least 1", "one of a, b". Empty if it allows all.
std::string describe_limits(const ParamInfo& info);

/// Why `value` is not allowed ("must be at least 1, but is 0"), or nothing if it is.
std::optional<std::string> violation(const ParamInfo& info, const Value& value);

}  // namespace internal
}  // namespace facetflow
