#include "tools/command/cli/plugins.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include "facetflow/framework/cache/code_identity.h"
#include "facetflow/framework/plugin.h"
#include "facetflow/framework/support/files.h"
#include "tools/command/cli/commands.h"

namespace facetflow::cli {
namespace {

const internal::PluginEntry& open_library(const std::string& path) {
  // A bare name would be looked for among the system's libraries.
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW);
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps this message for each thread.
  if (library == nullptr) throw UsageError(fmt::format("cannot load the plugin: {}", dlerror()));
  const auto* entry = static_cast<const internal::PluginEntry*>(dlsym(library, "facetflow_plugin"));
  if (entry == nullptr) {
    throw UsageError(fmt::format("{} is no plugin; its source needs FACETFLOW_PLUGIN", path));
  }
  if (std::string_view(entry->release) != FACETFLOW_VERSION) {
    throw UsageError(fmt::format("{} was built for facetflow {}; build it again for {}", path,
                                 entry->release, FACETFLOW_VERSION));
  }
  return *entry;
}

}  // namespace

void load_plugin(const std::string& path, Registry& registry, const LoadScript& load_script) {
  const bool is_script = internal::extension_of(path) == ".py";
  if (is_script && !load_script) {
    throw UsageError(path +
                     ": nodes in Python need the facetflow command of the Python package; see "
                     "docs/python-nodes.md");
  }
  const internal::PluginEntry* library = is_script ? nullptr : &open_library(path);
  try {
    is_script ? load_script(path, registry)
              : registry.add_plugin(library->add_to, internal::library_identity(library));
  } catch (const Error& error) {
    throw UsageError(fmt::format("{}: {}", path, error.what()));
  }
}

}  // namespace facetflow::cli
