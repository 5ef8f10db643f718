#pragma once

#include <string>

#include "facetflow/framework/run/run.h"

namespace facetflow::cli {

/// The object that `run --json` prints. docs/command-line.md describes it.
std::string to_json(const internal::Plan& plan, const internal::RunReport& report, double seconds);

}  // namespace facetflow::cli
