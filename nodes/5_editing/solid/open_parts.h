#pragma once

#include <vector>

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

/// What a part is to a solid.
enum class PartRole : std::uint8_t {
  body,   ///< It is closed, or nearly.
  plate,  ///< Open, but set into others, as the panels of a game's model are. A cap makes it a
          ///< body.
  scrap,  ///< A fin, a small loose piece, or an open one within a body.
  sheet   ///< It encloses nothing, and is too much to throw away.
};

/// By part.
std::vector<PartRole> roles_of(const Mesh& mesh);

/// Whether the faces of all parts together look mostly one way.
bool is_one_sided(const Mesh& mesh);

}  // namespace facetflow::internal
