#pragma once

#include <span>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The check of warn_of_damage, for a mesh whose faces are not those of its start. It also looks
/// for new crossings, which come without folds here. `old_parts` is by part: the start's that it
/// was, or `no_index`.
void warn_of_edit(const Mesh& mesh, const Mesh& start, std::span<const Index> old_parts,
                  const Warn& warn);

}  // namespace facetflow::internal
