#include "facetflow/framework/graph/warnings.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

std::vector<Diagnostic> warnings_of_unused(std::vector<const Symbol*> unused, const Plan& plan) {
  std::set<std::string> writers;  // With the loops and sub-graphs that hold them.
  for_each_step(plan, [&](const Step& step, const Step&) {
    if (!step.writes_files()) return;
    writers.insert(step.name);
    for (const Group& group : step.groups) writers.insert(group.full_name);
  });
  std::ranges::sort(unused, &Location::is_before, &Symbol::where);
  std::vector<Diagnostic> warnings;
  for (const Symbol* symbol : unused) {
    const Location& where = symbol->where;
    // A sub-graph has its symbols once for each use.
    const bool is_told = !warnings.empty() && !warnings.back().where.is_before(where);
    if (is_told || where.origin->kind != Origin::Kind::file) continue;
    if (symbol->kind == Symbol::Kind::param) {
      warnings.push_back(
          {where, "nothing uses the parameter " + in_quotes(symbol->name),
           fmt::format("refer to it as ${}, or remove it", printable(symbol->name))});
    } else if (symbol->kind == Symbol::Kind::node && !writers.contains(symbol->full_name)) {
      warnings.push_back(
          {where, "nothing uses the node " + in_quotes(symbol->name), "it will not run"});
    }
  }
  return warnings;
}

}  // namespace facetflow::internal
