#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

using VertexIndex = SurfaceMesh::Vertex_index;
using FaceIndex = SurfaceMesh::Face_index;
using CornerIndex = SurfaceMesh::Halfedge_index;
using Uv = Kernel::Point_2;

constexpr double unset = std::numeric_limits<double>::quiet_NaN();

template <class Key>
void add_maps(const Mesh& mesh, On on, SurfaceMesh& surface) {
  const auto fill = [&]<class T>(const std::string& name, const T& none, const auto& of_row) {
    const auto map = surface.add_property_map<Key, T>(name, none).first;
    for (Index i = 0; i < (on == On::vertices ? mesh.vertex_count() : mesh.face_count()); ++i)
      map[Key(i)] = of_row(on == On::vertices ? mesh.source_vertex(i) : mesh.source_face(i));
  };
  fill(source_map, no_index, std::identity());
  for (const Attribute& column : attributes_of(mesh, on)) {
    const std::string name = (on == On::vertices ? "v:" : "f:") + column.name;
    if (!column.is_list()) {
      fill(name, unset, [&](Index row) { return column[row]; });
    } else if (&column != uv_list(mesh.file())) {
      fill(name, std::vector<double>(), [&](Index row) {
        std::vector<double> items;
        for (std::size_t i = column.starts[row]; i < column.starts[row + 1]; ++i)
          items.push_back(column[i]);
        return items;
      });
    }
  }
}

void add_uv_map(const Mesh& mesh, SurfaceMesh& surface) {
  const std::vector<FaceUvs> uvs = face_uvs(mesh);
  if (uvs.empty()) return;
  const auto map = surface.add_property_map<CornerIndex, Uv>("h:uv", {unset, unset}).first;
  for (const FaceIndex face : surface.faces()) {
    const FaceUvs& corners = uvs[face.idx()];
    if (!corners) continue;
    CornerIndex corner = surface.halfedge(face);
    for (const Point& uv : *corners)
      map[std::exchange(corner, surface.next(corner))] = {uv.x, uv.y};
  }
}

/// The elements in the order of the rows that they came from, with the new ones last.
template <class Key>
std::vector<Key> in_file_order(const SurfaceMesh& surface, const auto& elements) {
  std::vector<Key> keys(elements.begin(), elements.end());
  if (const auto sources = find_map<Key, Index>(surface, source_map))
    std::ranges::stable_sort(keys, {}, [&](Key key) { return (*sources)[key]; });
  return keys;
}

CornerValues uvs_of(const SurfaceMesh& surface, const std::vector<FaceIndex>& faces) {
  CornerValues uvs;
  const auto map = find_map<CornerIndex, Uv>(surface, "h:uv");
  if (!map) return uvs;
  for (const FaceIndex face : faces) {
    for (const CornerIndex corner : surface.halfedges_around_face(surface.halfedge(face))) {
      const Point uv{(*map)[corner].x(), (*map)[corner].y(), 0};
      uvs.indices.push_back(is_finite(uv) ? static_cast<Index>(uvs.values.size()) : no_index);
      if (is_finite(uv)) uvs.values.push_back(uv);
    }
  }
  return uvs;
}

/// Gives a file without geometry all that a Surface_mesh holds, in the order of `vertices` and
/// `faces`.
MeshFile with_surface(MeshFile file, const SurfaceMesh& surface,
                      const std::vector<VertexIndex>& vertices, const std::vector<FaceIndex>& faces,
                      const Warn& warn) {
  file.vertex_attributes = MapReader(surface, vertices).columns(warn);
  file.face_attributes = MapReader(surface, faces).columns(warn);
  file.uvs = uvs_of(surface, faces);
  std::vector<Index> rows(surface.num_vertices());
  for (const VertexIndex vertex : vertices) {
    rows[vertex.idx()] = static_cast<Index>(file.points.size());
    file.points.push_back(from_cgal(surface.point(vertex)));
  }
  for (const FaceIndex face : faces) {
    for (const VertexIndex vertex : surface.vertices_around_face(surface.halfedge(face)))
      file.corners.push_back(rows[vertex.idx()]);
    file.close_face();
  }
  check_points(file.points);
  return file;
}

MeshFile file_by_index(const SurfaceMesh& surface, const Warn& warn) {
  return with_surface({}, surface, {surface.vertices().begin(), surface.vertices().end()},
                      {surface.faces().begin(), surface.faces().end()}, warn);
}

/// Whether they differ at most in their points and in their columns of single numbers.
bool has_same_structure(const MeshFile& now, const MeshFile& before) {
  const auto lists_in = [](const MeshFile& file) {
    std::vector<std::tuple<std::string, Buffer<std::uint32_t>, Buffer<char>>> lists;
    for (const auto* columns : {&file.vertex_attributes, &file.face_attributes}) {
      for (const Attribute& column : *columns) {
        if (column.is_list()) lists.emplace_back(column.name, column.starts, column.bytes);
      }
    }
    return lists;
  };
  return now.points.size() == before.points.size() && now.corners == before.corners &&
         now.uvs.indices == before.uvs.indices && now.uvs.values == before.uvs.values &&
         lists_in(now) == lists_in(before);
}

Buffer<double> numbers_of(const Attribute& column) {
  return tabulate(column.size(), [&](std::size_t row) { return column[row]; });
}

