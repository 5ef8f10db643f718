#include "facetflow/nodes/tiles/run_in_tiles.h"

#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/io/stream/write_spooled.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/tiles/disk_room.h"
#include "facetflow/nodes/tiles/mosaic.h"

namespace facetflow::internal {
namespace {

void check_room(const TiledPlan& tiled, const Workspace& workspace, const TileWorkers* workers) {
  const auto faces = static_cast<double>(tiled.triangles);
  DiskNeeds needs;
  needs.add(workspace.folder, scratch_bytes(tiled.input.path, tiled.triangles));
  if (workers != nullptr) needs.add(workers->exchange, 60 * faces);
  for (const TiledPlan::File& output : tiled.outputs) {
    const std::string extension = extension_of(output.path);
    // STL repeats each vertex for its six corners.
    needs.add(workspace.folder, (extension == ".stl" ? 92 : 20) * faces);
    std::error_code ignored;
    needs.add(output.path, extension == extension_of(tiled.input.path)
                               ? 1.3 * static_cast<double>(file_size(tiled.input.path, ignored))
                               : (extension == ".ply" ? 25 : 55) * faces);
  }
  needs.check();
}

class TiledRun {
 public:
  TiledRun(const TiledPlan& tiled, const RunOptions& options, Workspace workspace,
           const TileWorkers* workers)
      : tiled_(&tiled),
        options_(&options),
        workspace_(std::move(workspace)),
        workers_(workers),
        progress_(options.observer),
        most_faces_(faces_per_tile(workspace_.memory, tiled.bytes_per_face)) {}

  void run() {
    check_room(*tiled_, workspace_, workers_);
    const FileStamp stamp(tiled_->input.path);
    const Keys keys = options_->disk != nullptr ? compute_keys(*tiled_->plan, is_streamed) : Keys();
    as_step(*tiled_->input.step, [&](const Warn& warn) {
      input_ = read_spooled(tiled_->input.path, {tiled_->welds, warn}, workspace_,
                            progress_.step("reading the mesh", 0, 0.07));
      if (!stamp.unchanged())
        throw Error(tiled_->input.path.string() + " changed while it was read; run it again");
    });
    for (const TiledPlan::File& output : tiled_->outputs) {
      job_.normals.push_back(
          normal_form(input_, extension_of(output.path), output.mesh != tiled_->input.mesh));
      mosaics_.emplace_back(input_, job_.normals.back(), workspace_);
    }
    while (!try_to_cut()) most_faces_ = most_faces_ * 5 / 8;
    TileRunner runner(*tiled_, options_->disk, key_of(keys), workers_, progress_,
                      std::bind_front(&TiledRun::warn, this));
    if (!steps_that_count(job_.findings).empty()) count_iterations(runner);
    filter(runner);
    tiles_.clear();
    write();
    runner.forget();
    report_nodes(std::move(runner.nodes));
  }

  RunReport report;

 private:
  void warn(const std::string& message) {
    if (std::ranges::count(report.warnings, message) > 0) return;
    report.warnings.push_back(message);
    if (options_->observer != nullptr) options_->observer->warning(message);
  }

  /// Does the work of a node that reads or writes a file, in its name.
  void as_step(const Step& step, const std::function<void(const Warn&)>& work) {
    const auto start = std::chrono::steady_clock::now();
    try {
      work([&](const std::string& message) { warn(step.name + ": " + message); });
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      throw Error(failure_of(step, error.what()));
    }
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    file_steps_.push_back({step.name, step.type, 0, Status::ran, 1, time.count()});
  }

  [[nodiscard]] Digest key_of(const Keys& keys) const {
    if (keys.slots.empty()) return {};
    Hasher hasher;
    hasher.add(keys.slots[tiled_->input.mesh]).add(most_faces_);
    for (std::size_t i = 0; i < tiled_->outputs.size(); ++i)
      hasher.add(keys.slots[tiled_->outputs[i].mesh])
          .add(static_cast<std::uint64_t>(job_.normals[i]));
    return hasher.digest();
  }

  /// False if the sample does not fit, and smaller tiles are worth a try.
  bool try_to_cut() {
    try {
      cut();
      return true;
    } catch (const TileFailure& failure) {
      if (!failure.report.ran_out_of_memory ||
          4 * most_faces_ < faces_per_tile(workspace_.memory, tiled_->bytes_per_face))
        throw;
      return false;
    }
  }

  /// One patch shows how far the graph reads, and whether it takes anything from the whole mesh. If
  /// it does, that is found on a sample.
  void cut() {
    const Progress progress =
        progress_.step("cutting it into tiles", 0.07, TileProgress::tiles_from);
    std::optional<Tiling> tiling(std::in_place, input_, most_faces_, workspace_);
    whole_ = tiling->whole();
    const Rehearsed glance = rehearse(*tiled_, tiling->patch());
    reach_ = glance.reach;
    const bool needs_sample = !glance.findings.empty() || !glance.outputs.empty();
    tiles_ = tiling->cut(reach_, needs_sample, progress);
    tiling.reset();
    if (!needs_sample) return;
    const StoredTile sample = tiles_.back();
    tiles_.pop_back();
    take_census();
    Rehearsed rehearsed = rehearse(*tiled_, sample.load(whole_));
    job_.findings = std::move(rehearsed.findings);
    outputs_ = std::move(rehearsed.outputs);
  }

