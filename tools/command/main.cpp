#include "tools/command/cli/command_line.h"

int main(int argc, char** argv) {
  return facetflow::cli::run_command({argv, argv + argc}, {});
}
