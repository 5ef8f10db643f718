#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/framework/node_type.h"
#include "facetflow/framework/value.h"

namespace facetflow {

/// Typed handles on what a node declares. They are made by NodeDeclaration and read by Call.
template <class T>
struct Input {
  std::size_t index;
};

template <class T>
struct OptionalInput {
  std::size_t index;
};

template <class... Ts>
struct AnyInput {
  std::size_t index;
};

template <class T>
struct Choice {
  std::size_t index;
  std::vector<std::pair<std::string, T>> options;

  /// Internal.
  [[nodiscard]] T named(const std::string& word) const {
    for (const auto& [name, value] : options) {
      if (name == word) return value;
    }
    throw Error("unknown choice " + word);
  }
};

template <class T>
struct Output {
  std::size_t index;
};

/// One execution of a node: its checked inputs and parameters, and room for its outputs.
class Call {
 public:
  Call(std::span<const internal::Value> inputs, std::span<internal::Value> outputs,
       const Warn& warn, Progress progress = {})
      : inputs_(inputs), outputs_(outputs), warn_(&warn), progress_(std::move(progress)) {}

  template <class T>
  decltype(auto) operator[](Input<T> input) const {
    return inputs_[input.index].template as<T>();
  }

  template <class T>
  std::optional<T> operator[](OptionalInput<T> input) const {
    if (!inputs_[input.index]) return std::nullopt;
    return inputs_[input.index].template as<T>();
  }

  template <class... Ts>
  std::variant<Ts...> operator[](AnyInput<Ts...> input) const {
    const internal::Value& value = inputs_[input.index];
    std::variant<Ts...> result;
    const auto take = [&]<class T>(std::type_identity<T>) {
      if constexpr (!std::is_same_v<T, std::monostate>) {
        if (value.is<T>()) result = value.as<T>();
      }
    };
    (take(std::type_identity<Ts>()), ...);
    return result;
  }

  template <class T>
  T operator[](const Choice<T>& choice) const {
    return choice.named(inputs_[choice.index].template as<std::string>());
  }

  /// Every declared output must be set before the node returns.
  template <class T>
  // NOLINTNEXTLINE(performance-unnecessary-value-param): it is moved.
  void set(Output<T> output, std::type_identity_t<T> value) {
    outputs_[output.index] = internal::Value::of(std::move(value));
  }

  /// Shows a message to the user, under the node's name.
  [[nodiscard]] const Warn& warnings() const { return *warn_; }

  /// Moves the progress bar within this node.
  [[nodiscard]] const Progress& progress() const { return progress_; }

  /// Internal.
  const internal::Value& operator[](Input<internal::Value> input) const {
    return inputs_[input.index];
  }

 private:
  std::span<const internal::Value> inputs_;
  std::span<internal::Value> outputs_;
  const Warn* warn_;
  Progress progress_;
};

/// Collects a node's ports, parameters and work. See docs/writing-a-node.md.
class NodeDeclaration {
 public:
  explicit NodeDeclaration(internal::NodeType& type) : type_(&type) {}

  /// One sentence on what the node does, and optionally a paragraph more.
  void describe(std::string summary, std::string details = {});

  /// It enters the cache key. So does the node's code, so only what lies outside that, such as a
  /// program that it starts, calls for a new one.
  void version(int version) { type_->version = version; }

  /// Keeps the results out of the disk cache, since making them again costs less than storing them.
  void cheap() { type_->cheap = true; }

  /// Lets the node run on tiles: its result for an element depends on nothing further away than
  /// this. A node that does not say needs the whole mesh.
  void reach(Reach fixed) {
    reach([fixed](const Call& /*call*/) { return fixed; });
  }
  /// The same, where that depends on its inputs.
  void reach(std::function<Reach(const Call&)> of_call) { type_->reach = std::move(of_call); }

  /// About how much it adds to a run's peak. That tells whether a mesh fits, and how large its
  /// tiles can be.
  void memory(double bytes_per_face) { type_->bytes_per_face = bytes_per_face; }

  template <class T>
  Input<T> input(std::string name, std::string help) {
    return {add_port(std::move(name), {&internal::type_of<T>()}, true, std::move(help))};
  }

  template <class T>
  OptionalInput<T> optional_input(std::string name, std::string help) {
    return {add_port(std::move(name), {&internal::type_of<T>()}, false, std::move(help))};
  }

  /// A port that accepts any of several types.
  template <class... Ts>
  AnyInput<Ts...> any_input(std::string name, std::string help) {
    return {add_port(std::move(name), {&internal::type_of<Ts>()...}, true, std::move(help))};
  }

