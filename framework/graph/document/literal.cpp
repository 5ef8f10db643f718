#include "facetflow/framework/graph/document/literal.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

Value parse(std::string_view text, const ValueType& type, const std::filesystem::path& folder) {
  if (&type == &type_of<std::string>()) return Value::of(std::string(text));
  if (text.empty()) return {};
  if (&type == &type_of<InputFile>()) return Value::of(InputFile{folder / text});
  if (&type == &type_of<OutputFile>()) return Value::of(OutputFile{folder / text});
  if (&type == &type_of<bool>()) {
    const std::optional<bool> is_on = parse_switch(text);
    return is_on ? Value::of(*is_on) : Value();
  }
  if (&type == &type_of<Amount>()) {
    text = trim(text);
    const bool is_percent = text.ends_with('%');
    const Value number = is_percent
                             ? parse(text.substr(0, text.size() - 1), type_of<double>(), folder)
                             : parse(text, type_of<int>(), folder);
    if (!number) return {};
    return Value::of(Amount{is_percent ? number.as<double>() : number.as<int>(), is_percent});
  }
  const std::optional<double> number = parse_number(trim(text));
  if (!number) return {};
  if (&type == &type_of<double>()) return Value::of(*number);
  const bool whole =
      *number == std::trunc(*number) && std::abs(*number) <= std::numeric_limits<int>::max();
  return &type == &type_of<int>() && whole ? Value::of(static_cast<int>(*number)) : Value();
}

std::string likely_fix(std::string_view text, const ValueType& type) {
  if (type.element != nullptr) return "write it in brackets, like [1, 2, 0]";
  if (has_decimal_comma(text)) {
    std::string fixed(text);
    std::ranges::replace(fixed, ',', '.');
    return &type == &type_of<int>() || &type == &type_of<Amount>()
               ? "write it without a comma"
               : fmt::format("write {} with a point, not a comma", fixed);
  }
  if (const double share = parse_number(text).value_or(0);
      &type == &type_of<Amount>() && share > 0 && share < 1)
    return fmt::format("write a share as {:.6g}%", 100 * share);
  const bool too_large = std::abs(parse_number(text).value_or(0)) > std::numeric_limits<int>::max();
  if ((&type == &type_of<int>() || &type == &type_of<Amount>()) && too_large) {
    return fmt::format("the largest is {}", std::numeric_limits<int>::max());
  }
  return {};
}

}  // namespace

std::optional<bool> parse_switch(std::string_view text) {
  const std::string word = lowercase(trim(text));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

Value parse_literal(std::string_view text, const ValueType& type, const Location& where,
                    std::string_view subject, Diagnostics& diagnostics) {
  Value value = parse(text, type, where.origin->folder);
  if (!value) {
    diagnostics.error(where,
                      fmt::format("{} must be {}, but is {}", subject, describe_type(type),
                                  text.empty() ? "empty" : in_quotes(text)),
                      likely_fix(text, type));
  }
  return value;
}

std::string describe_type(const ValueType& type) {
  if (&type == &type_of<bool>()) return "true or false";
  if (&type == &type_of<int>()) return "a whole number";
  if (&type == &type_of<Amount>()) return "a whole number, or a share like 10%";
  if (&type == &type_of<double>()) return "a number";
  if (&type == &type_of<std::string>()) return "text";
  if (&type == &type_of<InputFile>() || &type == &type_of<OutputFile>()) return "a file name";
  if (&type == &type_of<std::vector<double>>()) return "a list of numbers";
  return "of type " + type.name;
}

}  // namespace facetflow::internal
