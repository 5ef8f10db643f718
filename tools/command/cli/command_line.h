#pragma once

#include <string>
#include <vector>

#include "tools/command/cli/plugins.h"

namespace facetflow::cli {

/// What a program adds if it offers the command as its own, as the Python package does.
struct Host {
  /// The file that starts the command again. Empty for the executable that is running.
  std::string program;
  LoadScript load_script;
};

/// Runs the command that the words after the first name, reports any failure, and returns the exit
/// status. It tunes the process and takes over its signals, so the process should do nothing else.
int run_command(const std::vector<std::string>& words, const Host& host);

}  // namespace facetflow::cli
