#pragma once

#include "tools/command/viewer/session.h"

/// What the page needs in order to show and edit a graph. page/types.d.ts describes both.
namespace facetflow::viewer {

/// The boxes, wires, text and mistakes of the graph or loop that `scope` leads to.
Json describe_board(Session& session, const std::vector<std::string>& scope);

/// Every type of node, and the colours of the wires.
Json describe_catalog(editor::Project& project);

}  // namespace facetflow::viewer
