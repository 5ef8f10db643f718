#include <set>
#include <tuple>

#include <fmt/core.h>

#include "facetflow/framework/graph/compiler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

void Compiler::warn_of_unused() {
  std::set<std::string> writers;  // With the loops and sub-graphs that hold them.
  for_each_step(plan_, [&](const Step& step, const Step&) {
    if (!step.writes_files()) return;
    writers.insert(step.name);
    for (const Group& group : step.groups) writers.insert(group.full_name);
  });
  std::map<std::tuple<std::string, int, int>, Diagnostic> in_order;
  const auto warn = [&](const Location& where, std::string message, std::string fix) {
    if (where.origin->kind != Origin::Kind::file) return;
    in_order[{where.origin->name, where.begin.line, where.begin.column}] = {
        where, std::move(message), std::move(fix)};
  };
  for (const Scope& scope : scopes_) {
    for (const auto& [name, node] : scope.nodes) {
      if (node.used || writers.contains(scope.prefix + name)) continue;
      warn(node.yaml->key_where, fmt::format("nothing uses the node {}", in_quotes(name)),
           "it will not run");
    }
    if (scope.document == nullptr) continue;
    for (const GraphParam& param : scope.document->params) {
      if (scope.used_params.contains(param.name)) continue;
      warn(param.where, fmt::format("nothing uses the parameter {}", in_quotes(param.name)),
           fmt::format("refer to it as ${}, or remove it", printable(param.name)));
    }
  }
  for (auto& entry : in_order) plan_.warnings.push_back(std::move(entry.second));
}

}  // namespace facetflow::internal
