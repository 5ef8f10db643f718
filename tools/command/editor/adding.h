#pragma once

#include "tools/command/editor/edit.h"

namespace facetflow::editor {

/// Where a new box is to be wired: from a source, or into a port, or after a box. With none of
/// them, it comes last before the graph's result.
struct Attachment {
  Source from;
  const Box* user = nullptr;
  const Port* port = nullptr;
  const Box* after = nullptr;
};

/// If the node gives what it takes, and that was the graph's result or a loop's, it is the result
/// from now on. Added after a box, it goes between that and all that read it.
void add_node(Edit& edit, const std::string& type, const Attachment& where);

/// Whether that node would come between a wrapper and the result, where it can stand only once the
/// wrapper is written out.
bool would_follow_wrapper(const Edit& edit, const std::string& type, const Attachment& where);

/// An input of the graph. Without a type, it has that of the port.
void add_input(Edit& edit, const std::string& type, const Attachment& where);

/// An output of the graph, or in a loop a list that it collects.
void add_output(Edit& edit, const Attachment& where);

}  // namespace facetflow::editor
