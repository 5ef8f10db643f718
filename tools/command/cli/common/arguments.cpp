#include "tools/command/cli/common/arguments.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {

using internal::DiskCache;

internal::Request GraphArguments::request(bool to_run) const {
  internal::Request result{.graph = graph, .to_run = to_run};
  for (const std::string& setting : settings) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos || equals == 0) {
      throw UsageError(
          fmt::format("expected name=value, but found {}; write input=FILE output=FILE, and put "
                      "quotes around a "
                      "value with spaces",
                      internal::in_quotes(setting)));
    }
    result.arguments.push_back({setting.substr(0, equals), setting.substr(equals + 1)});
  }
  return result;
}

void warn_if_result_is_dropped(const internal::Plan& plan) {
  if (plan.outputs.empty() || plan.outputs.front().wanted || !plan.files<OutputFile>().empty())
    return;
  print_warning(fmt::format("no file is written; add {}=FILE", plan.outputs.front().name));
}

std::unique_ptr<DiskCache> open_cache(const CacheArguments& arguments) {
  const std::optional<std::filesystem::path> folder =
      arguments.folder.empty() ? DiskCache::default_folder() : arguments.folder;
  if (arguments.disabled || !folder) return nullptr;
  return std::make_unique<DiskCache>(*folder,
                                     arguments.capacity.value_or(DiskCache::default_capacity));
}

}  // namespace facetflow::cli
