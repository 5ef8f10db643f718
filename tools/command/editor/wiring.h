#pragma once

#include <deque>
#include <set>

#include "facetflow/framework/graph/findings.h"
#include "tools/command/editor/graph_text.h"
#include "tools/command/editor/signature.h"

namespace facetflow::editor {

/// A place in a box that takes a wire.
struct Port {
  enum class Role : std::uint8_t {
    setting,    ///< Without a wire, its key goes.
    entry,      ///< Without a wire, its key stays.
    item,       ///< Of a list.
    new_entry,  ///< `path` is that of a map, which a wire adds to.
    new_item,   ///< Likewise of a list.
  };

  std::string name;
  Path path;
  Types types;
  Role role = Role::setting;
  bool required = false;
  bool is_param = false;

  /// Whether a wire into it lengthens a map or a list.
  [[nodiscard]] bool adds() const { return role == Role::new_entry || role == Role::new_item; }
};

/// Anything in a graph's text that has a name.
struct Box {
  enum class Kind : std::uint8_t {
    node,
    input,  ///< Or a loop's variable.
    param,
    output,
    next,
    collect,
    until,
  };

  Kind kind = Kind::node;
  std::string name;
  std::string type;           ///< Of a node; "start", "over" or "grid" for a loop's variable.
  const Box* loop = nullptr;  ///< The one that it is in.
  Path path;                  ///< Empty if `expose` has made it.
  const Signature* signature = nullptr;
  std::vector<Port> inputs;
  std::vector<Signature::Socket> outputs;
  bool is_wrapper = false;  ///< It is one of the two nodes that a line such as `moves` stands for.
  bool is_optional = false;

  /// Unique among those in one loop, or outside all.
  [[nodiscard]] std::string id() const;
  /// With the loops around it.
  [[nodiscard]] std::string full_name() const;
  [[nodiscard]] bool is_loop() const {
    return kind == Kind::node && (type == "repeat" || type == "map");
  }
  /// Whether it is `other`, or lies in that loop at any depth.
  [[nodiscard]] bool is_within(const Box& other) const;
  [[nodiscard]] bool is_within_any(const std::vector<const Box*>& others) const;
  /// @throws Error if it has none of that name.
  [[nodiscard]] const Port& port(const std::string& key) const;
};

/// An output of a box, as a word names it.
struct Source {
  const Box* box = nullptr;
  std::string field;  ///< What follows the dot.

  /// Null if the box has no such output.
  [[nodiscard]] const Signature::Socket* socket() const;
  [[nodiscard]] Types types() const { return socket() != nullptr ? socket()->types : Types(); }
  [[nodiscard]] std::string word() const {
    return field.empty() ? box->name : box->name + "." + field;
  }
  /// What to call something that holds it.
  [[nodiscard]] const std::string& short_name() const { return field.empty() ? box->name : field; }
  [[nodiscard]] bool is(const Source& other) const;
  /// How it is written for a port.
  [[nodiscard]] std::string spelt_for(const Port& port) const;
};

/// A word of the text that names a box.
struct Use {
  Path path;  ///< Empty for a wire between a wrapper's nodes, which is written nowhere.
  const Box* user = nullptr;
  std::string port;
  Source source;
  bool has_dollar = false;
  bool is_exposed = false;  ///< `expose` stands for it, so that nothing is at `path` yet.

  /// With the `$` that it has.
  [[nodiscard]] std::string spelt(const std::string& word) const {
    return as_word((has_dollar ? "$" : "") + word);
  }
};

/// The boxes and wires of one graph file, as far as its text shows them. It may have any mistakes.
class Wiring {
 public:
  using FindSignature = std::function<const Signature*(const std::string& type)>;

  /// `findings` are those of the same text, and tell the types.
  Wiring(GraphText text, const internal::Findings& findings, const internal::Catalog& catalog,
         FindSignature find_signature);
  Wiring(const Wiring&) = delete;
  Wiring& operator=(const Wiring&) = delete;

  [[nodiscard]] const GraphText& text() const { return text_; }
  [[nodiscard]] const std::deque<Box>& boxes() const { return boxes_; }
  [[nodiscard]] const std::vector<Use>& uses() const { return uses_; }
  /// Null if there is no such type.
  [[nodiscard]] const Signature* signature(const std::string& type) const {
    return find_signature_(type);
  }

  /// Of those directly in `loop`, or outside all loops. @throws Error if there is none.
  [[nodiscard]] const Box& box(const Box* loop, const std::string& id) const;
  /// What a word means in a loop, by the compiler's rules. Its box is null if it names nothing.
  [[nodiscard]] Source resolve(const Box* loop, std::string_view word) const;
  /// Null if the port has no wire.
  [[nodiscard]] const Use* use_at(const Box& user, const Port& port) const;
  /// The innermost box whose text holds that place, or null.
  [[nodiscard]] const Box* box_at(std::size_t offset) const;
  /// Whether a name would clash with or hide any other in the file.
  [[nodiscard]] bool is_taken(const std::string& name) const;

 private:
  Box& add(Box box);
  void add_interface(const internal::Plan& plan);
  void add_nodes(const Box* loop);
  void add_node_ports(Box& node) const;
  void add_loop_ends(const Box& loop);
  void add_wrappers(const internal::Catalog& catalog);
  void take_types(const internal::Findings& findings);
  void find_uses(const Box& user, const Port& port, const Path& path);
  void find_exposed(const Box& node);

  GraphText text_;
  FindSignature find_signature_;
  std::deque<Box> boxes_;
  std::map<std::pair<const Box*, std::string>, const Box*> by_id_;
  std::vector<Use> uses_;
};

/// Of the map that holds the nodes of a loop, or of the graph.
inline Path nodes_of(const Box* loop) {
  return (loop != nullptr ? loop->path : Path()) / "nodes";
}

}  // namespace facetflow::editor
