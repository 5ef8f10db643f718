#include "tools/command/cli/command_line.h"

#include <csignal>
#include <cstdio>

#include <CLI/CLI.hpp>

#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/render/up_axis.h"
#include "facetflow/nodes/standard.h"
#include "tools/command/cli/batch/batch.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/last_words.h"
#include "tools/command/cli/common/tuning.h"
#include "tools/command/cli/hints.h"
#include "tools/command/cli/shell_help.h"

namespace facetflow::cli {
namespace {

CLI::Option* add_up_option(CLI::App& command, std::string& up) {
  const auto& axes = internal::UpAxis::settings;
  return command
      .add_option("--up", up, "The axis that points up. Default: the format's, or a guess")
      ->check(CLI::IsMember(std::vector<std::string>(axes.begin(), axes.end())).description(""))
      ->type_name("AXIS");
}

void add_graph_arguments(CLI::App& command, GraphArguments& arguments) {
  command.add_option("GRAPH", arguments.graph, "A .yaml file, or the name of a standard graph")
      ->required()
      ->type_name("");
  command
      .add_option(settings_option, arguments.settings,
                  "Files for inputs and outputs; YAML for parameters")
      ->type_name("");
}

void add_size_option(CLI::Option* option) {
  option->transform(CLI::AsSizeValue(false).description(""))->type_name("SIZE");
}

void add_count_option(CLI::Option* option, int least, int most) {
  option->check(CLI::Range(least, most).description(""))->type_name("N");
}

void add_cache_options(CLI::App& command, CacheArguments& arguments, bool can_be_off = true) {
  if (can_be_off)
    command.add_flag("--no-cache", arguments.disabled, "Neither use nor store cached results");
  command
      .add_option("--cache-dir", arguments.folder,
                  "Default: $FACETFLOW_CACHE, else ~/.cache/facetflow")
      ->type_name("DIR");
  add_size_option(
      command.add_option("--cache-size", arguments.capacity, "The cap, such as 500M. Default: 5G")
          ->envname("FACETFLOW_CACHE_SIZE"));
}

CLI::Option* add_sbatch_option(CLI::App& command, std::vector<std::string>& options) {
  return command
      .add_option("--sbatch", options,
                  "An option for sbatch, as in --sbatch=--mem=4G; may be repeated")
      ->allow_extra_args(false)
      ->type_name("OPTION");
}

class HelpFormatter : public CLI::Formatter {
 public:
  HelpFormatter() {
    // Newer versions would reflow the examples.
    [](auto& own) {
      if constexpr (requires { own.enable_footer_formatting(false); })
        own.enable_footer_formatting(false);
    }(*this);
  }

  std::string make_option_name(const CLI::Option* option, bool is_positional) const override {
    return is_positional ? positional_name(*option) : Formatter::make_option_name(option, false);
  }
};

class CommandLine {
 public:
  explicit CommandLine(const Host& host) : host_(&host) {
    app_.set_version_flag("--version", "facetflow " FACETFLOW_VERSION);
    app_.formatter(std::make_shared<HelpFormatter>());
    app_.require_subcommand(1);
    app_.footer(
        "Examples:\n"
        "  facetflow run denoise input=scan.ply output=clean.ply\n"
        "  facetflow view enhance input=scan.ply\n"
        "  facetflow graphs enhance\n\n"
        "The exit status is 0 for success, 1 for a failed run, and 2 for a mistake in the command\n"
        "or graph.");
    add_run();
    add_batch();
    add_view();
    add_descriptions();
    add_housekeeping();
    add_internal_commands();
  }

