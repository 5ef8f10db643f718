#include "facetflow/framework/graph/document/location.h"

#include <tuple>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

Position Position::next(std::string_view text) const {
  const std::string_view rest = text.substr(offset);
  if (rest.starts_with('\n') || (rest.starts_with('\r') && !rest.starts_with("\r\n")))
    return {offset + 1, line + 1, 1};
  return {offset + 1, line, column + (starts_character(rest.front()) ? 1 : 0)};
}

std::string Location::text() const {
  if (begin.line == 0) return origin->name;
  return fmt::format("{}:{}:{}", origin->name, begin.line, begin.column);
}

// Quotes, escapes, folding and indents only add to what a scalar says, so its characters are found
// one after another. Blanks may have been line ends.
Location Location::within(std::string_view scalar, std::size_t offset) const {
  const std::string_view source = origin->text;
  Position at = begin;
  for (std::size_t i = 0; i < scalar.size(); ++i) {
    if (trim(scalar.substr(i, 1)).empty()) continue;
    while (at.offset < end.offset && source[at.offset] != scalar[i]) at = at.next(source);
    if (at.offset == end.offset) return *this;
    if (i >= offset) break;
    at = at.next(source);
  }
  return {origin, at, end};
}

bool Location::is_before(const Location& other) const {
  return std::tie(origin->name, begin.line, begin.column) <
         std::tie(other.origin->name, other.begin.line, other.begin.column);
}

Location blamed(const Location& usual, const Location& other) {
  return other.origin && other.origin->kind > usual.origin->kind ? other : usual;
}

}  // namespace facetflow::internal
