#include "facetflow/nodes/tiles/tile_result.h"

#include <algorithm>

#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/marks.h"

namespace facetflow::internal {
namespace {

std::vector<Attribute> changed_columns(const std::vector<Attribute>& before,
                                       const std::vector<Attribute>& now,
                                       std::span<const Index> rows) {
  std::vector<Attribute> changed;
  for (const Attribute& column : now) {
    const Attribute* old = find_attribute(before, column.name);
    if (old == nullptr || old->type != column.type || old->bytes != column.bytes)
      changed.push_back(gathered(column, rows));
  }
  return changed;
}

/// In the place of any columns of those names.
void set_normal_columns(std::vector<Attribute>& columns, std::span<const Index> rows, bool doubles,
                        const auto& normal_of) {
  const Buffer<Point> normals =
      tabulate(rows.size(), [&](std::size_t i) -> Point { return normal_of(rows[i]); });
  for (const auto& [name, axis] :
       {std::pair{"nx", &Point::x}, {"ny", &Point::y}, {"nz", &Point::z}}) {
    std::erase_if(columns, [own = name](const Attribute& column) { return column.name == own; });
    Attribute& column = columns.emplace_back(
        Attribute{.name = name, .type = doubles ? ScalarType::float64 : ScalarType::float32});
    column.bytes.resize(rows.size() * size_of(column.type));
    parallel_for(rows.size(), [&, own = axis](std::size_t i) { column.set(i, normals[i].*own); });
  }
}

void add_corner_normals(const MeshFile& file, const CornerValues& normals,
                        std::span<const Index> polygons, TileOutput& output) {
  output.normal_starts.push_back(0);
  for (const Index polygon : polygons) {
    for (const Index index :
         std::span(normals.indices).subspan(file.face_starts[polygon], file.face(polygon).size()))
      output.corner_normals.push_back(index != no_index ? normals.values[index]
                                                        : Point{NAN, NAN, NAN});
    output.normal_starts.push_back(static_cast<Index>(output.corner_normals.size()));
  }
}

bool has_seams_in_core(const MeshFile& file) {
  CornerValues normals = file.normals;
  for (std::size_t corner = 0; corner < normals.indices.size(); ++corner) {
    if (!file.is_in_core(file.corners[corner])) normals.indices[corner] = no_index;
  }
  return !is_per_vertex(file, normals);
}

template <class T>
Buffer<T> picked(const Buffer<T>& values, std::span<const Index> rows) {
  return tabulate(rows.size(), [&](std::size_t i) { return values[rows[i]]; });
}

}  // namespace

NormalForm normal_form(const SpooledFile& input, std::string_view extension, bool may_change) {
  if (extension == ".stl") return NormalForm::none;
  if (input.normals.rows() > 0 && extension == ".ply") return NormalForm::floats;
  if (!may_change) return NormalForm::none;
  if (input.normals.rows() > 0)
    return input.has_normals_by_vertex ? NormalForm::doubles : NormalForm::by_corner;
  const std::vector<const Attribute*> stored = normal_columns(input.outline.vertex_attributes);
  if (stored.empty()) return NormalForm::none;
  return extension == ".obj" || stored[0]->type == ScalarType::float64 ? NormalForm::doubles
                                                                       : NormalForm::floats;
}

TileOutput::TileOutput(const Mesh& start, const Mesh& made, NormalForm normals, const Warn& warn) {
  const Mesh result = as_version_of(start, made, "output");
  const MeshFile& file = result.file();
  const TileOfMesh& tile = *tile_of(start);
  const Buffer<Point> moved = result.source_points();
  const bool has_moved = !std::ranges::equal(moved, file.points);
  const bool is_same_file = &file == &start.file();
  if (!has_moved && is_same_file && normals == NormalForm::none &&
      start.points().shared_values() == result.points().shared_values())
    return;

  const Buffer<Index> rows =
      marked_in(tabulate(tile.vertices.size(),
                         [&](std::size_t row) -> std::uint8_t { return tile.weights[row] > 0; }));
  vertices = picked(tile.vertices, rows);
  weights = picked(tile.weights, rows);
  points = picked(moved, rows);
  if (!is_same_file)
    vertex_columns = changed_columns(start.file().vertex_attributes, file.vertex_attributes, rows);
  if ((normals == NormalForm::floats || normals == NormalForm::doubles) &&
      (has_moved || !file.normals.empty())) {
    if (has_seams_in_core(file)) warn(".ply files cannot hold more than one normal at a vertex");
    const Buffer<Point> all = per_vertex_normals(file, internal::corner_normals(file, moved));
    set_normal_columns(vertex_columns, rows, normals == NormalForm::doubles,
                       [&](Index row) { return all[row]; });
  }

  const std::vector<const Attribute*> face_normals = normal_columns(file.face_attributes);
  if (is_same_file && normals != NormalForm::by_corner && (face_normals.empty() || !has_moved))
    return;
  const Buffer<Index> faces =
      marked_in(tabulate(tile.polygons.size(), [&](std::size_t face) -> std::uint8_t {
        return start.file().is_in_core(file.face(face)[0]);
      }));
  polygons = picked(tile.polygons, faces);
  face_columns = changed_columns(start.file().face_attributes, file.face_attributes, faces);
  if (has_moved && !face_normals.empty()) {
    set_normal_columns(face_columns, faces, face_normals[0]->type == ScalarType::float64,
                       [&](Index face) { return normalized(area_vector(file.face(face), moved)); });
  }
  if (normals == NormalForm::by_corner)
    add_corner_normals(file, internal::corner_normals(file, moved), faces, *this);
}

}  // namespace facetflow::internal