  int execute(const std::vector<std::string>& words) {
    if (words.size() == 2 && words[1] == "help") {
      print(app_.help());
      return exit_success;
    }
    if (words.size() <= 1) {
      print_error_text(app_.help());
      return exit_mistake;
    }
    if (const std::string& word = words[1]; !word.starts_with('-') && !actions_.contains(word)) {
      const bool is_graph = registry_.catalog().graphs.contains(word) || word.ends_with(".yaml");
      throw UsageError(
          "unknown command " + internal::in_quotes(word) + "; " +
          (is_graph ? "write 'facetflow run " + word + " ...'"
                    : internal::suggest(word, completions(app_, registry_, {}), "commands")));
    }
    try {
      app_.parse(std::vector(words.rbegin(), words.rend() - 1));
    } catch (const CLI::Success& request) {
      if (request.get_name() == "CallForHelp" && names_a_graph()) return show_graph_help();
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      throw UsageError(
          misplaced_option().value_or(std::string(error.what()) + "; --help shows the usage"));
    }
    if (run_.memory && *run_.memory < least_memory)
      throw UsageError("--memory must be at least " + internal::format_bytes(least_memory) +
                       ", as in --memory=2G");
    prepare_graph();
    run_.plugins = batch_.plugins = view_.plugins = plugins_;
    run_.program = batch_.program = host_->program;
    return actions_.at(app_.get_subcommands().front()->get_name())();
  }

 private:
  [[nodiscard]] const GraphArguments& graph_arguments() const {
    if (app_.got_subcommand("batch")) return batch_.graph;
    return app_.got_subcommand("view") ? view_.graph : run_.graph;
  }

  /// Newer versions of CLI11 ask for help before they have stored any value.
  bool names_a_graph() {
    for (CLI::App* command : app_.get_subcommands()) {
      for (const char* name : {"GRAPH", "--plugin"}) {
        CLI::Option* option = command->get_option_no_throw(name);
        if (option != nullptr && option->count() > 0 && !option->get_callback_run())
          option->run_callback();
      }
    }
    return !graph_arguments().graph.empty();
  }

  /// A hint for "--input scan.ply", if an unknown option looks like a setting of the graph.
  [[nodiscard]] std::optional<std::string> misplaced_option() const {
    for (const CLI::App* command : app_.get_subcommands()) {
      if (command->get_option_no_throw("GRAPH") == nullptr) continue;
      for (const std::string& word : command->remaining()) {
        if (auto hint = hint_for_option(registry_, graph_arguments().graph, word)) return hint;
      }
    }
    return std::nullopt;
  }

  void prepare_graph() {
    const std::string command = app_.get_subcommands().front()->get_name();
    if (const auto hint = hint_for_mesh(command, graph_arguments().graph);
        hint && command != "view")
      throw UsageError(*hint);
    for (const std::string& plugin : plugins_) load_plugin(plugin, registry_, host_->load_script);
  }

  int show_graph_help() {
    prepare_graph();
    const std::string command = app_.get_subcommands().front()->get_name();
    const int status = describe_graphs(registry_, graph_arguments().graph, false);
    print("\nGive each as NAME=VALUE, after the graph. 'facetflow " + command +
          " --help' lists the options.\n");
    return status;
  }

  CLI::App& add(const std::string& name, const std::string& help, std::function<int()> action) {
    actions_[name] = std::move(action);
    return *app_.add_subcommand(name, help)->footer("");
  }

  /// A command that depends on which nodes there are.
  CLI::App& add_extensible(const std::string& name, const std::string& help,
                           std::function<int()> action) {
    CLI::App& command = add(name, help, std::move(action));
    command
        .add_option("--plugin", plugins_, "A library or .py file of further nodes; may be repeated")
        ->allow_extra_args(false)
        ->type_name("FILE");
    return command;
  }

