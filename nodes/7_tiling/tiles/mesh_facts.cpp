#include "facetflow/nodes/tiles/mesh_facts.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/solid/flaws.h"
#include "facetflow/nodes/solid/standing.h"
#include "facetflow/nodes/tiles/disk_room.h"
#include "facetflow/nodes/tiles/part_census.h"

namespace facetflow::internal {
namespace {

constexpr double inspection_bytes_per_face = 240;

/// What adds up over the cores of tiles. A whole mesh is one core.
class FactSums {
 public:
  void add(const Mesh& mesh) {
    const Connectivity& connectivity = mesh.connectivity();
    const auto count = [&](const auto& of_face) {
      return parallel_sum(mesh.face_count(), [&](std::size_t face) {
        return is_core_face(connectivity, face) ? static_cast<std::size_t>(of_face(face)) : 0;
      });
    };
    facts_.triangles += count([](std::size_t /*face*/) { return 1; });
    facts_.border_edges += count([&](std::size_t face) {
      return std::ranges::count(std::span(connectivity.opposite).subspan(3 * face, 3), no_index);
    });
    facts_.crossing_faces +=
        count([flags = crossing_faces(mesh)](std::size_t face) { return flags[face]; });
    flat_faces_ += count(
        [normals = face_normals(mesh)](std::size_t face) { return normals[face] == Vector{}; });
    lengths_ += measure_core(mesh);
    repairs_ += connectivity.core_repairs;
    for (const Flaw& flaw : Flaws(mesh).found) add(flaw);
  }

  void add(const Flaw& flaw) {
    const auto [known, is_new] = flaws_.try_emplace(flaw.rank, flaw);
    if (is_new) return;
    const std::size_t count = known->second.count + flaw.count;
    if (flaw.vertex < known->second.vertex) known->second = flaw;
    known->second.count = count;
  }

  /// `file` may be an outline.
  MeshFacts finish(const MeshFile& file, std::size_t unused_vertices,
                   std::span<const Solid> solids) {
    facts_.components = solids.size();
    facts_.total = total_of(solids);
    facts_.mean_edge = lengths_.means().edge;
    // What a format that holds only triangles would lose is all that the file has.
    facts_.attributes = losses(file, {.features = holds_unused_vertices});
    for (const Companion& library : file.material_libraries) {
      if (!library.found)
        facts_.textures.push_back(fmt::format("unknown ({} is missing)", library.reference));
    }
    for (const Companion* image : Materials(file).images())
      facts_.textures.push_back(image->reference + (image->found ? "" : " (missing)"));
    repairs_.unused_vertices = unused_vertices;
    facts_.defects = describe(repairs_);
    if (flat_faces_ > 0) facts_.defects.push_back(count_of(flat_faces_, "face") + " without area");
    for (const auto& [rank, flaw] : flaws_) facts_.flaws.push_back(flaw.in_words());
    return facts_;
  }

 private:
  MeshFacts facts_;
  std::size_t flat_faces_ = 0;
  CoreSums lengths_;
  Repairs repairs_;
  std::map<int, Flaw> flaws_;
};

MeshFacts facts_in_tiles(const std::filesystem::path& path, const Workspace& workspace) {
  DiskNeeds needs;
  needs.add(workspace.folder, scratch_bytes(path, guess_triangles(path)));
  needs.check();
  const SpooledFile file = read_spooled(path, {}, workspace);
  std::optional<Tiling> tiling(
      std::in_place, file, faces_per_tile(workspace.memory, inspection_bytes_per_face), workspace);
  const WholeMesh whole = tiling->whole();
  const std::vector<StoredTile> tiles = tiling->cut({.rings = 3}, false, {});
  tiling.reset();

  FactSums sums;
  PartCensus census;
  for (const StoredTile& tile : tiles) {
    const std::optional<Mesh> mesh = mesh_of_tile(tile.load(whole), true);
    if (!mesh) continue;
    sums.add(*mesh);
    census.add(*mesh);
  }
  const std::vector<Solid> solids = census.solids();
  MeshFacts facts = sums.finish(file.outline, file.unused_vertices, solids);
  if (solids.size() == 1 && is_inside_out(solids[0]))
    facts.flaws.emplace_back("1 part that is inside out");
  facts.knows_its_parts = solids.size() == 1;
  facts.vertices = file.vertices.rows();
  facts.polygons = file.faces.rows();
  facts.box = {whole.low, whole.high};
  return facts;
}

}  // namespace

MeshFacts facts_of(const Mesh& mesh) {
  FactSums sums;
  sums.add(mesh);
  MeshFacts facts =
      sums.finish(mesh.file(), mesh.connectivity().repairs.unused_vertices, measure_solids(mesh));
  facts.vertices = mesh.file().points.size();
  facts.polygons = mesh.file().face_count();
  std::tie(facts.box.low, facts.box.high) = bounding_box(mesh);
  return facts;
}

MeshFacts facts_of_file(const std::filesystem::path& path, const MemoryBudget& budget, int threads,
                        const std::stop_token& stop) {
  const Allowance allowance(budget,
                            inspection_bytes_per_face * static_cast<double>(guess_triangles(path)));
  MeshFacts facts;
  try {
    if (allowance.is_enough() || !is_streamed(path)) {
      run_on_threads(threads, stop, [&] { facts = facts_of(read_mesh(path)); });
      return facts;
    }
  } catch (const std::bad_alloc&) {
    if (!is_streamed(path))
      throw Error(fmt::format("{}: out of memory, and only {} files are streamed", path.string(),
                              streamed_formats));
  }
  // The folder of an input need not be the user's to write in.
  const auto cache = DiskCache::default_folder();
  const Workspace workspace{scratch_folder(cache.value_or(path)), allowance.working_bytes()};
  try {
    run_on_threads(workspace.threads_of(threads), stop,
                   [&] { facts = facts_in_tiles(path, workspace); });
  } catch (const std::bad_alloc&) {
    throw Error(path.string() + ": out of memory, even in tiles; allow more memory");
  }
  return facts;
}

}  // namespace facetflow::internal
