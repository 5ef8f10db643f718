#pragma once

#include <optional>
#include <string>

#include "facetflow/framework/registry.h"

/// Answers to command lines that are written as other programs would take them.
namespace facetflow::cli {

/// For an unknown option that names an input, output or parameter of `graph`, or nearly does.
std::optional<std::string> hint_for_option(const Registry& registry, const std::string& graph,
                                           const std::string& option);

/// For a mesh file in the place of the graph.
std::optional<std::string> hint_for_mesh(const std::string& command, const std::string& graph);

}  // namespace facetflow::cli
