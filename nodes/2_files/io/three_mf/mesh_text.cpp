#include "facetflow/nodes/io/three_mf/mesh_text.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/numerics/distinct.h"

namespace facetflow::internal::three_mf {

void MeshText::add(const Export& job, const Objects& objects, const Objects::Object& object,
                   const Placement& placement, std::span<const Look> looks,
                   std::span<const std::string> paint) {
  const auto into = [&](std::string& text) {
    return Export{.file = job.file, .write = [&text](std::string_view part) { text += part; }};
  };
  write_rows(into(vertices_), object.vertices.size(), [&](std::size_t row, Bytes& line) {
    const Point point = placement * job.points[object.vertices[row]];
    check_point(point, object.vertices[row]);
    line.text("<vertex x=\"").number(point.x).text("\" y=\"").number(point.y);
    line.text("\" z=\"").number(point.z).text("\"/>\n");
  });
  write_rows(into(triangles_), looks.size(), [&](std::size_t row, Bytes& line) {
    line.text("<triangle");
    for (std::size_t k = 0; k < 3; ++k) {
      const Index vertex = objects.numbers[job.file.corners[object.facets[row].corners[k]]];
      line.text(" v").number(k + 1).text("=\"").number(vertex_count_ + vertex).text("\"");
    }
    if (looks[row].group != 0) line.text(" pid=\"").number(looks[row].group).text("\"");
    for (std::size_t k = 0; k < 3 && looks[row].group != 0; ++k)
      line.text(" p").number(k + 1).text("=\"").number(looks[row].items[k]).text("\"");
    if (!paint.empty()) line.text(paint[row]);
    line.text("/>\n");
  });
  vertex_count_ += object.vertices.size();
  triangle_count_ += looks.size();
}

void MeshText::add(const Body& body, const Volume& volume) {
  const auto triangles =
      std::span(body.all_triangles).subspan(volume.first, volume.end - volume.first);
  std::vector<Index> used;
  for (const pugi::xml_node triangle : triangles)
    std::ranges::copy(body.stored_corners(triangle), std::back_inserter(used));
  sort_distinct(used);
  for (const Index vertex : used) vertices_ += xml_of(body.all_vertices[vertex]);
  pugi::xml_document scratch;
  for (const pugi::xml_node triangle : triangles) {
    const Triangle corners = body.stored_corners(triangle);
    scratch.reset();
    const pugi::xml_node copy = scratch.append_copy(triangle);
    for (std::size_t k = 0; k < 3; ++k) {
      const auto row =
          static_cast<std::size_t>(std::ranges::lower_bound(used, corners[k]) - used.begin());
      copy.attribute(fmt::format("v{}", k + 1).c_str()) = vertex_count_ + row;
    }
    triangles_ += xml_of(copy);
  }
  vertex_count_ += used.size();
  triangle_count_ += triangles.size();
}

void MeshText::append_to(std::string& text) && {
  text.append("<vertices>\n").append(std::exchange(vertices_, {})).append("</vertices>\n");
  text.append("<triangles>\n").append(std::exchange(triangles_, {})).append("</triangles>\n");
}

}  // namespace facetflow::internal::three_mf
