#include "facetflow/nodes/io/expansion.h"

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal {

Expansion::Expansion(std::size_t file_bytes)
    : limit_(static_cast<double>(most_ratio * file_bytes + (free_mebibytes << 20U))),
      available_(static_cast<double>(available_memory())) {}

void Expansion::take(double bytes) {
  taken_ += bytes;
  if (taken_ > limit_) {
    throw ParseError(fmt::format(
        "it unpacks to more than {}; the limit is {} times a file's size, and {} MiB more",
        format_bytes(static_cast<std::uintmax_t>(limit_)), most_ratio, free_mebibytes));
  }
  require_memory(2 * taken_, "unpacking it", "use a machine with more memory",
                 static_cast<std::uintmax_t>(available_));
}

}  // namespace facetflow::internal
