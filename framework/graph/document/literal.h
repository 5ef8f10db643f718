#pragma once

#include <optional>
#include <string_view>

#include "facetflow/framework/graph/document/diagnostics.h"
#include "facetflow/framework/value.h"

namespace facetflow::internal {

/// true, yes or on, or the opposite of one, in any case.
std::optional<bool> parse_switch(std::string_view text);

/// Reads `text` as a boolean, integer, number, amount, text or file. A file is taken relative to
/// the folder of `where`. If the text is no such value, reports that `subject` must be one and
/// returns nothing.
Value parse_literal(std::string_view text, const ValueType& type, const Location& where,
                    std::string_view subject, Diagnostics& diagnostics);

/// A type in a sentence: "a whole number", "a list of numbers", "of type mesh".
std::string describe_type(const ValueType& type);

}  // namespace facetflow::internal
