#include <map>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/reference.h"

namespace facetflow::cli {
namespace {

void print_summaries(const std::vector<Reference>& references, std::size_t indent) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(references.size());
  for (const Reference& reference : references) {
    rows.push_back({fmt::format("{:<22}", reference.name), reference.summary});
  }
  print(format_table(rows, indent));
}

void print_markdown_title(std::string_view title, std::string_view command) {
  print(fmt::format("# {}\n\nThis page is the output of `facetflow {} --markdown`.\n", title,
                    command));
}

int print_one(const Reference& reference, bool markdown) {
  print(markdown ? as_markdown(reference, 2) : as_text(reference));
  return exit_success;
}

}  // namespace

int describe_graphs(const Registry& registry, const std::string& name, bool markdown) {
  const auto reference_for = [&](const std::string& graph) {
    return reference_of(internal::compile(registry, {.graph = graph, .to_run = false}));
  };
  if (!name.empty()) return print_one(reference_for(name), markdown);
  std::vector<Reference> references;
  for (const auto& graph : registry.catalog().graphs)
    references.push_back(reference_for(graph.first));
  if (!markdown) {
    print_summaries(references, 0);
    return exit_success;
  }
  print_markdown_title("Standard graphs", "graphs");
  for (const Reference& reference : references) print(as_markdown(abridged(reference), 2));
  return exit_success;
}

int describe_nodes(const Registry& registry, const std::string& name, bool markdown) {
  std::map<std::string, std::vector<Reference>> families;
  for (const auto& builtin : internal::builtins())
    families["Control"].push_back(reference_of(builtin));
  for (const auto& node : registry.catalog().nodes) {
    families[node.second.family].push_back(reference_of(node.second));
  }
  if (!name.empty()) {
    if (registry.catalog().graphs.contains(name)) return describe_graphs(registry, name, markdown);
    std::vector<std::string> names;
    for (const auto& family : families) {
      for (const Reference& reference : family.second) {
        if (reference.name == name) return print_one(reference, markdown);
        names.push_back(reference.name);
      }
    }
    throw UsageError(fmt::format("unknown node type {}; {}", internal::in_quotes(name),
                                 internal::closest(name, names)
                                     ? internal::suggest(name, names, "types")
                                     : "'facetflow nodes' lists them"));
  }

  if (markdown) print_markdown_title("Nodes", "nodes");
  for (const auto& [family, references] : families) {
    print(markdown ? "\n## " + family + "\n" : family + "\n");
    if (!markdown) print_summaries(references, 2);
    for (const Reference& reference : references) {
      if (markdown) print(as_markdown(reference, 3));
    }
  }
  return exit_success;
}

}  // namespace facetflow::cli
