#pragma once

#include "tools/command/editor/edit.h"

/// Edits that copy or move the text of whole nodes, with their comments.
namespace facetflow::editor {

/// Takes the lines of some nodes, or a whole graph. A node whose name is taken gets another.
void paste_nodes(Edit& edit, const std::string& yaml, const internal::Catalog& catalog);

/// Moves the nodes into the new graph file `name`.yaml, and puts one node of that type in their
/// place.
void group_nodes(Edit& edit, const Boxes& boxes, const std::string& name);

/// Moves the nodes into a new `repeat`. Their result is carried, if they take a value of its type.
/// Of anything else that is read outside, the last round's value is picked.
void wrap_in_loop(Edit& edit, const Boxes& boxes);

/// Gives a node a file of its own as its type, with this text.
void detach_node(Edit& edit, const Box& node, const std::string& file, std::string text);

}  // namespace facetflow::editor
