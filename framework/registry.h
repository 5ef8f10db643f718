#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "facetflow/framework/node.h"

namespace facetflow {
namespace internal {

/// A type that graphs may declare as an input, and the nodes that move it from and to files.
struct PortType {
  const ValueType* type = nullptr;
  std::string reader;  ///< A node type with a `path` parameter and the value as its first output.
  std::string writer;  ///< A node type with a `path` parameter and the value as its first input.
  std::string
      opener;  ///< A node type that takes only the value, and gives what other readers need.
};

/// One of the values that a call of a node gets.
struct BoundInput {
  std::string_view name;
  Value* value = nullptr;
};

/// Sees the inputs of each call first. It may make them fit each other, or throw if they do not.
using Reconcile = void (*)(const NodeType& node, std::span<const BoundInput> inputs);

/// How an author could make the one type of the other, where no single node does; or nothing.
using Advise = std::string (*)(const ValueType& given, const ValueType& wanted);

/// Two nodes that a graph puts around its own with one line, `KEY: SOURCE`. What they leave open
/// becomes the graph's own inputs and parameters.
struct Wrapper {
  struct Node {
    std::string name;
    std::string type;
  };

  std::string help;
  Node before;  ///< Its first port takes SOURCE.
  Node after;   ///< It takes the graph's `output` and then `before`, and gives the new `output`.
};

/// The contents of a Registry, by name.
struct Catalog {
  std::map<std::string, NodeType, std::less<>> nodes;
  std::map<std::string, std::string, std::less<>> graphs;
  std::map<std::string, PortType, std::less<>> types;
  std::map<std::pair<const ValueType*, const ValueType*>, Conversion> conversions;
  std::map<const ValueType*, const ValueType*> wider;  ///< The type that holds all of one's values.
  Reconcile reconcile = nullptr;
  Advise advise = nullptr;
  std::map<std::string, Wrapper, std::less<>> wrappers;
  std::map<std::string, std::string, std::less<>> colors;  ///< By the names of types.

  /// As "#rrggbb", dark enough for white text. A list has the colour of its items, and all that can
  /// be written out is grey. A type that was given none has one that follows from its name.
  [[nodiscard]] std::string color_of(const ValueType& type) const;
  /// Null if there is none.
  [[nodiscard]] Conversion conversion(const ValueType* from, const ValueType* to) const;
};

}  // namespace internal

/// The node types and standard graphs that graph files can name.
class Registry {
 public:
  Registry();

  /// Adds the node type that `declare` describes. `family` is its heading in listings.
  /// A standard node or graph of that name becomes `standard_NAME`.
  /// @throws Error if the name is otherwise taken, or the declaration is incomplete.
  void add_node(const std::string& family, const std::string& name,
                const std::function<void(NodeDeclaration&)>& declare);

  /// Adds a graph, as YAML text, that can be run or used as a node by its name.
  void add_graph(const std::string& name, std::string yaml);

  /// Names the node types that serve `input=FILE` and `output=FILE` for values of type T.
  /// Either may be empty. Both have a parameter `path`. Any other port that they need gets the
  /// graph's first input of its type, as a selection gets its mesh.
  template <class T>
  void add_file_nodes(const std::string& reader, const std::string& writer) {
    const internal::ValueType& type = internal::type_of<T>();
    catalog_.types[type.name] = {.type = &type, .reader = reader, .writer = writer};
  }

  // The rest is internal.
  [[nodiscard]] const internal::Catalog& catalog() const { return catalog_; }
  /// Lets a wire of either type go into a port for the other.
  template <class Narrow, class Wide>
  void add_conversions(internal::Conversion widen, internal::Conversion narrow) {
    const std::pair types{&internal::type_of<Narrow>(), &internal::type_of<Wide>()};
    catalog_.conversions[types] = widen;
    catalog_.conversions[{types.second, types.first}] = narrow;
    catalog_.wider.insert(types);
  }
  /// Where a graph has an input of type T and none of the type that a reader needs, this node makes
  /// one of it. Call it after add_file_nodes.
  template <class T>
  void add_opener(const std::string& node) {
    catalog_.types[internal::type_of<T>().name].opener = node;
  }
  void reconcile_with(internal::Reconcile reconcile) { catalog_.reconcile = reconcile; }
  void set_color(const std::string& type, std::string color) {
    catalog_.colors[type] = std::move(color);
  }
  void advise_with(internal::Advise advise) { catalog_.advise = advise; }
  /// Lets a library add its nodes, whose cache keys then hold its `identity`.
  void add_plugin(void (*add_to)(Registry&), const internal::Digest& identity);
  /// Adds a key to the graph format. Call it after adding the wrapper's two node types.
  void add_wrapper(const std::string& key, internal::Wrapper wrapper);
  /// Makes all that there is so far give way to later additions. A plugin then goes on working when
  /// a release takes one of its names.
  void mark_as_standard();

 private:
  void claim(const std::string& name);
  void rename_standard(const std::string& name, const std::string& new_name);
  void add_type(const internal::ValueType& type);

  internal::Catalog catalog_;
  std::vector<std::string> standard_;
  internal::Digest plugin_;  ///< Of the library that is adding its nodes.
};

}  // namespace facetflow
