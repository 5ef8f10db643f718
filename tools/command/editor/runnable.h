#pragma once

#include "tools/command/editor/project.h"

namespace facetflow::editor {

/// As much of a graph as can run.
struct Runnable {
  internal::Findings findings;  ///< Without mistakes.
  std::vector<std::string>
      loose_ends;  ///< The nodes of it that nothing in it reads, in file order.
  std::vector<internal::Diagnostic> mistakes;  ///< The first that had something left out.
  std::set<std::string> lost_outputs;          ///< The plan may have one of these, with a stand-in.
};

/// Leaves out what has a mistake or lacks an argument, and all that depends on it. The rest is
/// compiled as any graph is. Arguments for what is left out are ignored, and every output is kept.
/// @throws GraphError for mistakes that belong to no part, as in the syntax or in an argument.
Runnable runnable_part(Project& project, const std::vector<internal::Argument>& arguments);

/// The nodes that are read only by cases which a `choose` passes over. `cases` are those of
/// findings, in which this file's names start with `prefix`.
std::set<const Box*> idle_nodes(const Wiring& wiring,
                                const std::map<std::string, std::string>& cases,
                                const std::string& prefix);

}  // namespace facetflow::editor
