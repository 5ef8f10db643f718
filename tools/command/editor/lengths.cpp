#include "tools/command/editor/lengths.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/editor/signature.h"
#include "tools/command/editor/spelling.h"

namespace facetflow::editor {
namespace {

using internal::Terminal;

constexpr double most_entries = 100;

bool is_count(const Terminal& param) {
  return param.type == "integer" && !param.replaces.empty();
}

/// 0 unless it is a list of any length, or a number that stands in for one.
std::size_t length_of(const Terminal& param, const std::string& value) {
  if (is_count(param))
    return static_cast<std::size_t>(
        std::clamp(internal::parse_number(value).value_or(0), 0.0, most_entries));
  const std::optional<Yaml> list = param.info.length ? std::nullopt : read_yaml(value);
  return list && list->is(Yaml::Kind::list) ? list->items.size() : 0;
}

/// A new width is a third of the last, a new weight 1, and any other entry like the last.
std::string resized(const Terminal& param, const std::string& value, std::size_t length) {
  if (is_count(param)) return std::to_string(length);
  Yaml list = read_yaml(value).value_or(Yaml());
  while (list.items.size() < length) {
    Yaml entry = list.items.back();
    if (const auto last = internal::parse_number(entry.text))
      entry.text = param.info.above ? fmt::format("{:.3g}", *last / 3) : "1";
    list.items.push_back(std::move(entry));
  }
  list.items.resize(length);
  return as_flow(list);
}

/// Evenly from the list's first number to its last.
std::string stretched(const std::string& value, std::size_t length) {
  const Yaml list = read_yaml(value).value_or(Yaml());
  const double first = internal::parse_number(list.items.front().text).value_or(1);
  const double last = internal::parse_number(list.items.back().text).value_or(1);
  std::vector<std::string> numbers;
  for (std::size_t i = 0; i < length; ++i) {
    const double share = length > 1 ? static_cast<double>(i) / static_cast<double>(length - 1) : 1;
    numbers.push_back(fmt::format("{:.4g}", std::lerp(first, last, share)));
  }
  return "[" + internal::join(numbers, ", ") + "]";
}

}  // namespace

Settings matching_lengths(const std::vector<Terminal>& params, const Settings& given,
                          const std::string& changed,
                          const std::function<std::size_t(const Settings&)>& count_mistakes) {
  const auto own = std::ranges::find(params, changed, &Terminal::name);
  const std::size_t length =
      own != params.end() && given.contains(changed) ? length_of(*own, given.at(changed)) : 0;
  if (length == 0) return {};
  Settings shown;
  Settings of_given;
  Settings of_all;
  for (const Terminal& other : params) {
    const bool is_given = given.contains(other.name);
    const std::string& value = is_given ? given.at(other.name) : other.default_text;
    const std::size_t others = length_of(other, value);
    if (others == 0 || others == length || (!is_given && !rivals_of(other.name, params).empty()))
      continue;
    if (!is_given && other.matters_if_given && other.type == "list<number>" &&
        !rivals_of(changed, params).empty()) {
      shown[other.name] = of_given[other.name] = of_all[other.name] = stretched(value, length);
      continue;
    }
    of_all[other.name] = resized(other, value, length);
    if (is_given) of_given[other.name] = of_all[other.name];
  }
  if (of_all == shown) return shown;
  const std::size_t mistakes = count_mistakes(shown);
  for (const Settings& trial : {of_given, of_all}) {
    if (mistakes > 0 && count_mistakes(trial) < mistakes) return trial;
  }
  return shown;
}

}  // namespace facetflow::editor
