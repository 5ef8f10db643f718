#pragma once

#include <string>
#include <vector>

#include <CLI/App.hpp>

#include "facetflow/framework/registry.h"

/// Help outside the program, made from the same definitions as --help.
namespace facetflow::cli {

/// CLI11 allows no '=' in a name, so the settings of a graph go by this one.
inline constexpr const char* settings_option = "SETTINGS";
/// What users are shown: for the settings, "name=value".
std::string positional_name(const CLI::Option& option);

/// In the troff format of `man`.
std::string manual_page(const CLI::App& app, const Registry& registry);

/// What may follow these words of a command line, apart from file names.
std::vector<std::string> completions(const CLI::App& app, const Registry& registry,
                                     const std::vector<std::string>& words);

}  // namespace facetflow::cli
