#include "facetflow/nodes/tiles/run_in_tiles.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include <fmt/core.h>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/io/stream/write_spooled.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/tiles/mosaic.h"
#include "facetflow/nodes/tiles/tile_progress.h"
#include "facetflow/nodes/tiles/tile_store.h"

namespace facetflow::internal {
namespace {

namespace fs = std::filesystem;

/// The nearest one that exists.
fs::path folder_of(const fs::path& file) {
  std::error_code ignored;
  fs::path folder = fs::absolute(file, ignored).parent_path();
  while (!fs::is_directory(folder, ignored) && folder.has_relative_path())
    folder = folder.parent_path();
  return folder;
}

/// What a run keeps on disk: the file in pieces, its tiles with their halos, and their results.
void check_room(const TiledPlan& tiled, const fs::path& scratch) {
  std::error_code ignored;
  const auto faces = static_cast<double>(tiled.triangles);
  const double input =
      std::min(static_cast<double>(fs::file_size(tiled.input.path, ignored)), 80 * faces);
  double scratch_bytes = input + 80 * faces;
  for (const TiledPlan::File& output : tiled.outputs) {
    const bool is_stl = extension_of(output.path) == ".stl";
    const double bytes = std::max(input, (extension_of(output.path) == ".ply" ? 25 : 55) * faces);
    scratch_bytes += (is_stl ? 92 : 20) * faces;
    require_room(folder_of(output.path), bytes);
    if (fs::space(folder_of(output.path), ignored).capacity == fs::space(scratch, ignored).capacity)
      scratch_bytes += bytes;
  }
  require_room(scratch, scratch_bytes);
}

class TiledRun {
 public:
  TiledRun(const TiledPlan& tiled, const RunOptions& options, Workspace workspace,
           const TileWorkers* workers)
      : tiled_(&tiled),
        options_(&options),
        workspace_(std::move(workspace)),
        workers_(workers),
        progress_(options.observer) {}

