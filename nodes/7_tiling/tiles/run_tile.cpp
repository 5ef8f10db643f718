#include "facetflow/nodes/tiles/run_tile.h"

#include <fmt/core.h>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/nodes/mesh/tile_core.h"

namespace facetflow::internal {
namespace {

/// Its `also` has the meshes to write.
RunReport run_on(const TiledPlan& tiled, const Mesh& mesh, Rehearsal& rehearsal,
                 Observer* observer) {
  RunOptions options{.observer = observer,
                     .write_files = false,
                     .given = {{tiled.input.mesh, Value::of(mesh)}},
                     .rehearsal = &rehearsal};
  for (const TiledPlan::File& output : tiled.outputs) options.also_wanted.push_back(output.mesh);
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
  sample.tile->sampled = measure_core(*plain).means();
  Rehearsal rehearsal;
  RunReport report =
      run_on(tiled, *mesh_of_tile(std::move(sample), tiled.welds), rehearsal, nullptr);
  Rehearsed result{.findings = rehearsal.findings(), .outputs = std::move(report.outputs)};
  for (const Value& mesh : report.also) result.reach = result.reach.with(mesh.dependence());
  return result;
}

TileResult run_tile(const TiledPlan& tiled, TileJob job, Observer* observer,
                    std::vector<NodeReport>& nodes) {
  const std::optional<Mesh> mesh = mesh_of_tile(std::move(job.file), tiled.welds);
  if (!mesh) return {.outputs = std::vector<TileOutput>(tiled.outputs.size())};
  Rehearsal rehearsal(std::move(job.findings));
  const RunReport report = run_on(tiled, *mesh, rehearsal, observer);
  add_reports(report.nodes, nodes);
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
}

void TileExchange::post(std::size_t tile, const TileJob& job) const {
  ArchiveWriter archive;
  archive(job.file, job.normals, job.findings.size());
  for (const auto& [key, bytes] : job.findings) archive(key, bytes);
  DiskCache(folder_, DiskCache::unlimited).store(record_of("job", tile), archive);
}

void TileExchange::work_on(std::size_t tile, const TiledPlan& tiled,
                           std::vector<NodeReport>& nodes) const {
  DiskCache records(folder_, DiskCache::unlimited);
  TileJob job;
  const bool is_there = records.load(record_of("job", tile), [&](ArchiveReader& archive) {
    archive(job.file, job.normals);
    for (std::size_t count = archive.length(); count > 0; --count) {
      std::string key;
      archive(key);
      archive(job.findings[key]);
    }
  });
  if (!is_there)
    throw Error(fmt::format("{} has no tile {} for this build", folder_.string(), tile + 1));
  const TileResult result = run_tile(tiled, std::move(job), nullptr, nodes);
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
