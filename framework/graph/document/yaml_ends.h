#pragma once

#include <cstddef>
#include <string_view>

/// yaml-cpp tells where a value begins, and these find where it ends. They take and give offsets
/// into a text with LF for line ends, which the parser has accepted that far.
namespace facetflow::internal {

/// Of an alias, an anchor or a tag.
std::size_t end_of_name(std::string_view text, std::size_t begin);

/// Of the anchor and the tag that a value begins with; `begin` if it has neither.
std::size_t end_of_properties(std::string_view text, std::size_t begin);

/// Of a scalar that says `value`. A block scalar ends with its last visible character.
std::size_t end_of_scalar(std::string_view text, std::size_t begin, std::string_view value);

/// Of a `~` or `null` that comes next; `from` if none does.
std::size_t end_of_null(std::string_view text, std::size_t from);

/// Of one of `indicators` that comes next, after blanks and comments; `from` if none does.
std::size_t end_of_indicator(std::string_view text, std::size_t from, std::string_view indicators);

}  // namespace facetflow::internal
