#include "facetflow/nodes/tiles/run_tile.h"

#include <fmt/format.h>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/nodes/mesh/tile_core.h"

namespace facetflow::internal {
namespace {

std::vector<SlotId> meshes_to_write(const TiledPlan& tiled) {
  std::vector<SlotId> slots;
  for (const TiledPlan::File& output : tiled.outputs) slots.push_back(output.mesh);
  return slots;
}

std::vector<SlotId> results_that_count(const Plan& plan, const WholeFindings& findings) {
  const std::set<std::size_t> ids = steps_that_count(findings);
  std::vector<SlotId> slots;
  for_each_step(plan, [&](const Step& step, const Step& top) {
    if (ids.contains(step.id)) slots.push_back(top.outputs.front().slot);
  });
  return slots;
}

/// Its `also` has the values that are `wanted`.
RunReport run_on(const TiledPlan& tiled, const Mesh& mesh, std::vector<SlotId> wanted,
                 Rehearsal& rehearsal, Observer* observer) {
  const RunOptions options{.observer = observer,
                           .write_files = false,
                           .also_wanted = std::move(wanted),
                           .given = {{tiled.input.mesh, Value::of(mesh)}},
                           .rehearsal = &rehearsal};
  RunReport report = run_here(*tiled.plan, options);
  if (!report.errors.empty()) throw TileFailure(std::move(report));
  return report;
}

void add_reports(const std::vector<NodeReport>& more, std::vector<NodeReport>& nodes) {
  if (nodes.empty()) {
    nodes = more;
    return;
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (more[i].runs > 0) nodes[i].status = more[i].status;
    nodes[i].runs += more[i].runs;
    nodes[i].seconds += more[i].seconds;
  }
}

Digest record_of(std::string_view kind, std::size_t tile) {
  return Hasher().add(kind).add(tile).digest();
}

}  // namespace

std::optional<Mesh> mesh_of_tile(MeshFile file, bool weld) {
  const auto is_sound = [&](std::size_t face) {
    const std::span<const Index> polygon = file.face(face);
    if (polygon.size() < 3) return false;
    const auto at = [&](std::size_t k) { return file.points[polygon[k]]; };
    return at(0) != at(1) && at(1) != at(2) && at(2) != at(0);
  };
  std::size_t face = 0;
  while (face < file.face_count() && !is_sound(face)) ++face;
  if (face == file.face_count()) return std::nullopt;
  return Mesh(std::move(file), weld ? Weld::rounded : Weld::none);
}

Rehearsed rehearse(const TiledPlan& tiled, MeshFile sample) {
  const std::optional<Mesh> plain = mesh_of_tile(sample, tiled.welds);
  if (!plain)
    throw Error(
        fmt::format("{}: hardly a face has three distinct vertices", tiled.input.path.string()));
  // NOLINTBEGIN(bugprone-unchecked-optional-access): it is a tile, and has just given a mesh.
  sample.tile->sampled = measure_core(*plain).means();
  Rehearsal rehearsal;
  RunReport report = run_on(tiled, *mesh_of_tile(std::move(sample), tiled.welds),
                            meshes_to_write(tiled), rehearsal, nullptr);
  // NOLINTEND(bugprone-unchecked-optional-access)
  Rehearsed result{.findings = rehearsal.findings(), .outputs = std::move(report.outputs)};
  for (const Value& mesh : report.also) result.reach = result.reach.with(mesh.dependence());
  return result;
}

TileResult run_tile(const TiledPlan& tiled, MeshFile file, const TileJob& job, Observer* observer,
                    std::vector<NodeReport>& nodes) try {
  const std::optional<Mesh> mesh = mesh_of_tile(std::move(file), tiled.welds);
  if (!mesh) return {.outputs = std::vector<TileOutput>(tiled.outputs.size())};
  Rehearsal rehearsal(job.findings, job.only_counts);
  const RunReport report = run_on(
      tiled, *mesh,
      job.only_counts ? results_that_count(*tiled.plan, job.findings) : meshes_to_write(tiled),
      rehearsal, observer);
  add_reports(report.nodes, nodes);
  if (job.only_counts) return {.excesses = rehearsal.excesses()};
  TileResult result{.warnings = report.warnings, .repairs = mesh->connectivity().core_repairs};
  for (std::size_t i = 0; i < tiled.outputs.size(); ++i) {
    const TiledPlan::File& output = tiled.outputs[i];
    result.outputs.emplace_back(
        *mesh, report.also[i].as<Mesh>(), job.normals[i], [&](const std::string& message) {
          result.warnings.push_back(
              fmt::format("{}: {}: {}", output.step->name, output.path.string(), message));
        });
  }
  return result;
} catch (const TileFailure& failure) {
  if (!failure.report.ran_out_of_memory) throw;
  return {.is_too_large = true};
} catch (const std::bad_alloc&) {
  return {.is_too_large = true};
}

void TileExchange::post(std::size_t tile, const MeshFile& file, const TileJob& job) const {
  ArchiveWriter archive;
  archive(file, job);
  DiskCache(folder_, DiskCache::unlimited).store(record_of("job", tile), archive);
}

void TileExchange::work_on(std::size_t tile, const TiledPlan& tiled,
                           std::vector<NodeReport>& nodes) const {
  DiskCache records(folder_, DiskCache::unlimited);
  MeshFile file;
  TileJob job;
  const bool is_there =
      records.load(record_of("job", tile), [&](ArchiveReader& archive) { archive(file, job); });
  if (!is_there)
    throw Error(fmt::format("{} has no tile {} for this build", folder_.string(), tile + 1));
  const TileResult result = run_tile(tiled, std::move(file), job, nullptr, nodes);
  ArchiveWriter archive;
  archive(result);
  records.store(record_of("result", tile), archive);
}

std::optional<TileResult> TileExchange::collect(std::size_t tile) const {
  const DiskCache records(folder_, DiskCache::unlimited);
  TileResult result;
  if (!records.load(record_of("result", tile), [&](ArchiveReader& archive) { archive(result); }))
    return std::nullopt;
  for (const char* kind : {"job", "result"}) records.erase(record_of(kind, tile));
  return result;
}

}  // namespace facetflow::internal
