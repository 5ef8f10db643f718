#pragma once

#include <string>
#include <vector>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/io/stream/spooled_file.h"
#include "facetflow/nodes/mesh/build/repair.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// How an output file gets its normals.
enum class NormalForm : std::uint8_t {
  none,       ///< It holds none, or the input's stay as they are.
  floats,     ///< In columns of the vertices,
  doubles,    ///< of either type;
  by_corner,  ///< or for each corner.
};

/// For a file with this extension, after a graph that may or may not have changed anything.
NormalForm normal_form(const SpooledFile& input, std::string_view extension, bool may_change);

/// What one tile gives to one output file: the rows that count, with the columns that are new or
/// have changed. The numbers are the whole's, and ascend.
struct TileOutput {
  TileOutput() = default;
  /// @throws Error if what was `made` of `start` has other faces.
  TileOutput(const Mesh& start, const Mesh& made, NormalForm normals, const Warn& warn);

  Buffer<Index> vertices;
  Buffer<float> weights;
  Buffer<Point> points;
  std::vector<Attribute> vertex_columns;
  Buffer<Index> polygons;
  std::vector<Attribute> face_columns;
  Buffer<Index> normal_starts;   ///< By polygon, and one past the last, into:
  Buffer<Point> corner_normals;  ///< NaN where a corner has none.

  static void members(auto& self, auto& archive) {
    archive(self.vertices, self.weights, self.points, self.vertex_columns, self.polygons,
            self.face_columns, self.normal_starts, self.corner_normals);
  }
};

/// All that the run of one tile leaves.
struct TileResult {
  std::vector<TileOutput> outputs;  ///< One for each file that the graph writes.
  std::vector<std::string> warnings;
  Repairs repairs;
  Excesses excesses;          ///< Of a run that only counts, which has no outputs.
  bool is_too_large = false;  ///< It ran out of memory, and has nothing else.

  static void members(auto& self, auto& archive) {
    archive(self.outputs, self.warnings, self.repairs, self.excesses, self.is_too_large);
  }
};

}  // namespace facetflow::internal
