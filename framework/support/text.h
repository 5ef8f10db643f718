#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace facetflow::internal {

std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::string lowercase(std::string_view text);
std::string_view trim(std::string_view text);

/// Whether a byte of UTF-8 is the first of its character.
inline bool starts_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80;
}

/// `text` with `to` for every `from`, which is not empty.
std::string replace_all(std::string text, std::string_view from, std::string_view to);

/// The "{words}" of a text, with their braces.
std::vector<std::string> placeholders_in(std::string_view text);

/// Whether numbers in place of the "{words}" of `pattern` can give `name`. With `any_text`, only
/// those that end in "index" must be numbers.
bool can_spell(std::string_view pattern, std::string_view name, bool any_text = false);

/// The keys of a map, in its order.
template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

/// The `name` of each item.
template <class Range>
std::vector<std::string> names_of(const Range& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

/// Text with control characters and invalid UTF-8 shown as \xNN, so that it is safe on a terminal
/// and in JSON. Line feeds stay.
std::string printable(std::string_view text);

/// `text` cut to `limit` characters, the last of which is then an ellipsis.
std::string shorten(std::string_view text, std::size_t limit);

/// A user's text for a message: in quotes, printable, on one line and short.
std::string in_quotes(std::string_view text);

/// Breaks text at spaces into lines of at most `width` characters where it can.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// The candidate that `word` most plausibly misspells.
std::optional<std::string> closest(std::string_view word,
                                   const std::vector<std::string>& candidates);

/// "did you mean 'x'?" if a candidate is close; otherwise "the `plural` are a, b, c".
std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural);

/// "1 face", "2 faces". The plural defaults to an added "s".
std::string count_of(std::size_t count, std::string_view singular, std::string_view plural = {});

/// "512 B", "3.4 MiB".
std::string format_bytes(std::uintmax_t bytes);

/// A whole word as a finite number, in any locale, with an optional plus sign.
std::optional<double> parse_number(std::string_view word);

/// Whether `word` would be a number if its comma were a point.
bool has_decimal_comma(std::string_view word);

}  // namespace facetflow::internal
