#pragma once

#include "facetflow/framework/graph/typing/typing.h"

/// What to write where a value has the wrong type.
namespace facetflow::internal {

/// For a wire in a port that takes any of `wanted`.
std::string hint_for_wire(const Typing& typing, const Meaning& wire,
                          std::span<const ValueType* const> wanted);

/// Names some node types that give such a value, if there are any.
std::string hint_for_makers(const Catalog& catalog, const ValueType& wanted);

}  // namespace facetflow::internal
