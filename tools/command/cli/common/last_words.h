#pragma once

#include <string_view>

/// How the process ends where memory runs out, and no message can be put together.
namespace facetflow::cli {

/// Writes a constant text as an error, and allocates nothing.
void print_last_words(std::string_view text);

/// From now on, running out of memory where nothing can catch it is an error like any other, and
/// no abort.
void name_memory_at_termination();

/// Ends the process with that error if the libraries would have no room to initialise themselves,
/// which some of them meet with a crash. It must run before they do.
void require_room_to_start();

}  // namespace facetflow::cli
