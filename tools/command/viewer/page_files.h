#pragma once

#include <string_view>

namespace facetflow::viewer {

/// A file of page/ of three.js or of CodeMirror, as the build has embedded it; empty if there is no
/// such file.
std::string_view page_file(std::string_view name);

}  // namespace facetflow::viewer