  /// Widths count in these lengths, so they must be exact: an estimate would change who is whose
  /// neighbour.
  void take_census() {
    const Progress progress =
        progress_.step("measuring the mesh", TileProgress::tiles_from, TileProgress::tiles_from);
    CoreSums sums;
    for (const StoredTile& tile : tiles_) {
      if (const auto mesh = mesh_of_tile(tile.load(whole_), tiled_->welds))
        sums += measure_core(*mesh);
    }
    whole_.area = sums.area;
    whole_.lengths = sums.means();
  }

  /// What nodes say of their memory is an estimate, and crowded places need more. So a tile that
  /// does not fit gives way to smaller ones. `take` gets each result with its place among the
  /// tiles.
  void run_all(TileRunner& runner, const TileRunner::Take& take) {
    std::vector<StoredTile> open = std::exchange(tiles_, {});
    for (std::size_t first = 0; !open.empty();) {
      std::vector<bool> fits(open.size(), true);
      runner.run(open, whole_, job_, [&](std::size_t tile, const TileResult& result) {
        fits[tile] = !result.is_too_large;
        if (fits[tile]) take(first + tile, result);
      });
      std::vector<StoredTile> too_large;
      for (std::size_t tile = 0; tile < open.size(); ++tile)
        (fits[tile] ? tiles_ : too_large).push_back(open[tile]);
      if (too_large.empty()) return;
      progress_.note(
          fmt::format("cutting up {} that did not fit", count_of(too_large.size(), "tile")));
      first += open.size();
      open = Tiling(input_, most_faces_, workspace_).cut_smaller(too_large, reach_);
    }
  }

  /// A sample cannot tell the very step at which an iteration would end, and one more or less
  /// shows.
  void count_iterations(TileRunner& runner) {
    constexpr int most_passes = 4;
    job_.only_counts = true;
    for (int pass = 0; pass < most_passes; ++pass) {
      std::map<std::size_t, Excesses> by_tile;
      run_all(runner,
              [&](std::size_t tile, const TileResult& result) { by_tile[tile] = result.excesses; });
      Excesses sums;
      for (const auto& [tile, own] : by_tile) add_excesses(own, sums);
      if (settle_iterations(sums, job_.findings)) break;
    }
    job_.only_counts = false;
  }

  void filter(TileRunner& runner) {
    Repairs repairs{.unused_vertices = input_.unused_vertices};
    WarningTally tally;
    run_all(runner, [&](std::size_t tile, const TileResult& result) {
      for (std::size_t i = 0; i < mosaics_.size(); ++i) mosaics_[i].add(tile, result.outputs[i]);
      for (const std::string& message : result.warnings) tally.add(tile, message);
      repairs += result.repairs;
    });
    if (const std::vector<std::string> defects = describe(repairs); !defects.empty())
      warn(fmt::format("{}: {}: working around {}", tiled_->input.step->name,
                       tiled_->input.path.string(), join(defects, ", ")));
    tally.report(tiles_.size(), "tile", std::bind_front(&TiledRun::warn, this));
  }

  void write() {
    for (std::size_t i = 0; i < mosaics_.size(); ++i) {
      const TiledPlan::File& output = tiled_->outputs[i];
      as_step(*output.step, [&](const Warn& warn) {
        write_spooled(mosaics_[i].file(), whole_.lengths.edge, output.path, {output.encoding, warn},
                      workspace_, progress_.step("writing the mesh", TileProgress::tiles_to, 1));
      });
      if (options_->observer != nullptr) options_->observer->wrote(output.path);
    }
    report.outputs = outputs_;
  }

  void report_nodes(std::vector<NodeReport> nodes) {
    for (const NodeReport& own : file_steps_) {
      const auto node = std::ranges::find(nodes, own.name, &NodeReport::name);
      (node != nodes.end() ? *node : nodes.emplace_back()) = own;
    }
    report.nodes = std::move(nodes);
  }

  const TiledPlan* tiled_;
  const RunOptions* options_;
  Workspace workspace_;
  const TileWorkers* workers_;
  TileProgress progress_;
  std::size_t most_faces_;
  SpooledFile input_;
  WholeMesh whole_;
  Dependence reach_;
  std::vector<StoredTile> tiles_;
  TileJob job_;
  std::vector<std::pair<std::string, Value>> outputs_;
  std::vector<Mosaic> mosaics_;
  std::vector<NodeReport> file_steps_;
};

}  // namespace

RunReport run_in_tiles(const TiledPlan& tiled, const RunOptions& options, std::size_t memory,
                       const TileWorkers* workers) {
  const Workspace workspace{scratch_folder(tiled.outputs.empty() ? "." : tiled.outputs[0].path),
                            memory};
  TiledRun run(tiled, options, workspace, workers);
  const auto fail = [&](const std::string& cause) {
    run.report.errors.push_back(
        fmt::format("{}: {}; allow more memory", tiled.input.path.string(), cause));
  };
  try {
    run_on_threads(workspace.threads_of(options.threads), options.stop, [&] { run.run(); });
  } catch (const Cancelled&) {
    run.report.cancelled = true;
  } catch (const TileFailure& failure) {
    run.report.nodes = failure.report.nodes;
    run.report.errors = failure.report.errors;
  } catch (const TooLittleMemory& error) {
    fail(error.what());
  } catch (const std::bad_alloc&) {
    fail("out of memory, even in tiles");
  } catch (const Error& error) {
    run.report.errors.emplace_back(error.what());
  }
  return std::move(run.report);
}

}  // namespace facetflow::internal
