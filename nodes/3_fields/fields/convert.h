#pragma once

#include "facetflow/framework/registry.h"
#include "facetflow/nodes/fields/any_field.h"

/// Carrying a field to another domain, numbering or precision.
namespace facetflow::internal {

/// The field on the vertices or faces. Each takes the mean of the values around it that are not
/// missing. A face is selected if its corners all are; any other flag selects all that it touches.
/// @throws Error if the field belongs to another mesh.
Columns moved_to(On on, const Mesh& mesh, Columns field);

/// A field of vertices or faces in the numbering of another mesh with the same faces; or nothing.
std::optional<Value> renumbered(const Value& field, const std::shared_ptr<const Numbering>& other);

/// Lets points go into ports for vectors and back, and fields into nodes whose mesh has their
/// faces.
void add_field_conversions(Registry& registry);

}  // namespace facetflow::internal
