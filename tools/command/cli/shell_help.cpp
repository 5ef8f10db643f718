#include "tools/command/cli/shell_help.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::cli {
namespace {

std::vector<const CLI::App*> visible_commands(const CLI::App& app) {
  return app.get_subcommands([](const CLI::App* command) { return !command->get_group().empty(); });
}

std::vector<const CLI::Option*> visible_options(const CLI::App& command) {
  return command.get_options(
      [](const CLI::Option* option) { return !option->get_group().empty(); });
}

std::string as_troff(std::string_view text) {
  std::string escaped;
  for (const char c : text) escaped += c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

std::string entry(std::string_view term, std::string_view text) {
  return fmt::format(".TP\n.B {}\n{}\n", as_troff(term), as_troff(text));
}

std::string describe_command(const CLI::App& command) {
  std::string usage = "facetflow " + command.get_name();
  std::string options;
  for (const CLI::Option* option : visible_options(command)) {
    if (option->get_positional()) {
      usage += fmt::format(fmt::runtime(option->get_required() ? " {}" : " [{}]"),
                           positional_name(*option));
    } else if (option != command.get_help_ptr()) {
      const std::string value = option->get_type_name();
      options +=
          entry(option->get_name() + (value.empty() ? "" : "=" + value), option->get_description());
    }
  }
  return fmt::format(".SS {}\n{}.\n{}", as_troff(usage), as_troff(command.get_description()),
                     options);
}

std::vector<std::string> settings_of(const Registry& registry, const std::string& graph) {
  std::vector<std::string> words;
  try {
    const internal::Plan plan = internal::compile(registry, {.graph = graph, .to_run = false});
    for (const auto* terminals : {&plan.inputs, &plan.outputs, &plan.params}) {
      for (const internal::Terminal& terminal : *terminals) words.push_back(terminal.name + "=");
    }
  } catch (const Error&) {
    words.clear();  // A graph with mistakes has nothing to offer.
  }
  return words;
}

std::vector<std::string> arguments_for(const CLI::App& command, const Registry& registry,
                                       const std::vector<std::string>& words) {
  const auto first = std::find_if(words.begin() + 1, words.end(), [](const std::string& word) {
    return !word.starts_with('-') && !internal::parse_number(word);
  });
  const bool takes_graph = command.get_option_no_throw("GRAPH") != nullptr;
  if (first != words.end())
    return takes_graph ? settings_of(registry, *first) : std::vector<std::string>();
  if (takes_graph || words.front() == "graphs") return internal::keys_of(registry.catalog().graphs);
  if (words.front() == "nodes") return internal::keys_of(registry.catalog().nodes);
  if (words.front() == "cache") return {"info", "clear"};
  return {};
}

}  // namespace

std::string positional_name(const CLI::Option& option) {
  return option.get_name(true) == settings_option ? "name=value" : option.get_name(true);
}

std::string manual_page(const CLI::App& app, const Registry& registry) {
  std::string page = ".TH FACETFLOW 1 \"\" \"facetflow " FACETFLOW_VERSION
                     "\"\n"
                     ".SH NAME\nfacetflow \\- filter triangle meshes with graphs of small nodes\n"
                     ".SH SYNOPSIS\n.B facetflow run denoise input=scan.ply output=clean.ply\n"
                     ".SH DESCRIPTION\nGRAPH is a YAML file or a standard graph. Its inputs and "
                     "outputs take file\n"
                     "names, and its parameters take YAML values.\n.SH COMMANDS\n";
  for (const CLI::App* command : visible_commands(app)) page += describe_command(*command);
  page += ".SH STANDARD GRAPHS\n";
  for (const auto& graph : registry.catalog().graphs) {
    page += entry(graph.first,
                  internal::compile(registry, {.graph = graph.first, .to_run = false}).description);
  }
  return page + ".SH ENVIRONMENT\n" + entry("FACETFLOW_CACHE", "The cache folder.") +
         entry("FACETFLOW_CACHE_SIZE", "Its cap.") +
         entry("FACETFLOW_SIMD", "avx2 or sse4: use no wider instructions.") +
         ".SH EXIT STATUS\n0 for success, 1 for a failed run, 2 for a mistake in the command or "
         "graph.\n"
         ".SH SEE ALSO\nThe manual is in share/doc/facetflow.\n";
}

std::vector<std::string> completions(const CLI::App& app, const Registry& registry,
                                     const std::vector<std::string>& words) {
  std::vector<std::string> offers;
  for (const CLI::App* command : visible_commands(app)) {
    if (words.empty()) offers.push_back(command->get_name());
    if (words.empty() || words.front() != command->get_name()) continue;
    offers = arguments_for(*command, registry, words);
    for (const CLI::Option* option : visible_options(*command)) {
      if (!option->get_positional())
        offers.push_back(option->get_name() + (option->get_type_name().empty() ? "" : "="));
    }
  }
  return offers;
}

}  // namespace facetflow::cli
