// The `facetflow` command, with nodes in Python.
#include <csignal>

#include <dlfcn.h>
#include <pthread.h>

#include "tools/command/cli/command_line.h"
#include "tools/command/cli/commands.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/declarations.h"
#include "tools/python/core/text.h"
#include "tools/python/core/values.h"

namespace facetflow::python {
namespace {

/// A plugin in C++ takes the library from this module, which Python loaded for itself alone.
void export_library() {
  static const char within = 0;
  Dl_info self{};
  if (dladdr(&within, &self) != 0) dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
}

/// The host's `load` gives the declarations of a file's nodes, or text that says why it cannot.
void load_script(Line& line, const std::string& path, Registry& registry) {
  std::optional<std::string> failure;
  line.ask([&](nb::handle host) {
    const nb::object nodes = host.attr("load")(str_of(path));
    try {
      if (nb::isinstance<nb::str>(nodes)) throw Error(text_of(nodes));
      for (const nb::handle node : nodes)
        add_python_node(registry, node, [&line]() -> Line& { return line; });
    } catch (const Error& error) {
      failure = error.what();
    }
  });
  if (failure) throw Error(*failure);
}

int run_command(nb::handle words, nb::handle program, nb::handle host) {
  export_library();
  // The command waits for these on a thread of its own, so no other may take them.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, signal);
  sigset_t before;
  pthread_sigmask(SIG_BLOCK, &signals, &before);
  const auto status = std::make_shared<int>();
  work_aside(host, [=, words = texts_of(words), program = text_of(program)](Line& line) {
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    const auto load = [&](const std::string& path, Registry& registry) {
      load_script(line, path, registry);
    };
    *status = cli::run_command(words, {program, load});
  });
  return *status;
}

}  // namespace

void bind_command(nb::module_& module) {
  module.def("run_command", run_command);
  module.def("facts_of", [](const Held& mesh) {
    const auto json = std::make_shared<std::string>();
    work_aside(nb::none(), [json, value = mesh.value()](Line&) {
      within_thread_limit(
          [&] { *json = cli::facts_as_json("", internal::facts_of(value.as<Mesh>())); });
    });
    return str_of(*json);
  });
  module.def("facts_of_file", [](nb::handle path) {
    const auto json = std::make_shared<std::string>();
    work_aside(nb::none(), [json, file = text_of(path)](Line& line) {
      *json = cli::facts_as_json(
          "", internal::facts_of_file(file, {.is_of_process = false}, thread_limit(), line.stop()));
    });
    return str_of(*json);
  });
}

}  // namespace facetflow::python
