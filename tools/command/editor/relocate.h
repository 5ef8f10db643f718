#pragma once

#include <filesystem>

#include "tools/command/editor/wiring.h"

/// A relative path in a graph starts from the graph's folder. These keep what one leads to.
namespace facetflow::editor {

/// What `file` is called from the folder `to`, if it is called that from the folder `from`.
std::string relocated(const std::string& file, const std::filesystem::path& from,
                      const std::filesystem::path& to);

/// The graph's text, for a file in the folder `to` in place of `from`.
std::string relocated(const Wiring& wiring, const std::filesystem::path& from,
                      const std::filesystem::path& to);

}  // namespace facetflow::editor
