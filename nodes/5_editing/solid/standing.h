#pragma once

#include <vector>

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

/// How a part stands among the larger ones that are closed.
struct Standing {
  bool is_within = false;  ///< In their material, with nearly all of its faces.
  /// It is closed and faces inward, but is no cavity; or it is the cavity of such a part.
  bool is_inside_out = false;
  bool is_cavity = false;  ///< Once it is the right way out.
};

/// Of a part that is alone.
bool is_inside_out(const Solid& solid);

/// By part. `solids` are the mesh's.
std::vector<Standing> standings_of(const Mesh& mesh, std::span<const Solid> solids);

}  // namespace facetflow::internal
