#pragma once

#include "facetflow/nodes/limits/limit_parts.h"

namespace facetflow::internal {

/// Gives each part of a mesh the volume that it has at the limits' start, as far as they allow. The
/// vertices that are `held` stay too. docs/limits.md has the method.
Mesh with_volume_restored(const Mesh& mesh, const Limits& limits, const Selection& held);

/// Puts back the parts that have next to none of their volume left, since no shape is left either.
Mesh with_collapses_undone(const Mesh& mesh, const Mesh& start, const Warn& warn);

/// Tells of the parts that have no volume to restore, and of those that miss it by over 0.1%.
void warn_of_volumes_missed(const Mesh& mesh, const Mesh& start, const Warn& warn);

}  // namespace facetflow::internal
