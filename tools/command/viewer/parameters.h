#pragma once

#include "tools/command/viewer/scene.h"

namespace facetflow::viewer {

/// What the page needs for a parameter's control. The values are YAML, as on a command line. A list
/// of maps also gets its `entries`: for each, the same description of every setting in it.
Json describe_parameter(const internal::Terminal& parameter, const std::string& initial,
                        const std::string& value);

}  // namespace facetflow::viewer
