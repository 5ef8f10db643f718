#include "facetflow/framework/graph/document/yaml_ends.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::string_view yaml_blanks = " \t\n";

/// The next of `characters`, or the end of the text.
std::size_t next_of(std::string_view text, std::size_t from, std::string_view characters) {
  return std::min(text.find_first_of(characters, from), text.size());
}

std::size_t next_visible(std::string_view text, std::size_t from) {
  return std::min(text.find_first_not_of(yaml_blanks, from), text.size());
}

std::size_t next_token(std::string_view text, std::size_t from) {
  std::size_t at = next_visible(text, from);
  while (text.substr(at).starts_with('#')) at = next_visible(text, next_of(text, at, "\n"));
  return at;
}

std::size_t end_of_quoted(std::string_view text, std::size_t begin) {
  const char quote = text[begin];
  const std::string_view escape = quote == '"' ? "\\" : "''";
  for (std::size_t at = begin + 1; at < text.size(); ++at) {
    if (text.substr(at).starts_with(escape)) {
      ++at;
    } else if (text[at] == quote) {
      return at + 1;
    }
  }
  return text.size();
}

}  // namespace

std::size_t end_of_name(std::string_view text, std::size_t begin) {
  if (text.substr(begin).starts_with("!<")) begin = next_of(text, begin, ">");
  return next_of(text, begin, " \t\n,[]{}");
}

std::size_t end_of_properties(std::string_view text, std::size_t begin) {
  const std::string_view rest = text.substr(begin);
  if (!rest.starts_with('&') && !rest.starts_with('!')) return begin;
  const std::size_t end = end_of_name(text, begin);
  const std::size_t second = end_of_indicator(text, end, rest.starts_with('&') ? "!" : "&");
  return second != end ? end_of_name(text, second - 1) : end;
}

std::size_t end_of_scalar(std::string_view text, std::size_t begin, std::string_view value) {
  std::size_t end = end_of_properties(text, begin);
  if (const std::size_t opened = end_of_indicator(text, end, "\"'"); opened != end)
    return end_of_quoted(text, opened - 1);
  // Without quotes, each visible byte of the value stands in the text, and nothing else does.
  std::size_t rest = next_token(text, end);
  if (end_of_indicator(text, end, "|>") != end) {
    end = next_of(text, rest, yaml_blanks);
    rest = next_of(text, end, "\n");
  }
  for (const char byte : value) {
    if (yaml_blanks.find(byte) != std::string_view::npos) continue;
    end = rest = std::min(next_visible(text, rest) + 1, text.size());
  }
  return end;
}

std::size_t end_of_null(std::string_view text, std::size_t from) {
  const std::size_t begin = next_token(text, from);
  const std::string_view word = trim(text.substr(begin, next_of(text, begin, "\n#,]}") - begin));
  const bool is_null = word == "~" || word == "null" || word == "Null" || word == "NULL";
  return is_null ? begin + word.size() : from;
}

std::size_t end_of_indicator(std::string_view text, std::size_t from, std::string_view indicators) {
  const std::size_t at = next_token(text, from);
  return at < text.size() && indicators.find(text[at]) != std::string_view::npos ? at + 1 : from;
}

}  // namespace facetflow::internal
