#pragma once

#include <cstdint>
#include <vector>

#include "facetflow/nodes/mesh/file/attribute.h"

namespace facetflow::internal {

/// What a property's values mean, and so what lies between two of them.
enum class PropertyKind : std::uint8_t {
  label,      ///< Nothing does, so a new element takes one of them whole.
  color,      ///< A channel of the colour: their mean, at one of the channel's levels.
  direction,  ///< A component of the normal: their mean, at unit length.
  quantity    ///< Their mean.
};

/// The kind of a column, which is one of `all`. Files do not state it, so it is told from names,
/// types and values. Labels are lists, integers other than colours and normals, and floats that
/// hold packed bytes, or whole numbers under a name like "label".
PropertyKind kind_of(const Attribute& column, const std::vector<Attribute>& all);

}  // namespace facetflow::internal