Mesh with_changes(const Mesh& original, MeshFile now) {
  MeshFile file = original.file();
  for (const On on : {On::vertices, On::faces}) {
    const auto member =
        on == On::vertices ? &MeshFile::vertex_attributes : &MeshFile::face_attributes;
    std::erase_if(file.*member, [&](const Attribute& old) {
      return !old.is_list() && find_attribute(now.*member, old.name) == nullptr;
    });
    for (const Attribute& column : now.*member) {
      if (!column.is_list())
        store_attribute(original, file, on, column.name, numbers_of(column), {.type = column.type});
    }
  }
  return original.with_file(std::move(file)).with_points(std::move(now.points));
}

/// Gives columns their old types again. Whole numbers cannot be missing, and become 0.
void restore_types(std::vector<Attribute>& columns, const std::vector<Attribute>& old,
                   std::vector<std::string>& incomplete) {
  for (Attribute& column : columns) {
    const Attribute* model = find_attribute(old, column.name);
    if (model == nullptr || model->is_list() || column.is_list()) continue;
    Buffer<double> rows = numbers_of(column);
    const auto is_missing = [](double value) { return std::isnan(value); };
    if (std::ranges::any_of(rows, is_missing) &&
        std::ranges::none_of(numbers_of(*model), is_missing))
      incomplete.push_back(in_quotes(column.name));
    if (is_integer(model->type)) std::ranges::replace_if(rows, is_missing, 0);
    column = column_like(*model, rows, kind_of(*model, old) == PropertyKind::color);
  }
}

/// What a Surface_mesh never had.
std::set<std::string> left_behind(const Mesh& original) {
  const MeshFile& old = original.file();
  std::set<std::string> lost;
  if (!old.normals.empty()) lost.emplace("stored normals");
  if (!old.elements.empty())
    lost.emplace(old.arrays.empty() ? "other PLY elements" : "field and line arrays");
  if (old.payload) lost.insert(old.payload.in_words());
  if (old.corners.size() > 3 * old.face_count()) lost.emplace("polygons");
  const Repairs& repairs = original.connectivity().repairs;
  if (repairs.unused_vertices > 0) lost.emplace("unused vertices");
  if (repairs.degenerate_faces + repairs.duplicate_faces > 0)
    lost.emplace("degenerate or duplicate faces");
  for (std::string& seams : seams_of_properties(original)) lost.insert(std::move(seams));
  return lost;
}

/// There is no Draft of this change: CGAL does not say what its new elements blend, and the values
/// are the caller's own maps.
Mesh rebuilt(const SurfaceMesh& surface, const Mesh& original, const Warn& warn) {
  const MeshFile& old = original.file();
  const auto faces = in_file_order<FaceIndex>(surface, surface.faces());
  MeshFile file = with_surface(without_geometry(old), surface,
                               in_file_order<VertexIndex>(surface, surface.vertices()), faces, {});
  file.payload = {};
  // Those by corner have the seams, which the joined vertices have lost.
  const std::vector<const Attribute*> by_vertex = uv_columns(old);
  std::erase_if(file.vertex_attributes, [&](const Attribute& column) {
    return !file.uvs.empty() && std::ranges::count(by_vertex, column.name, &Attribute::name) > 0;
  });

  std::set<std::string> lost = left_behind(original);
  const auto sources = find_map<FaceIndex, Index>(surface, source_map);
  for (Statement statement : old.statements) {
    if (statement.is_line()) {
      lost.emplace("lines and points");
    } else if (sources) {
      const auto place = std::ranges::lower_bound(faces, statement.before_face, {},
                                                  [&](FaceIndex face) { return (*sources)[face]; });
      statement.before_face = static_cast<Index>(place - faces.begin());
      file.statements.push_back(std::move(statement));
    } else {
      lost.emplace("groups and the faces' materials");
    }
  }
  std::vector<std::string> incomplete;
  restore_types(file.vertex_attributes, old.vertex_attributes, incomplete);
  restore_types(file.face_attributes, old.face_attributes, incomplete);
  if (std::ranges::count(file.uvs.indices, no_index) > 0)
    incomplete.emplace_back("texture coordinates");
  if (warn && !lost.empty())
    warn("the faces have changed, so these are lost: " + join({lost.begin(), lost.end()}, ", "));
  if (warn && !incomplete.empty())
    warn("new vertices or faces have no values for " + join(incomplete, ", "));
  return mesh_of_polygons(std::move(file));
}

}  // namespace
}  // namespace internal

SurfaceMesh to_surface_mesh(const Mesh& mesh) {
  SurfaceMesh surface = surface_mesh(mesh);
  for (const auto vertex : surface.vertices()) surface.point(vertex) = get(mesh.points(), vertex);
  internal::add_maps<internal::VertexIndex>(mesh, internal::On::vertices, surface);
  internal::add_maps<internal::FaceIndex>(mesh, internal::On::faces, surface);
  internal::add_uv_map(mesh, surface);
  return surface;
}

Mesh from_surface_mesh(const SurfaceMesh& surface, const Mesh& original, const Warn& warn) {
  internal::MeshFile now = internal::file_by_index(surface, warn);
  if (internal::has_same_structure(now, internal::file_by_index(to_surface_mesh(original), {})))
    return internal::with_changes(original, std::move(now));
  return internal::rebuilt(surface, original, warn);
}

}  // namespace facetflow
