#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

using internal::count_of;
using internal::DiskCache;
using internal::format_bytes;

std::unique_ptr<DiskCache> require_cache(const CacheArguments& arguments) {
  auto cache = open_cache(arguments);
  if (!cache) throw Error("there is no cache folder; set HOME or FACETFLOW_CACHE");
  return cache;
}

}  // namespace

int show_cache(const CacheArguments& arguments) {
  const auto cache = require_cache(arguments);
  const DiskCache::Usage usage = cache->usage();
  print(fmt::format("folder   {}\nentries  {}\nsize     {} of {}\n", cache->folder().string(),
                    usage.entries, format_bytes(usage.bytes), format_bytes(cache->capacity())));
  return exit_success;
}

int clear_cache(const CacheArguments& arguments) {
  const auto cache = require_cache(arguments);
  const DiskCache::Usage freed = cache->clear();
  print(fmt::format("deleted {} ({}) from {}\n", count_of(freed.entries, "entry", "entries"),
                    format_bytes(freed.bytes), cache->folder().string()));
  return exit_success;
}

}  // namespace facetflow::cli
