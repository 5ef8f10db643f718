#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// `name` for a field of one component, and name_x, name_y and name_z for one of three.
std::vector<std::string> component_names(const std::string& name, FieldKind kind);

/// The field such that the mean over each polygon's triangles is the polygon's value. A selection
/// loses the polygons that it holds only a part of, and areas add up.
Columns whole_polygons(const Mesh& mesh, Columns field);

/// One or three properties as a field. @throws Error if the mesh lacks one.
Columns properties_of(const Mesh& given, On on, const std::vector<std::string>& names,
                      const Warn& warn);

/// The mesh with a field of its vertices or faces as properties, one for each of `names`. A
/// selection becomes bytes. For `update`, see AttributeOptions.
/// @throws Error if the field belongs to another mesh, or a name is unfit.
Mesh with_properties(const Mesh& given, const Columns& field, const std::vector<std::string>& names,
                     bool update, const Warn& warn);

/// The mesh with other positions. A vertex whose new one is missing stays, with a warning.
/// @throws Error if they belong to another mesh, or one is too large.
Mesh with_positions(const Mesh& mesh, const VertexPoints& points, const Warn& warn);

}  // namespace facetflow::internal
