#include "tools/command/editor/spelling.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

bool is_among(char c, std::string_view others) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || others.find(c) != std::string::npos;
}

bool is_control(char c) {
  return std::iscntrl(static_cast<unsigned char>(c)) != 0;
}

}  // namespace

std::string as_word(std::string_view text) {
  const bool is_plain =
      !text.empty() && is_among(text.front(), "_$./+-(") && text.back() != ' ' && text != "-" &&
      !text.starts_with("- ") && !text.starts_with("---") && !text.starts_with("...") &&
      internal::lowercase(text) != "null" &&
      std::ranges::all_of(text, [](char c) { return is_among(c, "_$./+-*()<>= "); });
  if (is_plain) return std::string(text);
  if (std::ranges::none_of(text, is_control))
    return "'" + internal::replace_all(std::string(text), "'", "''") + "'";
  std::string word = "\"";
  for (const char c : text)
    word += is_control(c) || c == '"' || c == '\\' ? fmt::format("\\x{:02x}", int{c})
                                                   : std::string(1, c);
  return word + '"';
}

std::string as_flow(const Yaml& value) {
  if (value.is(Yaml::Kind::null)) return "~";
  if (value.is(Yaml::Kind::scalar)) return as_word(value.text);
  const bool is_map = value.is(Yaml::Kind::map);
  std::vector<std::string> items;
  for (const Yaml& item : value.items)
    items.push_back((is_map ? as_word(item.key) + ": " : "") + as_flow(item));
  return is_map ? "{" + internal::join(items, ", ") + "}" : "[" + internal::join(items, ", ") + "]";
}

std::optional<Yaml> read_yaml(std::string_view text) {
  try {
    internal::Diagnostics mistakes;
    std::optional<Yaml> yaml = parse_yaml(text, std::make_shared<internal::Origin>(), mistakes);
    return mistakes.any() ? std::nullopt : std::move(yaml);
  } catch (const internal::GraphError&) {
    return std::nullopt;
  }
}

std::string as_value(std::string_view typed) {
  const std::optional<Yaml> value = read_yaml(typed);
  return value ? as_flow(*value) : as_word(typed);
}

std::string free_name(std::string_view wanted,
                      const std::function<bool(const std::string&)>& is_taken) {
  std::string stem;
  for (const char c : wanted) {
    if (c != '$') stem += is_among(c, "_") ? c : '_';
  }
  if (stem.empty() || std::isdigit(static_cast<unsigned char>(stem.front())) != 0)
    stem.insert(0, "n");
  if (!is_taken(stem)) return stem;
  // A copy of "smooth_2" is "smooth_3".
  const std::size_t last = stem.find_last_not_of("0123456789");
  if (last > 0 && last + 1 < stem.size() && stem[last] == '_') stem.resize(last);
  int number = 2;
  while (is_taken(fmt::format("{}_{}", stem, number))) ++number;
  return fmt::format("{}_{}", stem, number);
}

std::string shifted(std::string_view lines, int columns) {
  std::string result;
  while (!lines.empty()) {
    std::string_view line = lines.substr(0, std::min(lines.find('\n'), lines.size() - 1) + 1);
    lines.remove_prefix(line.size());
    const auto distance = static_cast<std::size_t>(std::abs(columns));
    if (columns < 0)
      line.remove_prefix(std::min({distance, line.find_first_not_of(' '), line.size()}));
    if (columns > 0 && line != "\n") result.append(distance, ' ');
    result += line;
  }
  return result;
}

}  // namespace facetflow::editor