  void add_run() {
    CLI::App& run =
        add_extensible("run", "Run a graph", [this] { return run_graph(registry_, run_); });
    run.footer(
        "Example:\n  facetflow run denoise input=scan.ply output=clean.ply\n\n'facetflow run "
        "GRAPH --help' lists a graph's inputs, parameters and outputs.");
    add_graph_arguments(run, run_.graph);
    add_count_option(run.add_option("--threads", run_.threads, "Default: one per core"), 1, 1024);
    add_size_option(run.add_option("--memory", run_.memory,
                                   "The most to use, such as 2G. Default: what is free"));
    add_cache_options(run, run_.cache);
    CLI::Option* dry_run =
        run.add_flag("--dry-run", run_.dry_run, "Only say which nodes would run, and what changed");
    run.add_flag("--json", run_.json, "Print the outputs and each node's status and time as JSON");
    CLI::Option* report =
        run.add_option("--report", run_.report, "Write a page with pictures, charts and times")
            ->excludes(dry_run)
            ->type_name("FILE.html");
    add_up_option(run, run_.up)->needs(report);
    run.add_flag("-q,--quiet", run_.quiet, "Show only outputs, warnings and errors");
    CLI::Option* slurm =
        run.add_flag("--slurm", run_.slurm, "Run the mesh's tiles as Slurm job arrays, and wait")
            ->excludes(dry_run)
            ->excludes(report);
    add_sbatch_option(run, run_.sbatch)->needs(slurm);
    run.add_flag("--for-batch", run_.for_batch)->group("");
    run.add_flag("--tied", run_.is_tied)->group("");
    run.add_option("--tiles-in", run_.tiles_in)->group("");
    run.add_option("--tile", run_.tile)->group("");
  }

