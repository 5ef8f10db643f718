#pragma once

#include <optional>

#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/tiles/tile_result.h"
#include "facetflow/nodes/tiles/tiled_plan.h"

/// The runs of a graph on one tile or sample. Call them on the threads that they are to use.
namespace facetflow::internal {

/// The failure of a run on a tile.
class TileFailure : public Error {
 public:
  explicit TileFailure(RunReport failed) : Error("a tile has failed"), report(std::move(failed)) {}

  RunReport report;
};

/// The mesh of a tile's file, unless that has no sound face.
std::optional<Mesh> mesh_of_tile(MeshFile file, bool weld);

/// What the run on a sample has shown.
struct Rehearsed {
  WholeFindings findings;
  Dependence reach;  ///< Of the meshes that are written.
  std::vector<std::pair<std::string, Value>> outputs;
};

/// @throws TileFailure
Rehearsed rehearse(const TiledPlan& tiled, MeshFile sample);

/// All that the run on a tile needs, beside its graph and its file.
struct TileJob {
  WholeFindings findings;
  std::vector<NormalForm> normals;  ///< By output.
  bool only_counts = false;  ///< It stops after the last SharedIteration, and gives their excesses.

  static void members(auto& self, auto& archive) {
    archive(self.findings, self.normals, self.only_counts);
  }
};

/// Adds what its nodes have done to `nodes`. @throws TileFailure
TileResult run_tile(const TiledPlan& tiled, MeshFile file, const TileJob& job, Observer* observer,
                    std::vector<NodeReport>& nodes);

/// A folder through which tiles go to other processes, and their results come back.
class TileExchange {
 public:
  explicit TileExchange(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// These throw Error if the folder cannot be written.
  void post(std::size_t tile, const MeshFile& file, const TileJob& job) const;
  /// For the other process. @throws TileFailure
  void work_on(std::size_t tile, const TiledPlan& tiled, std::vector<NodeReport>& nodes) const;
  /// The result, if there is one. It and its job are then deleted.
  [[nodiscard]] std::optional<TileResult> collect(std::size_t tile) const;

 private:
  std::filesystem::path folder_;
};

}  // namespace facetflow::internal
