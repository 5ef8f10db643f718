#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/tiles/mesh_facts.h"
#include "tools/command/cli/commands.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

using internal::MeshFacts;

std::string listed(const std::vector<std::string>& items) {
  return items.empty() ? "none" : internal::join(items, ", ");
}

std::string describe_volume(const internal::Solid& total) {
  if (total.volume == 0) return "none enclosed";
  return fmt::format("{:.6g}{}", std::abs(total.volume),
                     total.hole_area > 0 ? " (with its holes capped)" : "");
}

std::string describe_printing(const MeshFacts& facts) {
  if (!facts.flaws.empty()) return "no (see the graphs check_solid and repair)";
  return facts.knows_its_parts ? "yes" : "perhaps";
}

std::string as_table(const std::string& path, const MeshFacts& facts) {
  const Point& low = facts.box.low;
  const Point size = facts.box.high - low;
  std::vector<std::vector<std::string>> rows{
      {"file", path},
      {"vertices", std::to_string(facts.vertices)},
      {"faces",
       fmt::format("{} ({})", facts.polygons, internal::count_of(facts.triangles, "triangle"))},
      {"components", std::to_string(facts.components)},
      {"border edges", std::to_string(facts.border_edges)},
      {"size", fmt::format("{:.6g} × {:.6g} × {:.6g}", size.x, size.y, size.z)},
      {"lowest corner", fmt::format("{:.12g}, {:.12g}, {:.12g}", low.x, low.y, low.z)},
      {"mean edge", fmt::format("{:.6g}", facts.mean_edge)},
      {"area", fmt::format("{:.6g}", facts.total.area)},
      {"volume", describe_volume(facts.total)},
      {"crossings", internal::count_of(facts.crossing_faces, "crossing face")},
      {"attributes", listed(facts.attributes)},
      {"textures", listed(facts.textures)},
      {"defects", listed(facts.defects)},
      {"printable", describe_printing(facts)},
  };
  for (const std::string& flaw : facts.flaws) rows.push_back({"", flaw});
  if (!facts.knows_its_parts)
    rows.push_back({"", "tiles do not show whether a part is inside out or within another"});
  return format_table(rows);
}

}  // namespace

std::string facts_as_json(const std::string& path, const MeshFacts& facts) {
  using nlohmann::ordered_json;
  const Point& low = facts.box.low;
  const Point size = facts.box.high - low;
  const bool is_known = facts.knows_its_parts || !facts.flaws.empty();
  ordered_json whole{{"file", path},
                     {"vertices", facts.vertices},
                     {"faces", facts.polygons},
                     {"triangles", facts.triangles},
                     {"components", facts.components},
                     {"border_edges", facts.border_edges},
                     {"size", {size.x, size.y, size.z}},
                     {"lowest_corner", {low.x, low.y, low.z}},
                     {"mean_edge", facts.mean_edge},
                     {"area", facts.total.area},
                     {"volume", facts.total.volume != 0 ? ordered_json(std::abs(facts.total.volume))
                                                        : ordered_json()},
                     {"crossing_faces", facts.crossing_faces},
                     {"attributes", facts.attributes},
                     {"textures", facts.textures},
                     {"defects", facts.defects},
                     {"printable", is_known ? ordered_json(facts.flaws.empty()) : ordered_json()},
                     {"flaws", facts.flaws}};
  if (path.empty()) whole.erase("file");
  return whole.dump(2, ' ', true, ordered_json::error_handler_t::replace) + "\n";
}

int describe_mesh(const std::string& path, bool json, std::optional<std::uintmax_t> memory) {
  const MeshFacts facts = internal::facts_of_file(path, {memory});
  print(json ? facts_as_json(path, facts) : as_table(path, facts));
  return exit_success;
}

}  // namespace facetflow::cli
