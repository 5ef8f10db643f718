#pragma once

#include <string_view>

namespace facetflow::viewer {

/// A file of page/ or of three.js, as the build has embedded it; empty if there is no such file.
std::string_view page_file(std::string_view name);

}  // namespace facetflow::viewer
