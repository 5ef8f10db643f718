#pragma once

#include <functional>
#include <string>

#include "facetflow/framework/registry.h"

namespace facetflow::cli {

/// Adds the nodes of a .py file. @throws Error
using LoadScript = std::function<void(const std::string& path, Registry& registry)>;

/// Lets a shared library or a script add its nodes and graphs. It stays loaded.
/// @throws UsageError if it cannot be loaded, is no plugin, or was built for another release.
void load_plugin(const std::string& path, Registry& registry, const LoadScript& load_script);

}  // namespace facetflow::cli
