#pragma once

#include <vector>

#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// The kind of a column, which is one of `all`. Files do not state it, so unless the user has, it
/// is told from names, types and values. Labels are lists, integers other than colours and normals,
/// and a packed colour beside the one that counts. So are whole floats under a name like
/// "RegionId", or with eight rows to each of their values, under any name but one like "height".
PropertyKind kind_of(const Attribute& column, const std::vector<Attribute>& all);

/// Whether it has the name of labels, or few values under a name that is no quantity's.
bool looks_like_labels(const Attribute& column);

/// Overrides that guess, also for a rider whose name starts with "_", as a user's own do.
/// @throws Error if neither vertices nor faces have such a property.
void state_kind(MeshFile& file, const std::string& name, PropertyKind kind);

}  // namespace facetflow::internal
