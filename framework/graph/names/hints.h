#pragma once

#include <string>

#include "facetflow/framework/graph/names/resolved.h"

/// What to write in place of a name that stands for nothing.
namespace facetflow::internal {

/// Whether a word that names nothing looks like arithmetic.
bool is_expression(std::string_view word);

/// For a word or a `$name`. `wanted` is the type of its place, if that is known.
std::string hint_for_name(const ResolvedValue& value, const Catalog& catalog,
                          const ValueType* wanted = nullptr);

/// For `NODE` or `NODE.OUTPUT` where the node is a loop without that output. Otherwise nothing.
std::string hint_for_loop_output(const ResolvedValue& value);

/// For an entry of `nodes` that has no type. `earlier` is the entry before it, if any.
std::string hint_for_typeless(const Yaml& entry, const Yaml* earlier, const Scope& scope);

}  // namespace facetflow::internal
