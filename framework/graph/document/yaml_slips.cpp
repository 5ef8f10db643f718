#include "facetflow/framework/graph/document/yaml_slips.h"

#include <algorithm>
#include <vector>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Found = std::optional<YamlSlip>;

/// Reads the part of YAML that graphs are written in: keys by indentation, and values in brackets.
class SlipFinder {
 public:
  explicit SlipFinder(std::string_view text) : text_(text) {}

  Found find(std::size_t refused) {
    for (; at_ < text_.size() && at_ <= refused; at_ = line_end() + 1) {
      const std::size_t start = at_;
      skip_spaces();
      indent_ = at_ - start;
      if (ends_line() || (is_text_block_ && indent_ > levels_.back().indent)) continue;
      if (Found slip = read_line()) return slip;
    }
    return std::nullopt;
  }

 private:
  struct Level {
    std::size_t indent;
    std::string_view key;
    bool has_value = false;
  };

  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\n';
  }
  [[nodiscard]] bool sees(std::string_view any) const {
    return any.find(peek()) != std::string_view::npos;
  }
  [[nodiscard]] std::size_t line_end() const {
    return std::min(text_.find('\n', at_), text_.size());
  }
  [[nodiscard]] bool ends_line() const {
    return sees("\n") || (sees("#") && (at_ == 0 || text_[at_ - 1] <= ' '));
  }
  [[nodiscard]] bool ends_key() const { return sees(":") && (peek(1) == ' ' || peek(1) == '\n'); }
  void skip_spaces() {
    while (sees(" ")) ++at_;
  }

  /// Up to the end of a key or of the line, or to any of `ends`.
  std::string_view read_words(std::string_view ends = {}) {
    const std::size_t start = at_;
    while (!ends_line() && !ends_key() && !sees(ends)) ++at_;
    return trim(text_.substr(start, at_ - start));
  }

  [[nodiscard]] static YamlSlip unquoted(std::size_t start, std::string_view what) {
    return {start, fmt::format("YAML takes the {} in this value for its own", what),
            "put the whole value in quotes, like 'this'"};
  }

  Found read_line() {
    const std::string_view line = text_.substr(at_, line_end() - at_);
    if (line.starts_with("```"))
      return YamlSlip{at_, "these backticks are Markdown, and not part of the graph",
                      "remove the line"};
    if (const std::size_t place = line.find(":\u00A0"); place != std::string_view::npos)
      return YamlSlip{at_ + place + 1, "this is a no-break space",
                      "type a plain space in its place"};
    const bool is_item = line.starts_with("- ");
    at_ += is_item ? 2 : 0;
    const std::size_t start = at_;
    const std::string_view key = read_words("{['\"");
    if (!ends_key()) {
      at_ = start;
      return read_value();
    }
    if (Found slip = place_key(key, start, is_item)) return slip;
    ++at_;
    skip_spaces();
    if (sees("&")) read_words(" ");
    skip_spaces();
    is_text_block_ = sees("|>");
    levels_.back().has_value = !ends_line();
    return is_text_block_ ? std::nullopt : read_value();
  }

  Found place_key(std::string_view key, std::size_t start, bool is_item) {
    const std::size_t indent = indent_ + (is_item ? 2 : 0);
    std::optional<Level> deeper;
    for (; !levels_.empty() && levels_.back().indent > indent; levels_.pop_back())
      deeper = levels_.back();
    if (!levels_.empty() && levels_.back().indent == indent) {
      levels_.pop_back();
    } else if (!is_item && !levels_.empty() && (deeper || levels_.back().has_value)) {
      const auto beside = [](const Level& level) {
        return fmt::format("by {} to go beside {}", level.indent, in_quotes(level.key));
      };
      return YamlSlip{
          start,
          fmt::format("{} is indented by {}, which fits no line above it", in_quotes(key),
                      count_of(indent, "space")),
          "indent it " + (deeper ? beside(*deeper) + ", or " : "") + beside(levels_.back())};
    }
    levels_.push_back({indent, key});
    return std::nullopt;
  }

  Found read_value() {
    const std::size_t start = at_;
    if (sees("'\"")) return read_quoted();
    if (!sees("{[")) {
      read_words();
      return ends_key() ? Found(unquoted(start, "': '")) : std::nullopt;
    }
    if (Found slip = read_brackets(0)) return slip;
    skip_spaces();
    if (ends_line() || sees(":")) return std::nullopt;
    if (sees("}]")) return YamlSlip{at_, "this bracket closes none", "remove it"};
    if (sees(",")) return YamlSlip{at_, "no comma goes after a line's last bracket", "remove it"};
    return unquoted(start, "brackets");
  }

  /// Whether the next line is no deeper than the one being read, and so no part of its value.
  [[nodiscard]] bool next_line_is_own() const {
    const std::size_t next = text_.find_first_not_of(" \n", line_end());
    return next == std::string_view::npos ||
           (next - text_.rfind('\n', next) - 1 <= indent_ &&
            std::string_view("}]#").find(text_[next]) == std::string_view::npos);
  }

  Found read_quoted() {
    const std::size_t start = at_++;
    for (; peek() != text_[start] || (sees("'") && peek(1) == '\''); ++at_) {
      if (sees("\n") && next_line_is_own())
        return YamlSlip{start, "this quote is never closed",
                        fmt::format("end the value with {}", text_[start])};
      if (peek() == (text_[start] == '"' ? '\\' : '\'')) ++at_;
    }
    ++at_;
    return std::nullopt;
  }

  Found read_brackets(std::size_t depth) {
    const std::size_t open = at_++;
    const char close = text_[open] == '{' ? '}' : ']';
    // Where the present value starts; it is none before the ':' of a map's entry.
    std::optional<std::size_t> value;
    for (skip_spaces(); peek() != close; skip_spaces()) {
      if (sees("}]") || (ends_line() && next_line_is_own())) {
        return YamlSlip{open, fmt::format("this '{}' is never closed", text_[open]),
                        fmt::format("add '{}' after its last entry", close)};
      }
      if (ends_line()) {
        at_ = line_end() + 1;
      } else if (sees(",") || ends_key()) {
        if (sees(":") && value) return second_colon(*value);
        value =
            text_[at_++] == ':' ? std::optional(text_.find_first_not_of(" \n", at_)) : std::nullopt;
      } else if (Found slip = read_entry(value.value_or(at_), depth)) {
        return slip;
      }
    }
    ++at_;
    return std::nullopt;
  }

  Found read_entry(std::size_t start, std::size_t depth) {
    constexpr std::size_t deepest = 64;
    if (sees("'\"")) return read_quoted();
    if (sees("{[") && depth < deepest) {
      if (Found slip = read_brackets(depth + 1)) return slip;
      return ends_line() || sees(" ,:}]") ? std::nullopt : Found(unquoted(start, "brackets"));
    }
    if (sees("&")) {
      read_words(" ");
      return std::nullopt;
    }
    read_words(",{}[]?");
    if (sees("{[?")) return unquoted(start, sees("?") ? "'?'" : "brackets");
    return std::nullopt;
  }

  /// In `{type: a mesh: b}`, the word before it is the next key.
  [[nodiscard]] YamlSlip second_colon(std::size_t value) const {
    const std::size_t key = text_.find_last_of(" \n", at_) + 1;
    if (key <= value || key == at_) return unquoted(value, "': '");
    return {key, "there is no comma before " + in_quotes(text_.substr(key, at_ - key)),
            "put one between the entries"};
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t indent_ = 0;     ///< Of the line at which the present value starts.
  std::vector<Level> levels_;  ///< The latest key at each depth.
  bool is_text_block_ = false;
};

}  // namespace

std::optional<YamlSlip> find_slip(std::string_view text, std::size_t refused) {
  return SlipFinder(text).find(refused);
}

}  // namespace facetflow::internal
