#include "tools/command/cli/command_line.h"
#include "tools/command/cli/common/last_words.h"

#ifdef __ELF__
// Libraries allocate while they are initialised, which is before any constructor of the program's.
[[gnu::section(".preinit_array"),
  gnu::used]] static void (*const at_start)() = facetflow::cli::require_room_to_start;
#endif

int main(int argc, char** argv) {
  return facetflow::cli::run_command({argv, argv + argc}, {});
}
