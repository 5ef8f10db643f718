#include "facetflow/framework/support/text.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"

namespace facetflow::internal {
namespace {

/// The insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        table[i][j] = i + j;
        continue;
      }
      table[i][j] = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                              table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        table[i][j] = std::min(table[i][j], table[i - 2][j - 2] + 1);
      }
    }
  }
  return table[a.size()][b.size()];
}

}  // namespace

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::vector<std::string> placeholders_in(std::string_view text) {
  std::vector<std::string> found;
  for (std::size_t close = 0; (close = text.find('}')) != std::string_view::npos;
       text.remove_prefix(close + 1)) {
    if (const std::size_t open = text.rfind('{', close); open != std::string_view::npos)
      found.emplace_back(text.substr(open, close + 1 - open));
  }
  return found;
}

bool can_spell(std::string_view pattern, std::string_view name, bool any_text) {
  std::vector<bool> reached(name.size() + 1);  // The lengths that the pattern so far can give.
  reached[0] = true;
  while (!pattern.empty()) {
    const std::size_t close = pattern.front() == '{' ? pattern.find('}') : std::string_view::npos;
    const bool is_word = close != std::string_view::npos;
    const std::string_view piece = pattern.substr(0, is_word ? close + 1 : 1);
    std::vector<bool> next(reached.size());
    for (std::size_t i = 0; i < name.size(); ++i) {
      const bool fits =
          (name[i] >= '0' && name[i] <= '9') || (any_text && !piece.ends_with("index}"));
      if (is_word && fits && (reached[i] || next[i])) next[i + 1] = true;
      if (reached[i] && name.substr(i).starts_with(piece)) next[i + piece.size()] = true;
    }
    reached = std::move(next);
    pattern.remove_prefix(piece.size());
  }
  return reached.back();
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto first = static_cast<unsigned char>(text.front());
    const bool shown = length > 0 && (first >= ' ' || first == '\n') && first != 0x7F;
    result += shown ? std::string(text.substr(0, length)) : fmt::format("\\x{:02x}", first);
    text.remove_prefix(shown ? length : 1);
  }
  return result;
}

std::string shorten(std::string_view text, std::size_t limit) {
  if (character_count(text) <= limit) return std::string(text);
  std::size_t end = 0;
  for (std::size_t kept = 1; kept < limit; ++kept) {
    end += std::max<std::size_t>(1, utf8_length(text.substr(end)));
  }
  return std::string(text.substr(0, end)) + "…";
}

std::string in_quotes(std::string_view text) {
  std::string line = printable(shorten(text, 60));
  std::ranges::replace(line, '\n', ' ');
  return "'" + line + "'";
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  while (!(text = trim(text)).empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" \n"));
    text.remove_prefix(word.size());
    if (lines.empty() || character_count(lines.back()) + 1 + character_count(word) > width) {
      lines.emplace_back(word);
    } else {
      lines.back().append(" ").append(word);
    }
  }
  return lines;
}

std::optional<std::string> closest(std::string_view word,
                                   const std::vector<std::string>& candidates) {
  constexpr std::size_t longest_name = 64;
  if (word.size() > longest_name) return std::nullopt;
  const std::string wanted = lowercase(word);
  std::optional<std::string> best;
  std::size_t best_distance = std::max<std::size_t>(1, word.size() / 3) + 1;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest_name) continue;
    const std::size_t distance = edit_distance(wanted, lowercase(candidate));
    if (distance < best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  if (best || word.size() < 4) return best;
  const auto longer = std::ranges::find_if(candidates, [&](const std::string& candidate) {
    return candidate.find(wanted) != std::string::npos;
  });
  return longer != candidates.end() ? std::optional(*longer) : std::nullopt;
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural) {
  if (const auto match = closest(word, candidates))
    return fmt::format("did you mean '{}'?", *match);
  if (candidates.empty()) return fmt::format("there are no {}", plural);
  return fmt::format("the {} are {}", plural, shorten(join(candidates, ", "), 300));
}

std::string count_of(std::size_t count, std::string_view singular, std::string_view plural) {
  if (count == 1) return fmt::format("1 {}", singular);
  return plural.empty() ? fmt::format("{} {}s", count, singular)
                        : fmt::format("{} {}", count, plural);
}

std::string format_bytes(std::uintmax_t bytes) {
  if (bytes < 1024) return fmt::format("{} B", bytes);
  constexpr std::array units{"KiB", "MiB", "GiB", "TiB"};
  double size = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; size >= 1024 && unit + 1 < units.size(); ++unit) size /= 1024;
  return fmt::format("{:.1f} {}", size, units[unit]);
}

std::optional<double> parse_number(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double number = 0;
  const char* end = word.data() + word.size();
  const auto result = fast_float::from_chars(std::to_address(word.begin()), end, number);
  if (result.ec == std::errc::invalid_argument || result.ptr != end || !std::isfinite(number))
    return std::nullopt;
  return number;
}

bool has_decimal_comma(std::string_view word) {
  std::string with_point(word);
  std::ranges::replace(with_point, ',', '.');
  return with_point != word && parse_number(with_point).has_value();
}

}  // namespace facetflow::internal