  /// The same, but it may stay unwired, and then gives `std::monostate`.
  template <class... Ts>
  AnyInput<std::monostate, Ts...> optional_any_input(std::string name, std::string help) {
    return {add_port(std::move(name), {&internal::type_of<Ts>()...}, false, std::move(help))};
  }

  /// A parameter with a default: a bool, int, double, string, or a vector of them.
  template <class T>
  Input<T> param(std::string name, T default_value, ParamInfo info) {
    return {add_param(std::move(name), internal::type_of<T>(),
                      internal::Value::of(std::move(default_value)), std::move(info))};
  }

  /// A parameter without a default, which the graph may leave out.
  template <class T>
  OptionalInput<T> optional_param(std::string name, ParamInfo info) {
    const Input<T> param = required_param<T>(std::move(name), std::move(info));
    type_->inputs[param.index].required = false;
    return {param.index};
  }

  /// A parameter that the graph must set.
  template <class T>
  Input<T> required_param(std::string name, ParamInfo info) {
    return {add_param(std::move(name), internal::type_of<T>(), {}, std::move(info))};
  }

  /// A parameter that takes one of a few words. The first is the default.
  template <class T>
  Choice<T> choice(std::string name, std::vector<std::pair<std::string, T>> options,
                   ParamInfo info) {
    for (const auto& option : options) info.choices.push_back(option.first);
    return {param(std::move(name), options.at(0).first, std::move(info)).index, std::move(options)};
  }

  /// A file to read. The contents of its `companions` become part of the cache key, like its own.
  Input<InputFile> input_file(std::string name, std::string help, FindCompanions companions = {});

  /// The first output is the one that a graph gets by the node's bare name.
  template <class T>
  Output<T> output(std::string name, std::string help) {
    return {add_output({std::move(name), &internal::type_of<T>(), std::move(help)})};
  }

  /// The node's work. It may be called on any thread, and on several at once.
  void run(std::function<void(Call&)> work) { type_->run = std::move(work); }

  // The rest is internal: for nodes whose types are settled when their graph is checked.
  using Types = std::vector<const internal::ValueType*>;
  /// A port for any of `types`; or without them, for any list. Unwired, its value is empty.
  Input<internal::Value> untyped_input(std::string name, Types types, std::string help,
                                       bool required = true);
  /// A port for a map of values. A node has at most one.
  Input<internal::NamedValues> named_inputs(std::string name, Types types, std::string help,
                                            bool required = true);
  /// Text that `check` can read, since no node or loop may supply it.
  Input<std::string> fixed_text(std::string name, std::string help);
  /// The same for any other parameter.
  void needs_beforehand(std::size_t param) { type_->inputs[param].is_fixed = true; }
  /// An output whose type `check` sets, to one of `options` if there are any.
  Output<internal::Value> inferred_output(std::string name, Types options, std::string help);
  /// Runs for each use of the node whose inputs are sound. It may throw internal::InputMistake.
  void check(std::function<void(internal::Checking&)> test) { type_->check = std::move(test); }
  /// The node's result is stored on disk in place of this input, if nothing else reads that.
  void supersedes(std::size_t input) { type_->inputs[input].is_superseded = true; }
  /// If this port is wired to an optional input that was not given, the node is left out, and its
  /// outputs count as not given.
  void passes_absence(std::size_t input) { type_->inputs[input].passes_absence = true; }
  /// Whatever the node's reach, a graph that reads this output cannot run on tiles.
  void needs_whole(std::size_t output) { type_->outputs[output].needs_whole = true; }
  /// `expose` offers only these words of a choice. A graph may still declare the others.
  void expose_only(std::size_t choice, std::vector<std::string> words) {
    type_->inputs[choice].exposed_choices = std::move(words);
  }
  /// Lets the items of a list parameter also have these types. Read it through the result, which is
  /// empty if the list is optional and not given.
  Input<internal::Value> allow_items(std::size_t list, Types types) {
    type_->inputs[list].other_items = std::move(types);
    return {list};
  }
  /// A text parameter that is not set takes the name of what is wired to a port.
  void defaults_to_name_of(std::size_t text, std::size_t port) {
    type_->inputs[text].names_port = type_->inputs[port].name;
  }
  // These serve nodes that are written in another language.
  std::size_t add_input(internal::InputSpec spec);
  std::size_t add_output(internal::OutputSpec spec);
  void revision(std::function<std::string()> current) { type_->revision = std::move(current); }

 private:
  std::size_t add_port(std::string name, std::vector<const internal::ValueType*> types,
                       bool required, std::string help);
  std::size_t add_param(std::string name, const internal::ValueType& type,
                        internal::Value default_value, ParamInfo info);

  internal::NodeType* type_;
};

}  // namespace facetflow
