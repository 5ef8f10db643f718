#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "facetflow/framework/graph/document/yaml.h"

/// How the editor writes YAML.
namespace facetflow::editor {

using internal::Yaml;

/// A scalar that says `text` in any place: plain if it can be, and otherwise in quotes.
std::string as_word(std::string_view text);

/// The value on one line.
std::string as_flow(const Yaml& value);

/// Nothing unless `text` is valid YAML.
std::optional<Yaml> read_yaml(std::string_view text);

/// What a user has typed for a value, on one line. What is not YAML is one word.
std::string as_value(std::string_view typed);

/// A name like `wanted`, of letters, digits and underscores, that is not taken.
std::string free_name(std::string_view wanted,
                      const std::function<bool(const std::string&)>& is_taken);

/// Each line that is not empty, moved right by `columns`, or left by as many spaces as it has.
std::string shifted(std::string_view lines, int columns);

}  // namespace facetflow::editor
