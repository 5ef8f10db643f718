#include <algorithm>
#include <csignal>
#include <cstdio>

#include <fmt/format.h>

#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"
#include "tools/command/cli/common/interrupt.h"
#include "tools/command/viewer/server.h"

namespace facetflow::cli {
namespace {

/// Other users can read a command's arguments, so the browser gets the token from a private file.
void open_browser(const std::string& address, const std::filesystem::path& folder) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets variables.
  if (std::getenv("DISPLAY") == nullptr && std::getenv("WAYLAND_DISPLAY") == nullptr) return;
  const std::filesystem::path page = folder / "facetflow.html";
  internal::write_file(
      page,
      fmt::format(R"(<!DOCTYPE html><meta http-equiv="refresh" content="0;url={}">)", address));
  internal::Process({"sh", "-c", R"(xdg-open "$0" &)", page.string()}).wait();
}

/// The graph may be left out, and a mesh alone stands for `input=MESH`.
internal::Request request_of(GraphArguments arguments) {
  const std::string& first = arguments.graph;
  std::error_code ignored;
  const bool is_setting =
      first.find('=') != std::string::npos && !std::filesystem::exists(first, ignored);
  if (is_setting ||
      std::ranges::count(internal::mesh_extensions(), internal::extension_of(first)) > 0) {
    arguments.settings.push_back(is_setting ? first : "input=" + first);
    arguments.graph.clear();
  }
  return arguments.request(true);
}

}  // namespace

int view_graph(const Registry& registry, const ViewArguments& arguments) {
  const Interrupt interrupt(std::chrono::seconds(3));
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));  // The browser may hang up at any time.
  const auto cache = open_cache(arguments.cache);
  std::string command = "facetflow run";
  for (const std::string& plugin : arguments.plugins)
    command += " --plugin=" + viewer::shell_word(plugin);
  viewer::Workbench workbench(registry, {request_of(arguments.graph), command, cache.get(),
                                         arguments.threads, arguments.up, arguments.folders});
  const viewer::Server server(workbench, arguments.port);
  print(server.address() + "\n");
  static_cast<void>(std::fflush(stdout));
  print_error_text("Open that address in a browser. Ctrl-C ends the editor.\n");
  if (!arguments.no_browser) open_browser(server.address(), workbench.scratch());

  while (!interrupt.token().stop_requested())
    sleep_unless_stopped(interrupt.token(), std::chrono::hours(1));
  workbench.with_session([](viewer::Session& session) {
    for (const std::string& key : session.project.edited_keys()) {
      const editor::GraphFile& file = session.project.file(key);
      print_error_text(fmt::format("\n{} was not saved. It read:\n\n{}",
                                   internal::printable(file.name()),
                                   internal::printable(file.text)));
    }
  });
  return exit_success;
}

}  // namespace facetflow::cli
