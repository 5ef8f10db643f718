#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/error.h"
#include "facetflow/framework/graph/compile.h"

/// What several commands take from the command line, and how they end.
namespace facetflow::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;
inline constexpr int exit_mistake = 2;

/// The smallest limit on the memory of a run. The program itself takes half of it.
inline constexpr std::uintmax_t least_memory = std::uintmax_t{48} << 20U;

/// A mistake in the command line.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// `GRAPH name=value ...`
struct GraphArguments {
  std::string graph;
  std::vector<std::string> settings;

  /// @throws UsageError if a setting is not of the form name=value.
  [[nodiscard]] internal::Request request(bool to_run) const;
};

struct CacheArguments {
  bool disabled = false;
  std::string folder;  ///< Empty for the default.
  std::optional<std::uintmax_t> capacity;
};

/// Null if the cache is turned off, or the user has no folder for it.
std::unique_ptr<internal::DiskCache> open_cache(const CacheArguments& arguments);

/// A graph that is mainly for a mesh may also have a number to print, and so run without a file.
void warn_if_result_is_dropped(const internal::Plan& plan);

}  // namespace facetflow::cli
