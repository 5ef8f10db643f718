#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "tools/cli/commands.h"
#include "tools/cli/common/console.h"

namespace facetflow::cli {
namespace {

std::string listed(const std::vector<std::string>& items) {
  return items.empty() ? "none" : internal::join(items, ", ");
}

std::string describe_textures(const internal::MeshFile& file) {
  std::vector<std::string> names;
  for (const internal::Companion& library : file.material_libraries) {
    if (!library.found) names.push_back(fmt::format("unknown ({} is missing)", library.reference));
  }
  for (const internal::Companion* image : internal::Materials(file).images()) {
    names.push_back(image->reference + (image->found ? "" : " (missing)"));
  }
  return listed(names);
}

std::vector<std::string> describe_defects(const Mesh& mesh) {
  std::vector<std::string> defects = describe(mesh.connectivity().repairs);
  const auto flat = static_cast<std::size_t>(std::ranges::count(face_normals(mesh), Vector{}));
  if (flat > 0) defects.push_back(internal::count_of(flat, "face") + " without area");
  return defects;
}

}  // namespace

int describe_mesh(const std::string& path) {
  const Mesh mesh = read_mesh(path);
  const internal::MeshFile& file = mesh.file();
  const auto [low, high] = bounding_box(mesh);
  const Point size = high - low;
  print(format_table({
      {"file", path},
      {"vertices", std::to_string(file.points.size())},
      {"faces", fmt::format("{} ({})", file.face_count(),
                            internal::count_of(mesh.face_count(), "triangle"))},
      {"components", std::to_string(mesh.connectivity().components)},
      {"border edges", std::to_string(mesh.connectivity().border_edges)},
      {"size", fmt::format("{:.6g} × {:.6g} × {:.6g}", size.x, size.y, size.z)},
      {"lowest corner", fmt::format("{:.12g}, {:.12g}, {:.12g}", low.x, low.y, low.z)},
      {"mean edge", fmt::format("{:.6g}", mean_edge_length(mesh))},
      // What a format that holds only triangles would lose is all that the file has.
      {"attributes", listed(losses(file, {.features = internal::holds_unused_vertices}))},
      {"textures", describe_textures(file)},
      {"defects", listed(describe_defects(mesh))},
  }));
  return exit_success;
}

}  // namespace facetflow::cli