  void add_batch() {
    CLI::App& batch = add_extensible("batch", "Run a graph on many meshes",
                                     [this] { return run_batch(registry_, batch_); });
    batch.footer(
        "Example:\n  facetflow batch denoise input='scans/*.ply' output='clean/{stem}.ply'\n\n"
        "input=@list.txt takes the meshes from a list. Other settings may use {stem}, "
        "{ext},\n{name}, {dir} and {parent}.");
    add_graph_arguments(batch, batch_.graph);
    add_count_option(
        batch.add_option("-j,--jobs", batch_.jobs,
                         "Meshes at once, or tasks per Slurm array. Default: one per core"),
        1, 100'000);
    CLI::Option* memory = batch.add_option("--memory", batch_.memory,
                                           "The budget. Default: 80% of what is available");
    add_size_option(memory);
    add_cache_options(batch, batch_.cache);
    batch.add_flag("--force", batch_.force, "Also run what is up to date");
    batch.add_flag("--dry-run", batch_.dry_run, "Only say which meshes would run");
    batch.add_flag("--json", batch_.json, "Print the summary as JSON");
    batch
        .add_option("--summary", batch_.summary,
                    "Write that JSON to a file; or to a .csv file, a table")
        ->type_name("FILE");
    batch.add_flag("-q,--quiet", batch_.quiet, "Show only the summary, warnings and errors");
    CLI::Option* slurm =
        batch.add_flag("--slurm", batch_.slurm, "Submit the work as Slurm job arrays, and wait")
            ->excludes(memory);
    add_sbatch_option(batch, batch_.sbatch)->needs(slurm);
  }

  void add_view() {
    CLI::App& view = add_extensible("view", "Make, edit and try graphs in a browser",
                                    [this] { return view_graph(registry_, view_); });
    add_graph_arguments(view, view_.graph);
    view.get_option("GRAPH")->required(false)->description(
        "A .yaml file, a standard graph or a mesh. Default: a new graph");
    view.add_option("--folder", view_.folders,
                    "A further folder that the page may read and write in")
        ->allow_extra_args(false)
        ->check(CLI::Validator(CLI::ExistingDirectory).description(""))
        ->type_name("DIR");
    add_count_option(view.add_option("--threads", view_.threads, "Default: one per core"), 1, 1024);
    add_cache_options(view, view_.cache);
    add_count_option(view.add_option("--port", view_.port, "Default: any free one"), 0, 65535);
    view.add_flag("--no-browser", view_.no_browser, "Only print the address");
    add_up_option(view, view_.up);
  }

  void add_descriptions() {
    add_graph_arguments(add_extensible("check", "Report every mistake in a graph",
                                       [this] { return check_graph(registry_, run_.graph); }),
                        run_.graph);
    CLI::App& draw = add_extensible("draw", "Draw a graph", [this] {
      return draw_graph(registry_, run_.graph, name_, words_, brief_);
    });
    add_graph_arguments(draw, run_.graph);
    draw.add_option("-o,--output", name_, "A .svg, .png, .pdf or .dot file")
        ->required()
        ->type_name("FILE");
    draw.add_flag("--collapse{*}", words_,
                  "Draw each sub-graph as one box; with =NAME, only that one");
    draw.add_flag("--brief", brief_, "Draw only names and wires, to fit a page");
    add_listing("graphs", "List the standard graphs, or show one's parameters", describe_graphs);
    add_listing("nodes", "List the node types, or show one's ports and parameters", describe_nodes);
    add_extensible("schema", "Print the JSON Schema of graph files",
                   [this] { return print_schema(registry_); });
  }

  void add_listing(const std::string& name, const std::string& help,
                   int (*describe)(const Registry&, const std::string&, bool)) {
    CLI::App& command = add_extensible(
        name, help, [this, describe] { return describe(registry_, name_, markdown_); });
    command.add_option("NAME", name_)->type_name("");
    command.add_flag("--markdown", markdown_, "Print the full reference as Markdown");
  }

  void add_housekeeping() {
    CLI::App& info = add("info", "Show a mesh file's size, attributes and defects",
                         [this] { return describe_mesh(name_, run_.json, run_.memory); });
    info.add_option("FILE", name_)->required()->type_name("");
    add_size_option(
        info.add_option("--memory", run_.memory, "The most to use. Default: what is free"));
    info.add_flag("--json", run_.json, "Print them as JSON");
    CLI::App& cache = add("cache", "Show or empty the cache", [this] {
      return name_ == "clear" ? clear_cache(run_.cache) : show_cache(run_.cache);
    });
    cache.add_option("ACTION", name_)
        ->required()
        ->check(CLI::IsMember({"info", "clear"}))
        ->type_name("");
    add_cache_options(cache, run_.cache, false);
  }

  /// For job scripts, shells and the build. An empty group keeps them out of the help.
  void add_internal_commands() {
    CLI::App* task =
        add("batch-task", "", [this] { return run_slurm_task(name_, index_); }).group("");
    task->add_option("FOLDER", name_)->required();
    task->add_option("INDEX", index_)->required();
    add("complete", "",
        [this] {
          for (const std::string& offer : completions(app_, registry_, words_)) print(offer + "\n");
          return exit_success;
        })
        .group("")
        ->add_option("WORDS", words_);
    add("manual-page", "", [this] {
      print(manual_page(app_, registry_));
      return exit_success;
    }).group("");
  }

  const Host* host_;
  CLI::App app_{"Filters triangle meshes with graphs of small nodes.", "facetflow"};
  Registry registry_ = standard_registry();
  std::map<std::string, std::function<int()>> actions_;
  std::vector<std::string> plugins_;
  RunArguments run_;
  BatchArguments batch_;
  ViewArguments view_;
  std::string name_;
  std::vector<std::string> words_;
  std::size_t index_ = 0;
  bool markdown_ = false;
  bool brief_ = false;
};

}  // namespace

int run_command(const std::vector<std::string>& words, const Host& host) {
  // Past a file size limit, writing should fail with a message instead of ending the process.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  name_memory_at_termination();
  try {
    tune_process();
    const int status = CommandLine(host).execute(words);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw Error("cannot write to standard output");
    }
    return status;
  } catch (const internal::GraphError& error) {
    print_error_text(std::string(error.what()) + "\n");
    return exit_mistake;
  } catch (const UsageError& error) {
    print_error(error.what());
    return exit_mistake;
  } catch (const std::bad_alloc&) {
    print_last_words(internal::out_of_memory);
    return exit_failure;
  } catch (const std::exception& error) {
    print_error(internal::cause_of(error));
    return exit_failure;
  }
}

}  // namespace facetflow::cli
