#include "facetflow/nodes/remesh/fill_holes.h"

#include <atomic>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/holes/cutting_plugs.h"
#include "facetflow/nodes/remesh/holes/plug_draft.h"

namespace facetflow {
namespace internal {
namespace {

bool is_too_wide(const Rim& rim, const FillOptions& options) {
  if (options.max_width) return rim.width > *options.max_width;
  return options.borders == Borders::holes && rim.is_wide();
}

/// "3 holes (the widest is 2.5 wide, at vertex 17)"
std::string holes_in_words(std::span<const Rim> rims) {
  const Rim& widest = *std::ranges::max_element(rims, {}, &Rim::width);
  return fmt::format("{} ({}{:.4g} wide, at vertex {})", count_of(rims.size(), "hole"),
                     rims.size() > 1 ? "the widest is " : "", widest.width, widest.first_vertex);
}

}  // namespace

std::pair<Filling, FaceScalars> fill_and_number_holes(const Mesh& mesh,
                                                      const FillOptions& options) {
  const Mesh source = as_written(mesh);
  const Junctions junctions(source.connectivity());
  std::vector<Rim> rims;
  std::vector<Rim> too_wide;
  const bool is_flat = options.shape == FillShape::flat;
  std::vector<Rim> found = find_rims(source, junctions);
  std::erase_if(found, [](const Rim& rim) { return rim.kind == Rim::Kind::attached; });
  const auto stays_open = [&](const Rim& rim) {
    return rim.kind == Rim::Kind::outer && options.borders == Borders::holes;
  };
  // The outer border of an island is part of the hole around it.
  if (is_flat) found = nest_rims(source, std::move(found), options.borders == Borders::holes);
  std::erase_if(found, stays_open);
  for (Rim& rim : found) (is_too_wide(rim, options) ? too_wide : rims).push_back(std::move(rim));

  std::atomic<std::size_t> done = 0;
  const auto plug_for = [&](std::size_t hole) {
    FittedPlug plug = make_plug(source, junctions, rims[hole], {.is_flat = is_flat});
    if (options.progress)
      options.progress(static_cast<double>(++done) / static_cast<double>(rims.size()));
    return plug;
  };
  const auto plugs = tabulate(rims.size(), plug_for, 1);
  const Mesh result = assemble(source, draft_of_plugs(source, rims, plugs), options.warn);

  const std::vector<bool> cutting = cutting_plugs(result, plugs);
  std::vector<Rim> failed;
  std::vector<Rim> flawed;
  std::vector<double> caps(source.file().face_count());  // By polygon.
  for (std::size_t hole = 0; hole < rims.size(); ++hole) {
    if (plugs[hole].triangles.empty()) failed.push_back(rims[hole]);
    caps.insert(caps.end(), plugs[hole].triangles.size(),
                static_cast<double>(hole + 1 - failed.size()));
    if (plugs[hole].folds > 0 || cutting[hole]) flawed.push_back(rims[hole]);
  }
  const auto report = [&](std::span<const Rim> holes, fmt::format_string<std::string> text) {
    if (options.warn && !holes.empty()) options.warn(fmt::format(text, holes_in_words(holes)));
  };
  report(too_wide, "it leaves {} open; raise 'max_width' to fill wider ones");
  report(failed, "it leaves {} open, since no proper triangles fit the border");
  report(flawed, "the new faces fold or cut the surface in {}");

  auto is_new = tabulate(result.vertex_count(), [&](std::size_t vertex) -> std::uint8_t {
    return result.source_vertex(vertex) >= source.file().points.size();
  });
  return {{result, result.field<Vertex>(std::move(is_new)), rims.size() - failed.size(),
           too_wide.size() + failed.size()},
          result.field<Face>(tabulate(result.face_count(), [&](std::size_t face) {
            return caps[result.source_face(face)];
          }))};
}

}  // namespace internal

Filling fill_holes(const Mesh& mesh, const FillOptions& options) {
  return internal::fill_and_number_holes(mesh, options).first;
}

}  // namespace facetflow
