#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/solid/flaws.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

std::string listed(const std::vector<std::string>& items) {
  return items.empty() ? "none" : internal::join(items, ", ");
}

std::vector<std::string> describe_textures(const internal::MeshFile& file) {
  std::vector<std::string> names;
  for (const internal::Companion& library : file.material_libraries) {
    if (!library.found) names.push_back(fmt::format("unknown ({} is missing)", library.reference));
  }
  for (const internal::Companion* image : internal::Materials(file).images()) {
    names.push_back(image->reference + (image->found ? "" : " (missing)"));
  }
  return names;
}

std::vector<std::string> describe_defects(const Mesh& mesh) {
  std::vector<std::string> defects = describe(mesh.connectivity().repairs);
  const auto flat = static_cast<std::size_t>(std::ranges::count(face_normals(mesh), Vector{}));
  if (flat > 0) defects.push_back(internal::count_of(flat, "face") + " without area");
  return defects;
}

/// What `info` says of a mesh.
struct Facts {
  Facts(std::string file, Mesh its_mesh)
      : path(std::move(file)),
        mesh(std::move(its_mesh)),
        corner(bounding_box(mesh).first),
        size(bounding_box(mesh).second - corner),
        total(internal::total_of(internal::measure_solids(mesh))),
        crossing_faces(std::ranges::count(internal::crossing_faces(mesh), 1)),
        // What a format that holds only triangles would lose is all that the file has.
        attributes(losses(mesh.file(), {.features = internal::holds_unused_vertices})),
        flaws(internal::Flaws(mesh).reasons) {}

  std::string path;
  Mesh mesh;
  Point corner;
  Point size;
  internal::Solid total;
  std::ptrdiff_t crossing_faces;
  std::vector<std::string> attributes;
  std::vector<std::string> flaws;
};

std::string describe_volume(const internal::Solid& total) {
  if (total.volume == 0) return "none enclosed";
  return fmt::format("{:.6g}{}", std::abs(total.volume),
                     total.hole_area > 0 ? " (with its holes capped)" : "");
}

std::string as_table(const Facts& facts) {
  const auto& [path, mesh, low, size, total, crossing_faces, attributes, flaws] = facts;
  std::vector<std::vector<std::string>> rows{
      {"file", path},
      {"vertices", std::to_string(mesh.file().points.size())},
      {"faces", fmt::format("{} ({})", mesh.file().face_count(),
                            internal::count_of(mesh.face_count(), "triangle"))},
      {"components", std::to_string(mesh.connectivity().components)},
      {"border edges", std::to_string(mesh.connectivity().border_edges)},
      {"size", fmt::format("{:.6g} × {:.6g} × {:.6g}", size.x, size.y, size.z)},
      {"lowest corner", fmt::format("{:.12g}, {:.12g}, {:.12g}", low.x, low.y, low.z)},
      {"mean edge", fmt::format("{:.6g}", mean_edge_length(mesh))},
      {"area", fmt::format("{:.6g}", total.area)},
      {"volume", describe_volume(total)},
      {"crossings", internal::count_of(static_cast<std::size_t>(crossing_faces), "crossing face")},
      {"attributes", listed(attributes)},
      {"textures", listed(describe_textures(mesh.file()))},
      {"defects", listed(describe_defects(mesh))},
      {"printable", flaws.empty() ? "yes" : "no (see the graphs check_solid and repair)"},
  };
  for (const std::string& flaw : flaws) rows.push_back({"", flaw});
  return format_table(rows);
}

std::string as_json(const Facts& facts) {
  using nlohmann::ordered_json;
  const auto& [path, mesh, low, size, total, crossing_faces, attributes, flaws] = facts;
  ordered_json whole{
      {"file", path},
      {"vertices", mesh.file().points.size()},
      {"faces", mesh.file().face_count()},
      {"triangles", mesh.face_count()},
      {"components", mesh.connectivity().components},
      {"border_edges", mesh.connectivity().border_edges},
      {"size", {size.x, size.y, size.z}},
      {"lowest_corner", {low.x, low.y, low.z}},
      {"mean_edge", mean_edge_length(mesh)},
      {"area", total.area},
      {"volume", total.volume != 0 ? ordered_json(std::abs(total.volume)) : ordered_json()},
      {"crossing_faces", crossing_faces},
      {"attributes", attributes},
      {"textures", describe_textures(mesh.file())},
      {"defects", describe_defects(mesh)},
      {"printable", flaws.empty()},
      {"flaws", flaws}};
  if (path.empty()) whole.erase("file");
  return whole.dump(2, ' ', true, ordered_json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string facts_as_json(const Mesh& mesh) {
  return as_json({"", mesh});
}

int describe_mesh(const std::string& path, bool json) {
  const Facts facts(path, read_mesh(path));
  print(json ? as_json(facts) : as_table(facts));
  return exit_success;
}

}  // namespace facetflow::cli
