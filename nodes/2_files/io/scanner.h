#pragma once

#include <charconv>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include <fast_float/fast_float.h>

#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal {

/// A text file as UTF-8 or another extension of ASCII, with lines that end in LF or CRLF.
/// The result points into `bytes` or into `storage`. @throws ParseError
std::string_view plain_text(std::string_view bytes, std::string& storage);

/// The lines of '#' comments, which often give a model's source and licence: all of them, or those
/// before the first statement.
std::vector<std::string> comments_of(std::string_view text, bool all);

/// Reads lines of words and numbers. Every method that can fail throws a ParseError with the line.
/// `what` names the expected value for such a message: "a coordinate".
class Scanner {
 public:
  /// Reads `part` of `text`. With `comments`, a line ends at a '#'. If `text` was edited in place,
  /// lines are counted in `original`.
  Scanner(std::string_view text, std::string_view part, bool comments,
          std::string_view original = {})
      : original_(original.empty() ? text : original),
        start_(text.data()),
        at_(part.data()),
        end_(part.data() + part.size()),
        comments_(comments) {}

  /// Moves to the first word of this line or a later one. False at the end of the text.
  bool find_line() {
    while (at_line_end()) {
      if (at_ == end_) return false;
      skip_line();
    }
    return true;
  }

  void skip_line() {
    if (at_ != end_ && *at_ == '\n') {
      ++at_;
      return;
    }
    const std::size_t length = rest().find('\n');
    at_ = length != std::string_view::npos ? at_ + length + 1 : end_;
  }

  /// Skips blanks, and tells whether the line has no more words.
  bool at_line_end() {
    while (at_ != end_ && is_blank(*at_)) ++at_;
    return at_ == end_ || *at_ == '\n' || (comments_ && *at_ == '#');
  }

  /// Empty at the end of the line.
  std::string_view word() {
    at_line_end();
    const char* begin = at_;
    while (!ends_word(at_)) ++at_;
    return {begin, at_};
  }

  /// Up to the line's end, '#' included, without blanks around it.
  std::string_view rest_of_line();

  /// Any number, infinite or NaN too.
  double any_number(std::string_view what) {
    at_line_end();
    double value = 0;
    const char* begin = at_ != end_ && *at_ == '+' ? at_ + 1 : at_;
    const auto result = fast_float::from_chars(begin, end_, value);
    // Out of range is an error only to newer versions of fast_float. All give infinity or zero.
    if (result.ec == std::errc::invalid_argument || !ends_word(result.ptr))
      return unusual_number(what);
    at_ = result.ptr;
    return value;
  }

  /// A number that is finite and within `largest_coordinate`.
  double number(std::string_view what) {
    const char* begin = at_;
    const double value = any_number(what);
    if (!is_coordinate(value)) reject_number(begin, what);
    return value;
  }

  Point point(std::string_view what) { return {number(what), number(what), number(what)}; }

  /// A whole number that starts right here. A '/' may follow it.
  std::int64_t integer_part(std::string_view what) {
    std::int64_t value = 0;
    const auto result = std::from_chars(at_ != end_ && *at_ == '+' ? at_ + 1 : at_, end_, value);
    if (result.ec != std::errc() || (!ends_word(result.ptr) && *result.ptr != '/')) expected(what);
    at_ = result.ptr;
    return value;
  }

  /// A whole number from 0 to `limit`.
  std::size_t count(std::string_view what, std::size_t limit);

  /// Steps over the next character if it is `c`.
  bool accept(char c) {
    if (at_ == end_ || *at_ != c) return false;
    ++at_;
    return true;
  }

  [[nodiscard]] bool at_word_end() const { return ends_word(at_); }

  /// Fails if the line has more words, and otherwise moves to the next.
  void end_line() {
    if (!at_line_end()) expected("the end of the line");
    skip_line();
  }

  [[nodiscard]] std::string_view rest() const { return {at_, end_}; }
  [[noreturn]] void fail(const std::string& cause) const;
  /// Fails with the next word as what was found instead.
  [[noreturn]] void expected(std::string_view what) const;

 private:
  /// Control characters count as blanks, among them CR and the Ctrl-Z that ends some DOS files.
  static bool is_blank(char c) {
    return static_cast<unsigned char>(c) <= ' ' && c != '\n' && c != '\0';
  }
  [[nodiscard]] bool ends_word(const char* at) const {
    return at == end_ || *at == '\n' || is_blank(*at) || (comments_ && *at == '#');
  }

  double unusual_number(std::string_view what);
  [[noreturn]] void reject_number(const char* begin, std::string_view what);

  std::string_view original_;
  const char* start_;
  const char* at_;
  const char* end_;
  bool comments_;
};

}  // namespace facetflow::internal
