#pragma once

#include "tools/command/viewer/scene.h"

/// Values in the forms that suit their types.
namespace facetflow::viewer {

/// A line that sums it up; and for a list of numbers or words, its first rows.
Json describe_value(const std::string& name, const Value& value);

/// What a picture shows of it: the level `item` of a stack, or else its base; that entry of a
/// list, or else its last; and anything else itself.
Value shown_item(const Value& value, std::optional<std::size_t> item);

/// The levels or entries to choose among, and the one that is shown. Null if there are none.
Json describe_items(const Value& value, std::optional<std::size_t> item);

}  // namespace facetflow::viewer
