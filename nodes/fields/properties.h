#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// `name` for a field of one component, and name_x, name_y and name_z for one of three.
std::vector<std::string> component_names(const std::string& name, FieldKind kind);

/// The mesh with a field of its vertices or faces as properties, one for each of `names`. A
/// selection becomes bytes. For `update`, see AttributeOptions.
/// @throws Error if the field belongs to another mesh, or a name is unfit.
Mesh with_properties(const Mesh& mesh, const Columns& field, const std::vector<std::string>& names,
                     bool update = false);

/// The mesh with other positions. A vertex whose new one is missing stays, with a warning.
/// @throws Error if they belong to another mesh, or one is too large.
Mesh with_positions(const Mesh& mesh, const VertexPoints& points, const Warn& warn);

}  // namespace facetflow::internal
