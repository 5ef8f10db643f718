#pragma once

#include <string_view>

namespace facetflow::report {

/// base.css or report.css, as the build has embedded it.
std::string_view style_file(std::string_view name);

}  // namespace facetflow::report
