#include "tools/command/cli/hints.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"

namespace facetflow::cli {
namespace {

/// If the graph cannot be read, those that most graphs have.
std::vector<std::string> setting_names(const Registry& registry, const std::string& graph) {
  try {
    const internal::Plan plan = internal::compile(registry, {.graph = graph, .to_run = false});
    std::vector<std::string> names;
    for (const auto* terminals : {&plan.inputs, &plan.outputs, &plan.params})
      std::ranges::copy(internal::names_of(*terminals), std::back_inserter(names));
    return names;
  } catch (const Error&) {
    return {"input", "output"};
  }
}

}  // namespace

std::optional<std::string> hint_for_option(const Registry& registry, const std::string& graph,
                                           const std::string& option) {
  if (!option.starts_with('-')) return std::nullopt;
  const std::size_t equals = std::min(option.find('='), option.size());
  const std::size_t first = std::min(option.find_first_not_of('-'), equals);
  std::string word = internal::replace_all(option.substr(first, equals - first), "-", "_");
  if (word == "i" || word == "in") word = "input";
  if (word == "o" || word == "out") word = "output";
  const std::vector<std::string> names = setting_names(registry, graph);
  const auto name = std::ranges::count(names, word) > 0 ? word : internal::closest(word, names);
  if (!name) return std::nullopt;
  return fmt::format("there is no option {}; a graph's settings have no dashes, so write {}={}",
                     internal::in_quotes(option.substr(0, equals)), *name,
                     equals < option.size() ? option.substr(equals + 1) : "...");
}

std::optional<std::string> hint_for_mesh(const std::string& command, const std::string& graph) {
  if (std::ranges::count(internal::mesh_extensions(), internal::extension_of(graph)) == 0)
    return std::nullopt;
  const bool has_name = graph.find('=') != std::string::npos;
  return fmt::format(
      "{} must be given a graph first, but {} is a mesh; write 'facetflow {} denoise {}{}'",
      command, internal::in_quotes(graph), command, has_name ? "" : "input=", graph);
}

}  // namespace facetflow::cli
