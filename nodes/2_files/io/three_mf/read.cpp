#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/three_mf/origins.h"
#include "facetflow/nodes/io/three_mf/properties.h"

namespace facetflow::internal {
namespace three_mf {
namespace {

std::vector<std::string> comments_of_model(pugi::xml_node model) {
  constexpr std::array<std::string_view, 4> credits{"Title", "Designer", "Copyright",
                                                    "LicenseTerms"};
  std::vector<std::string> comments;
  for (const pugi::xml_node node : model) {
    const std::string_view name = node.attribute("name").value();
    const std::string_view text = node.text().get();
    if (local_name(node.name()) != "metadata" || text.empty()) continue;
    if (std::ranges::count(credits, name) > 0)
      comments.push_back(fmt::format("{}: {}", name, text));
    for (Scanner lines(text, text, false); name == "Description" && lines.find_line();)
      comments.emplace_back(lines.rest_of_line());
  }
  return comments;
}

}  // namespace

Contents contents_of(const Package& package, const Build& build, const Warn& warn) {
  const pugi::xml_node model = build.parts.front().xml.root();
  Contents contents{{.frame = {std::string(build.parts.front().unit->name), "z"},
                     .left_out = build.left_out,
                     .comments = comments_of_model(model),
                     .material_space = ColorSpace::srgb}};
  MeshFile& file = contents.file;
  PropertyReader properties(package, contents, warn);
  std::map<std::string, std::size_t> uses;
  for (const Shown& shown : build.shown) {
    std::string name = on_one_line(shown.name);
    if (const std::size_t earlier = uses[name]++; earlier > 0) name += fmt::format(".{}", earlier);
    // A lone object without a name is no group.
    if (build.shown.size() > 1 || !shown.body->object.attribute("name").empty())
      file.statements.push_back({static_cast<Index>(file.face_count()), "o", name});
    for (const pugi::xml_node vertex : shown.body->vertices)
      file.points.push_back(shown.placement * shown.body->point_of(vertex));
    for (const pugi::xml_node triangle : shown.body->triangles) {
      if (file.face_count() % default_grain == 0) check_cancelled();
      Triangle corners = shown.body->corners_of(triangle);
      if (shown.placement.mirrors()) std::swap(corners[1], corners[2]);
      for (const Index corner : corners)
        file.corners.push_back(static_cast<Index>(shown.first_vertex) + corner);
      file.close_face();
      properties.add_face(shown, triangle);
    }
  }
  check_points(file.points);
  properties.finish();
  return contents;
}

}  // namespace three_mf

Frame three_mf_frame(const Payload& payload) {
  const Payload::Content* source = payload.open<three_mf::PackageKey>();
  return {
      std::string(source != nullptr ? length_units.at(source->reading).name : three_mf::usual_unit),
      "z"};
}

MeshFile parse_3mf(std::string_view bytes, const Import& options) {
  const three_mf::Package package(bytes);
  const three_mf::Build build(package, options.warn);
  MeshFile file = contents_of(package, build, options.warn).file;
  std::size_t helpers = build.helpers.size();
  for (const three_mf::Shown& shown : build.shown)
    helpers += static_cast<std::size_t>(
        std::ranges::count(shown.body->volumes, true, &three_mf::Volume::is_helper));
  if (helpers > 0 && file.corners.empty())
    throw ParseError("it holds only a slicer's modifiers, blockers or negative parts");
  const auto unit = static_cast<unsigned>(build.parts.front().unit - length_units.data());
  file.payload = Payload::pack<three_mf::PackageKey>(
      {std::string(bytes), unit, regions_of(build)}, paint_riders(build),
      helpers > 0 ? " with its " + count_of(helpers, "modifier, blocker or negative part",
                                            "modifiers, blockers or negative parts")
                  : "");
  return file;
}

}  // namespace facetflow::internal
