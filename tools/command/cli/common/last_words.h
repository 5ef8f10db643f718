#pragma once

#include <string_view>

/// How the process ends where memory runs out, and no message can be put together.
namespace facetflow::cli {

/// Writes a constant text as an error, and allocates nothing.
void print_last_words(std::string_view text);

/// From now on, running out of memory where nothing can catch it is an error like any other, and
/// no abort. It may be called before the libraries are initialised.
void name_memory_at_termination();

}  // namespace facetflow::cli
