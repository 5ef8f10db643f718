#pragma once

#include "tools/command/editor/wiring.h"

namespace facetflow::editor {

using Boxes = std::vector<const Box*>;

/// One change to a graph file, while it is made. The functions that take it throw an Error, in
/// words for the user, if they cannot do what is asked.
struct Edit {
  /// It is about the boxes in `within`, or outside all loops.
  Edit(const Wiring& before, const Box* within)
      : wiring(&before), loop(within), text(before.text()) {}

  const Wiring* wiring;  ///< Of the text before the change.
  const Box* loop;
  GraphText text;

  std::vector<std::string> selected;  ///< The ids of the boxes that it has made or moved.
  std::string remark;                 ///< What it has done besides what was asked.
  std::map<std::string, std::string> new_files;  ///< By their names beside this one.
  /// It is to be refused if the compiler finds a mistake at one of these,
  std::vector<Path> must_be_sound;
  bool keeps_meaning = false;  ///< or with this, anywhere in a graph that had none.

  [[nodiscard]] const Box& box(const std::string& id) const { return wiring->box(loop, id); }
  [[nodiscard]] Source source(const std::string& word) const;
  /// One that the file does not have yet, nor has been given out by this edit.
  std::string new_name(std::string_view wanted);

 private:
  std::set<std::string> names_;
};

/// The page's gestures.
void connect(Edit& edit, const Box& user, const Port& port, const Source& source);
void disconnect(Edit& edit, const Box& user, const Port& port);
/// Takes a node out of where it is, and puts it into the wire that ends at `port`.
void insert_node(Edit& edit, const Box& node, const Box& user, const Port& port);
/// What read them reads what they read, where the types allow. A parameter leaves its default.
void remove_boxes(Edit& edit, const Boxes& boxes);
void rename_box(Edit& edit, const Box& box, const std::string& name);
/// For a `node` whose type is the `graph`, in which an input, parameter or output is renamed.
void follow_renaming(Edit& edit, const Box& node, const Wiring& graph, const Box& inner,
                     const std::string& name);
/// Replaces a line such as `moves` by the two nodes that it stands for.
void write_out_wrapper(Edit& edit);
/// Bypasses them all; or none, if all are bypassed.
void toggle_bypass(Edit& edit, const Boxes& nodes);

/// `typed` is as on a command line. An empty one takes the setting away.
void set_setting(Edit& edit, const Box& node, const std::string& key, const std::string& typed);
/// Makes a setting a parameter of the graph, whose default is its present value.
void promote_setting(Edit& edit, const Box& node, const std::string& key);
void set_default(Edit& edit, const internal::Terminal& param, const std::string& typed);

}  // namespace facetflow::editor
