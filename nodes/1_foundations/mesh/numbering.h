#pragma once

#include <cstdint>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/digest.h"
#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

/// What there is one value for.
enum class On : std::uint8_t { nothing, vertices, edges, faces };

/// How a mesh's vertices and faces are numbered, beside those of its file. The order follows the
/// positions that the file had, so two files with the same faces may be numbered differently. Each
/// field carries its numbering, and can so be carried over to the other.
struct Numbering {
  Digest id;                    ///< Equal where fields are interchangeable as they are.
  Digest faces;                 ///< Equal where the files have the same polygons.
  Buffer<Index> face_order;     ///< By face: its place in the order of the file.
  Buffer<Index> file_vertices;  ///< By vertex: the first vertex of the file that it stands for.
  Buffer<Index> vertices;       ///< By vertex of the file: the vertex it follows, or `no_index`.

  static void members(auto& self, auto& archive) {
    archive(self.id, self.faces, self.face_order, self.file_vertices, self.vertices);
  }
};

}  // namespace facetflow::internal