  void run() {
    check_room(*tiled_, workspace_.folder);
    if (options_->disk != nullptr) keys_ = compute_keys(*tiled_->plan, is_streamed);
    as_step(*tiled_->input.step, [&](const Warn& warn) {
      input_ = read_spooled(tiled_->input.path, {tiled_->welds, warn}, workspace_,
                            progress_.step("reading the mesh", 0, 0.07));
    });
    for (const TiledPlan::File& output : tiled_->outputs)
      normals_.push_back(
          normal_form(input_, extension_of(output.path), output.mesh != tiled_->input.mesh));
    // What nodes say of their memory is an estimate.
    constexpr int most_tries = 4;
    most_faces_ = faces_per_tile(workspace_.memory, tiled_->bytes_per_face);
    for (int tries = 1; !try_tiles(tries == most_tries); ++tries) {
      most_faces_ = most_faces_ * 5 / 8;
      progress_.note("a tile did not fit, so it starts again with smaller ones");
    }
    write();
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
    file_steps_.emplace_back(
        step.name, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

  /// False if they do not fit, unless this `is_last`.
  bool try_tiles(bool is_last) {
    try {
      run_tiles(cut());
      return true;
    } catch (const TileFailure& failure) {
      if (is_last || !failure.report.ran_out_of_memory) throw;
    } catch (const std::bad_alloc&) {
      if (is_last) throw;
    }
    return false;
  }

  /// One patch shows how far the graph reads, and whether it takes anything from the whole mesh.
  TileStore cut() {
    const Progress progress =
        progress_.step("cutting it into tiles", 0.07, TileProgress::tiles_from);
    constexpr std::size_t faces_per_cell = 16;  // Of a tile, which may have to hold the proxy.
    std::optional<CellMap> map(std::in_place, input_, most_faces_ / faces_per_cell, workspace_);
    whole_ = map->whole;
    const std::array probe{lay_out_sample(*map, 0)};
    rehearsed_ = rehearse(*tiled_, TileStore(input_, *map, probe, {}, workspace_).load(0, whole_));
    const Halo halo = halo_for(rehearsed_.reach, most_faces_);
    std::vector<Region> regions = lay_out_tiles(*map, halo, most_faces_);
    const bool needs_sample = !rehearsed_.findings.empty() || !rehearsed_.outputs.empty();
    count_ = regions.size();
    if (needs_sample) {
      constexpr std::size_t least = 150'000;
      regions.push_back(
          lay_out_sample(*map, std::min(std::max(whole_.triangles / 16, least), most_faces_ / 2)));
    }
    TileStore tiles(input_, *map, regions, halo, workspace_, progress);
    map.reset();
    if (needs_sample) {
      take_census(tiles);
      rehearsed_ = rehearse(*tiled_, tiles.load(count_, whole_));
    }
    return tiles;
  }

  /// Widths count in these lengths, so they must be exact: an estimate would change who is whose
  /// neighbour.
  void take_census(const TileStore& tiles) {
    const Progress progress =
        progress_.step("measuring the mesh", TileProgress::tiles_from, TileProgress::tiles_from);
    CoreSums sums;
    for (std::size_t tile = 0; tile < count_; ++tile) {
      if (const auto mesh = mesh_of_tile(tiles.load(tile, whole_), tiled_->welds))
        sums += measure_core(*mesh);
    }
    whole_.area = sums.area;
    whole_.lengths = sums.means();
  }

  [[nodiscard]] Digest key_of(std::size_t tile) const {
    Hasher hasher;
    hasher.add("tile").add(tile).add(most_faces_);
    for (std::size_t i = 0; i < tiled_->outputs.size(); ++i)
      hasher.add(keys_.slots[tiled_->outputs[i].mesh]).add(static_cast<std::uint64_t>(normals_[i]));
    return hasher.add(keys_.slots[tiled_->input.mesh]).digest();
  }

  void run_tiles(const TileStore& tiles) {
    mosaics_.clear();
    for (const NormalForm form : normals_) mosaics_.emplace_back(input_, form, workspace_);
    tally_.emplace();
    repairs_ = {.unused_vertices = input_.unused_vertices};
    std::vector<std::size_t> open;
    std::size_t faces = 0;
    for (std::size_t tile = 0; tile < count_; ++tile) {
      TileResult known;
      if (options_->disk != nullptr &&
          options_->disk->load(key_of(tile), [&](ArchiveReader& archive) { archive(known); })) {
        take(tile, known);
      } else {
        open.push_back(tile);
        faces += tiles.face_count(tile);
      }
    }
    if (open.size() < count_)
      progress_.note(fmt::format("{} of {} tiles are finished from an earlier run",
                                 count_ - open.size(), count_));
    progress_.start_tiles(count_, open.size(), faces);
    if (workers_ != nullptr) {
      run_elsewhere(tiles, std::move(open));
      return;
    }
    for (const std::size_t tile : open) {
      progress_.start_tile(tiles.face_count(tile));
      finish(tiles, tile, run_tile(*tiled_, job_of(tiles, tile), &progress_, report.nodes));
    }
  }

  [[nodiscard]] TileJob job_of(const TileStore& tiles, std::size_t tile) const {
    return {tiles.load(tile, whole_), rehearsed_.findings, normals_};
  }

  void run_elsewhere(const TileStore& tiles, std::vector<std::size_t> open) {
    constexpr int most_tries = 3;  // A task may be killed for reasons that are not its own.
    const TileExchange exchange(workers_->exchange);
    for (const std::size_t tile : open) exchange.post(tile, job_of(tiles, tile));
    for (int tries = 1; !open.empty(); ++tries) {
      std::vector<std::size_t> failed;
      std::string first_errors;
      workers_->run(open, [&](std::size_t tile, const std::string& errors) {
        if (const std::optional<TileResult> result = exchange.collect(tile)) {
          finish(tiles, tile, *result);
          return;
        }
        if (failed.empty()) first_errors = errors;
        failed.push_back(tile);
      });
      check_cancelled();
      open = std::move(failed);
      if (open.empty()) return;
      const std::string news =
          fmt::format("{} did not finish, first tile {}: {}", count_of(open.size(), "tile"),
                      open.front() + 1, first_errors);
      if (tries == most_tries) throw Error(news + "; a second run goes on from the others");
      progress_.note(news + "; trying again");
    }
  }

  void finish(const TileStore& tiles, std::size_t tile, const TileResult& result) {
    try {
      ArchiveWriter archive;
      archive(result);
      if (options_->disk != nullptr && can_store_) options_->disk->store(key_of(tile), archive);
    } catch (const Error& error) {
      can_store_ = false;
      warn(fmt::format("going on without storing tiles in the cache: {}", error.what()));
    }
    take(tile, result);
    progress_.finish_tile(tiles.face_count(tile));
  }

  void take(std::size_t tile, const TileResult& result) {
    for (std::size_t i = 0; i < mosaics_.size(); ++i) mosaics_[i].add(tile, result.outputs[i]);
    for (const std::string& message : result.warnings) tally_->add(tile, message);
    repairs_ += result.repairs;
  }

  void write() {
    if (const std::vector<std::string> defects = describe(repairs_); !defects.empty())
      warn(fmt::format("{}: {}: working around {}", tiled_->input.step->name,
                       tiled_->input.path.string(), join(defects, ", ")));
    tally_->report(count_, "tile", [this](const std::string& message) { warn(message); });
    for (std::size_t i = 0; i < mosaics_.size(); ++i) {
      const TiledPlan::File& output = tiled_->outputs[i];
      as_step(*output.step, [&](const Warn& warn) {
        write_spooled(mosaics_[i].file(), whole_.lengths.edge, output.path, {output.encoding, warn},
                      workspace_, progress_.step("writing the mesh", TileProgress::tiles_to, 1));
      });
      if (options_->observer != nullptr) options_->observer->wrote(output.path);
    }
    for (std::size_t tile = 0; options_->disk != nullptr && tile < count_; ++tile)
      options_->disk->erase(key_of(tile));
    report.outputs = rehearsed_.outputs;
    for (const auto& [name, seconds] : file_steps_) {
      const auto node = std::ranges::find(report.nodes, name, &NodeReport::name);
      if (node != report.nodes.end()) *node = {name, node->type, 0, Status::ran, 1, seconds};
    }
  }

  const TiledPlan* tiled_;
  const RunOptions* options_;
  Workspace workspace_;
  const TileWorkers* workers_;
  TileProgress progress_;
  Keys keys_;
  SpooledFile input_;
  std::vector<NormalForm> normals_;
  std::size_t most_faces_ = 0;
  std::size_t count_ = 0;  ///< Of the tiles. The sample comes after them.
  WholeMesh whole_;
  Rehearsed rehearsed_;
  std::vector<Mosaic> mosaics_;
  std::optional<WarningTally> tally_;
  Repairs repairs_;
  std::vector<std::pair<std::string, double>> file_steps_;  ///< With their seconds.
  bool can_store_ = true;
};

}  // namespace

fs::path scratch_folder(const fs::path& file) {
  const char* chosen = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return chosen != nullptr && *chosen != '\0' ? fs::path(chosen) : folder_of(file);
}

void require_room(const fs::path& folder, double bytes) {
  std::error_code error;
  const std::uintmax_t room = fs::space(folder, error).available;
  if (error || bytes <= static_cast<double>(room)) return;
  throw Error(fmt::format(
      "{}: tiles would need about {} on this disk, but {} is free; TMPDIR names another folder for "
      "scratch files",
      folder.string(), format_bytes(static_cast<std::uintmax_t>(bytes)), format_bytes(room)));
}

// In steps of a fourth root of two, so that a second run finds the same tiles although the memory
// that is free has changed a little.
std::size_t faces_per_tile(std::size_t memory, double bytes_per_face) {
  constexpr double most = 4e6;  // Larger ones save next to nothing, and lose more when stopped.
  const double faces = std::clamp(static_cast<double>(memory) / bytes_per_face, 1.0, most);
  return static_cast<std::size_t>(most * std::exp2(std::floor(4 * std::log2(faces / most)) / 4));
}

RunReport run_in_tiles(const TiledPlan& tiled, const RunOptions& options, std::size_t memory,
                       const TileWorkers* workers) {
  const Workspace workspace{scratch_folder(tiled.outputs.empty() ? "." : tiled.outputs[0].path),
                            memory};
  const int threads = std::min(options.threads > 0 ? options.threads : core_count(),
                               static_cast<int>(workspace.most_threads()));
  TiledRun run(tiled, options, workspace, workers);
  try {
    run_on_threads(threads, options.stop, [&] { run.run(); });
  } catch (const Cancelled&) {
    run.report.cancelled = true;
  } catch (TileFailure& failure) {
    failure.report.warnings = run.report.warnings;
    failure.report.outputs.clear();
    return std::move(failure.report);
  } catch (const TooLittleMemory& error) {
    run.report.errors.push_back(
        fmt::format("{}: {}; allow more memory", tiled.input.path.string(), error.what()));
  } catch (const std::bad_alloc&) {
    run.report.errors.push_back(
        fmt::format("{}: out of memory, even in tiles; allow more", tiled.input.path.string()));
  } catch (const Error& error) {
    run.report.errors.emplace_back(error.what());
  }
  return std::move(run.report);
}

}  // namespace facetflow::internal
