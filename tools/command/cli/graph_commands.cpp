#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/draw/render.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/tiles/run_within.h"
#include "tools/command/cli/batch/slurm_tiles.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/interrupt.h"
#include "tools/command/cli/run_json.h"
#include "tools/command/report/report.h"

namespace facetflow::cli {
namespace {

using internal::Plan;
using internal::RunReport;
using internal::Status;

/// As YAML, with each output's help as a comment.
void print_outputs(const Plan& plan, const RunReport& report) {
  std::vector<std::string> lines;
  std::size_t width = 0;
  for (const auto& [name, value] : report.outputs) {
    lines.push_back(name + ": " + to_short_text(value));
    if (value.type().element == nullptr) width = std::max(width, lines.back().size());
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string& help =
        std::ranges::find(plan.outputs, report.outputs[i].first, &internal::Terminal::name)
            ->info.help;
    print(help.empty() ? lines[i] + "\n" : fmt::format("{:<{}}  # {}\n", lines[i], width, help));
  }
}

void print_dry_run(const RunReport& report) {
  std::vector<std::vector<std::string>> rows;
  for (const internal::NodeReport& node : report.nodes) {
    if (node.depth > 0) continue;
    std::string verdict = node.status == Status::cached ? "cached" : "not needed";
    if (node.status == Status::would_run) verdict = "would run: " + node.reason;
    rows.push_back({node.name, node.type, verdict});
  }
  print(format_table(rows));
}

void warn_of_missing_files(const Plan& plan) {
  for (const std::filesystem::path& file : plan.files<InputFile>()) {
    std::error_code ignored;
    if (exists(file, ignored)) continue;
    const bool is_pattern = file.string().find('*') != std::string::npos;
    print_warning(fmt::format("{} does not exist{}", file.string(),
                              is_pattern ? "; for a pattern, use 'facetflow batch'" : ""));
  }
}

RunReport run_as_asked(const Plan& plan, const internal::RunOptions& options,
                       const RunArguments& arguments) {
  if (!arguments.tiles_in.empty())
    return run_posted_tile(plan, options, {arguments.memory},
                           internal::TileExchange(arguments.tiles_in), arguments.tile);
  if (!arguments.slurm)
    return run_within(
        plan, options, {arguments.memory},
        {arguments.report.empty() ? "" : "--report draws the whole mesh", arguments.for_batch});
  // This machine's memory says nothing of what a task is granted.
  constexpr std::uintmax_t usual_task = std::uintmax_t{1} << 30U;
  const std::uintmax_t memory = arguments.memory.value_or(usual_task);
  const SlurmTiles cluster({.graph = arguments.graph,
                            .cache = arguments.cache,
                            .plugins = arguments.plugins,
                            .program = arguments.program,
                            .memory = memory,
                            .quiet = arguments.quiet,
                            .sbatch = arguments.sbatch},
                           options.stop);
  return run_within(plan, options, {memory}, {.workers = &cluster.workers()});
}

}  // namespace

int run_graph(const Registry& registry, const RunArguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  const Interrupt interrupt;
  if (arguments.is_tied) end_with_input();
  const internal::Request request = arguments.graph.request(true);
  const Plan plan = compile(registry, request);
  if (!arguments.report.empty() && !internal::extension_of(arguments.report).starts_with(".htm")) {
    throw UsageError(arguments.report + ": a report's name must end in .html");
  }
  if (arguments.dry_run) warn_of_missing_files(plan);
  if (arguments.report.empty() && !arguments.json) warn_if_result_is_dropped(plan);
  const auto cache = open_cache(arguments.cache);
  RunReport report;
  std::optional<report::Report> page;
  {
    Console console(arguments.quiet);
    internal::Observer nobody;
    internal::RunOptions options{.threads = arguments.threads,
                                 .disk = cache.get(),
                                 .dry_run = arguments.dry_run,
                                 .stop = interrupt.token(),
                                 .observer = arguments.for_batch ? &nobody : &console};
    if (!arguments.report.empty()) page.emplace(plan, arguments.up, options);
    report = run_as_asked(plan, options, arguments);
  }
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  interrupt.exit_if_requested();

  if (page && !report.nodes.empty()) {
    internal::write_file(arguments.report, page->html(request, report, time.count()));
    if (!arguments.quiet) print_error_text(fmt::format("wrote {}\n", arguments.report));
  }
  if (arguments.json) {
    print(to_json(plan, report, time.count()));
  } else if (arguments.dry_run) {
    print_dry_run(report);
  } else {
    print_outputs(plan, report);
  }
  static_cast<void>(std::fflush(stdout));
  if (!arguments.for_batch) std::ranges::for_each(report.errors, print_error);
  return report.succeeded() ? exit_success : exit_failure;
}

int check_graph(const Registry& registry, const GraphArguments& arguments) {
  const Plan plan = compile(registry, arguments.request(false));
  warn_of_missing_files(plan);
  for (const internal::Diagnostic& warning : plan.warnings)
    print_error_text(warning.text("warning") + "\n");
  print_error_text(fmt::format("{}: no mistakes in {}\n", plan.name,
                               internal::count_of(plan.step_count, "node")));
  return exit_success;
}

int draw_graph(const Registry& registry, const GraphArguments& arguments, const std::string& file,
               const std::vector<std::string>& collapsed, bool brief) {
  if (!internal::is_drawing_format(file)) {
    throw UsageError(
        fmt::format("{}: a drawing's name must end in .svg, .png, .pdf or .dot", file));
  }
  const Plan plan = compile(registry, arguments.request(false));
  const std::vector<std::string> subgraphs = subgraphs_of(plan);
  internal::DrawOptions options{.collapsed{collapsed.begin(), collapsed.end()}, .brief = brief};
  for (const std::string& name : collapsed) {
    if (name == "*") {
      options.collapsed.insert(subgraphs.begin(), subgraphs.end());
    } else if (std::ranges::count(subgraphs, name) == 0) {
      throw UsageError(fmt::format("{} has no sub-graph {}; {}", plan.name,
                                   internal::in_quotes(name),
                                   internal::suggest(name, subgraphs, "sub-graphs")));
    }
  }
  internal::write_drawing(to_dot(plan, options), file);
  print_error_text(fmt::format("wrote {}\n", file));
  return exit_success;
}

}  // namespace facetflow::cli
