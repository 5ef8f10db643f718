#include "facetflow/nodes/remesh/edit/finish.h"

#include <map>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/damage.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/remesh/edit/drafting.h"

namespace facetflow::internal {
namespace {

/// The same from whichever corner, and in either winding.
std::array<std::array<double, 3>, 3> key_of(const TriangleCorners& corners) {
  std::array<std::array<double, 3>, 3> key{};
  for (std::size_t k = 0; k < 3; ++k) key[k] = {corners[k].x, corners[k].y, corners[k].z};
  std::ranges::sort(key);
  return key;
}

/// By part of the result: the source's that it was, or `no_index`. Only the points of a face lead
/// back through the file, which has numbered all anew.
std::vector<Index> old_parts(const Sheet& sheet, const Mesh& result) {
  const Connectivity& before = sheet.source.connectivity();
  const Connectivity& now = result.connectivity();
  std::vector<Index> parts(now.components, before.components > 1 ? no_index : 0);
  if (before.components == 1) return parts;
  std::map<decltype(key_of({})), std::size_t> models;
  std::size_t part = 0;
  for (const Index anchor : now.derived<PartList>().anchors) {
    const Triangle& face = now.triangles[face_of(now.fan(anchor).front())];
    models.emplace(key_of(corners_of(face, result.points().values())), part++);
  }
  const auto& list = before.derived<PartList>();
  for (const Index face : sheet.present_faces()) {
    const auto model = models.find(key_of(sheet.corners(face)));
    if (model == models.end()) continue;
    const Index anchor = before.anchors[sheet.feet[sheet.faces[face].sides[0]]];
    parts[model->second] = static_cast<Index>(list.number_of(anchor));
  }
  return parts;
}

/// A region can be smaller than any face of the result. Columns of many values number the elements,
/// and are bound to lose some.
void warn_of_lost_labels(const std::vector<Attribute>& before, const std::vector<Attribute>& now,
                         const Warn& warn) {
  const auto values_of = [](const Attribute& column, std::size_t most) {
    std::set<double> values;
    for (std::size_t row = 0; row < column.size() && values.size() <= most; ++row) {
      if (!std::isnan(column[row])) values.insert(column[row]);
    }
    return values;
  };
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (before[i].is_list() || kind_of(before[i], before) != PropertyKind::label) continue;
    const std::size_t most = std::min<std::size_t>(1000, before[i].size() / 8);
    std::set<double> lost = values_of(before[i], most);
    if (lost.size() > most) continue;
    for (const double value : values_of(now[i], most)) lost.erase(value);
    if (lost.empty()) continue;
    warn(fmt::format("{} loses {}, first {}; 'fixed' keeps a small region",
                     in_quotes(before[i].name), count_of(lost.size(), "label"), *lost.begin()));
  }
}

}  // namespace

Mesh finish(Sheet sheet, const Warn& warn) {
  Draft draft = draft_of(sheet);
  const Mesh source = sheet.source;
  if (source.connectivity().components == 1) {  // What comes next takes over their memory.
    sheet.knots = Buffer<Knot>();
    sheet.faces = Buffer<SheetFace>();
  }
  Mesh result = assemble(source, std::move(draft), warn);
  if (!warn) return result;
  for (const auto columns : {&MeshFile::vertex_attributes, &MeshFile::face_attributes})
    warn_of_lost_labels(source.file().*columns, result.file().*columns, warn);
  warn_of_edit(result, source, old_parts(sheet, result), warn);
  return result;
}

}  // namespace facetflow::internal
