#include "facetflow/nodes/io/scanner.h"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

std::string_view plain_text(std::string_view bytes, std::string& storage) {
  std::string_view text;
  try {
    text = decode_text(bytes, storage);
  } catch (const Error& error) {
    throw ParseError(error.what());
  }
  // Some writers pad their files with zeros.
  while (text.ends_with('\0')) text.remove_suffix(1);
  const std::string_view first_line = text.substr(0, text.find('\n'));
  if (trim(first_line).find('\r') == std::string_view::npos) return text;
  storage = std::string(text);
  std::ranges::replace(storage, '\r', '\n');
  return storage;
}

std::vector<std::string> comments_of(std::string_view text, bool all) {
  std::vector<std::string> comments;
  for (Scanner scanner(text, text, false); scanner.find_line(); scanner.skip_line()) {
    if (scanner.accept('#')) {
      comments.emplace_back(scanner.rest_of_line());
    } else if (!all) {
      break;
    }
  }
  return comments;
}

std::string_view Scanner::rest_of_line() {
  const std::string_view line = rest().substr(0, rest().find('\n'));
  at_ += line.size();
  return trim(line);
}

std::size_t Scanner::count(std::string_view what, std::size_t limit) {
  at_line_end();
  const char* begin = at_;
  const std::int64_t value = integer_part(what);
  if (value < 0 || !at_word_end()) {
    at_ = begin;
    expected(what);
  }
  if (std::cmp_greater(value, limit)) {
    fail(fmt::format("{} is {}, but can be at most {} here; the file may be cut short", what, value,
                     limit));
  }
  return static_cast<std::size_t>(value);
}

/// Microsoft's C library wrote NaN as "1.#QNAN" or "-nan(ind)", and infinity as "1.#INF".
double Scanner::unusual_number(std::string_view what) {
  Scanner ahead = *this;
  const std::string_view found = ahead.word();
  if (found.find(".#") == std::string_view::npos && found.find("nan(") == std::string_view::npos) {
    expected(what);
  }
  *this = ahead;
  return std::numeric_limits<double>::quiet_NaN();
}

void Scanner::reject_number(const char* begin, std::string_view what) {
  fail(fmt::format("{} is {}, but must be a finite number within ±{}", what,
                   in_quotes(trim({begin, at_})), largest_coordinate));
}

void Scanner::fail(const std::string& cause) const {
  const char* place = at_ == end_ && at_ != start_ ? at_ - 1 : at_;
  const std::string_view before = original_.substr(0, static_cast<std::size_t>(place - start_));
  throw ParseError::at_line(1 + static_cast<std::size_t>(std::ranges::count(before, '\n')), cause);
}

void Scanner::expected(std::string_view what) const {
  Scanner ahead = *this;
  const std::string_view found = ahead.word();
  if (found.empty()) {
    fail(fmt::format("expected {}, but the {}", what,
                     ahead.rest().empty() ? "file ends; it may be cut short" : "line ends"));
  }
  fail(fmt::format("expected {}, but found {}{}", what, in_quotes(found),
                   has_decimal_comma(found) ? "; numbers need a decimal point, not a comma" : ""));
}

}  // namespace facetflow::internal
