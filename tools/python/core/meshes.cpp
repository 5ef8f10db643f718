// What a mesh holds, as arrays in the order of its file.
#include <algorithm>
#include <set>

#include <nanobind/stl/string.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/edge_rows.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/render/figure.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"
#include "tools/python/core/values.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using internal::MeshFile;

const Mesh& mesh_in(const Held& held) {
  return held.value().as<Mesh>();
}

/// As NumPy's usual integers, with -1 for none.
nb::object numbers_of(std::span<const Index> indices) {
  Buffer<std::int64_t> numbers;
  without_gil([&] {
    numbers = internal::tabulate(indices.size(), [&](std::size_t i) -> std::int64_t {
      return indices[i] != no_index ? std::int64_t{indices[i]} : -1;
    });
  });
  return array_of<std::int64_t>(std::move(numbers));
}

nb::object points_of(const Held& mesh) {
  Buffer<Point> points;
  without_gil([&] { points = mesh_in(mesh).source_points(); });
  return array_of<double>(std::move(points));
}

nb::object edges_of(const Held& mesh) {
  const internal::EdgeRows* rows = nullptr;
  without_gil([&] { rows = &mesh_in(mesh).connectivity().derived<internal::EdgeRows>(); });
  return numbers_of(rows->ends);
}

/// As a PNG file, for notebooks.
nb::bytes picture_of(const Held& held, const std::string& up) {
  const auto png = std::make_shared<std::string>();
  work_aside(nb::none(), [png, up, mesh = mesh_in(held)](Line&) {
    *png = encode_png(internal::snapshot(
        mesh, mesh, {.width = 640, .height = 480, .up = internal::UpAxis::of(mesh, up)}));
  });
  return nb::bytes(png->data(), png->size());
}

/// The corners of the triangles that make up all polygons, as places among the polygons' corners.
nb::object triangle_corners(const Held& mesh) {
  Buffer<Index> corners;
  without_gil([&] {
    const MeshFile& file = mesh_in(mesh).file();
    std::vector<Triangle> triangles;
    for (std::size_t face = 0; face < file.face_count(); ++face) {
      internal::triangulate(file.face(face), file.points, triangles);
      for (const Triangle& triangle : triangles) {
        for (const Index corner : triangle) corners.push_back(file.face_starts[face] + corner);
      }
    }
  });
  return numbers_of(corners);
}

/// The columns; which of them were one array; and which are colours, normals and UVs.
nb::tuple columns_in(const MeshFile& file, internal::ArrayLayout::Place place) {
  const bool of_faces = place == internal::ArrayLayout::Place::faces;
  const auto& attributes = of_faces ? file.face_attributes : file.vertex_attributes;
  const internal::Colors colors(attributes);
  std::vector<const internal::Attribute*> all;
  for (const internal::Attribute& column : attributes) all.push_back(&column);
  if (packed_color_in(attributes) != nullptr)
    all.insert(all.end(), colors.columns().begin(), colors.columns().end());
  nb::list columns;
  for (const internal::Attribute* own : all) {
    const internal::Attribute& column = *own;
    const nb::object values =
        visit_scalar(column.type, [&]<class T>(T) { return array_of<T>(column.bytes); });
    columns.append(nb::make_tuple(str_of(column.name), values,
                                  column.is_list() ? numbers_of(column.starts) : nb::none()));
  }
  nb::list layouts;
  for (const internal::ArrayLayout& layout : file.arrays) {
    if (layout.place == place)
      layouts.append(
          nb::make_tuple(str_of(layout.name), strs_of(layout.columns), str_of(layout.form)));
  }
  nb::list channels;
  const auto add = [&](const char* channel, const std::vector<const internal::Attribute*>& own) {
    nb::list names;
    for (const internal::Attribute* column : own) names.append(str_of(column->name));
    channels.append(nb::make_tuple(channel, names));
  };
  add("colors", colors.columns());
  add("normals", normal_columns(attributes));
  if (!of_faces) add("uv", uv_columns(attributes));
  return nb::make_tuple(columns, layouts, channels);
}

/// Those of the vertices and of the faces.
nb::tuple columns_of(const Held& held) {
  Mesh mesh = mesh_in(held);
  if (!internal::normal_columns(mesh.file().vertex_attributes).empty() ||
      !internal::normal_columns(mesh.file().face_attributes).empty()) {
    without_gil([&] { mesh = internal::with_current_normals(mesh); });
  }
  return nb::make_tuple(columns_in(mesh.file(), internal::ArrayLayout::Place::vertices),
                        columns_in(mesh.file(), internal::ArrayLayout::Place::faces));
}

/// For a library that knows only images that repeat: the texture coordinates and each corner's
/// number among them; each material's name, colour and image file, and each face's material.
nb::tuple materials_of(const Held& mesh) {
  std::vector<std::string> warnings;
  std::optional<MeshFile> plain;
  internal::CornerValues uvs;
  without_gil([&] {
    plain = with_plain_uvs(mesh_in(mesh).file(), false,
                           [&](const std::string& message) { warnings.push_back(message); });
    uvs = corner_uvs(plain ? *plain : mesh_in(mesh).file());
  });
  const internal::Materials materials(plain ? *plain : mesh_in(mesh).file());
  nb::list list;
  for (const internal::Material& material : materials.list) {
    const internal::Companion* image = material.image;
    nb::object content = nb::none();
    if (image != nullptr && image->found)
      content = nb::bytes(image->view().data(), image->view().size());
    const auto& [red, green, blue] = material.color;
    list.append(nb::make_tuple(str_of(material.name), nb::make_tuple(red, green, blue), content));
  }
  return nb::make_tuple(array_of<double>(std::move(uvs.values)), numbers_of(uvs.indices), list,
                        numbers_of(materials.by_face), strs_of(warnings));
}

/// One for each vertex, if the corners of its faces have normals, as in an OBJ file; or none.
nb::object normals_of_corners(const Held& held) {
  Buffer<Point> normals;
  without_gil([&] {
    const Mesh& mesh = mesh_in(held);
    if (mesh.file().normals.empty()) return;
    normals = per_vertex_normals(mesh.file(), corner_normals(mesh.file(), mesh.source_points()));
  });
  return array_of<double>(std::move(normals));
}

/// What only a file can hold, in words.
std::vector<std::string> beyond_arrays(const MeshFile& file) {
  std::set<std::string> rest;
  if (file.payload) rest.insert(file.payload.in_words());
  for (const internal::Element& element : file.elements) {
    if (element.rows > 0) rest.insert("the element " + internal::in_quotes(element.name));
  }
  for (const internal::Statement& statement : file.statements) {
    if (statement.is_line()) rest.emplace("lines and points");
    if (statement.keyword == "g" || statement.keyword == "o") rest.emplace("groups");
  }
  for (const internal::Companion& library : file.material_libraries) {
    for (const internal::TextureMap& map : internal::texture_maps(library.view())) {
      if (map.keyword != "map_kd") rest.emplace("textures other than of colour");
    }
  }
  return {rest.begin(), rest.end()};
}

/// Whether copies of a vertex that the mesh joins are further apart than rounding explains.
bool tears_seams(const Mesh& mesh, std::span<const Point> points) {
  const auto extent = [](std::span<const Point> all) {
    double most = 0;
    for (const Point& point : all) most = std::max(most, norm(point - all.front()));
    return most;
  };
  const Buffer<Point> old = mesh.source_points();
  const double size = extent(points);
  const double growth = size / extent(old);
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  return internal::parallel_find(points.size(), [&](std::size_t row) {
           if (vertices[row] == no_index) return false;
           const Index first = mesh.source_vertex(vertices[row]);
           return norm(points[row] - points[first]) >
                  4 * growth * norm(old[row] - old[first]) + 1e-9 * size;
         }) < points.size();
}

/// Its `source_points` are exactly `points`.
Mesh with_source_points(const Mesh& mesh, Buffer<Point> points) {
  if (points.size() != mesh.file().points.size()) throw Error("the number of points differs");
  internal::check_points(points);
  Mesh moved = mesh.with_points(internal::tabulate(
      mesh.vertex_count(), [&](std::size_t vertex) { return points[mesh.source_vertex(vertex)]; }));
  if (moved.source_points() == points) return moved;
  // Only the file knows of vertices that no face uses, and of the copies at a seam.
  const bool is_torn = tears_seams(mesh, points);
  MeshFile file = internal::with_current_normals(moved).file();
  file.points = std::move(points);
  return is_torn ? Mesh(std::move(file), mesh.connectivity().weld)
                 : moved.with_file(std::move(file));
}

}  // namespace

void bind_meshes(nb::module_& module) {
  module.def("counts_of", [](const Held& mesh) {
    const MeshFile& file = mesh_in(mesh).file();
    return nb::make_tuple(file.points.size(), file.face_count());
  });
  module.def("points_of", points_of);
  module.def("corners_of",
             [](const Held& mesh) { return numbers_of(mesh_in(mesh).file().corners); });
  module.def("starts_of",
             [](const Held& mesh) { return numbers_of(mesh_in(mesh).file().face_starts); });
  module.def("edges_of", edges_of);
  module.def("picture_of", picture_of);
  module.def("joined_vertices", [](const Held& mesh) {
    return numbers_of(mesh_in(mesh).connectivity().numbering->vertices);
  });
  module.def("triangle_corners", triangle_corners);
  module.def("columns_of", columns_of);
  module.def("materials_of", materials_of);
  module.def("normals_of_corners", normals_of_corners);
  module.def("uvs_of_corners", [](const Held& held) {
    const MeshFile& file = mesh_in(held).file();
    Buffer<Point> uvs;
    if (!file.uvs.empty() || uv_list(file) != nullptr)
      without_gil([&] { uvs = per_vertex_uvs(file); });
    return array_of<double>(std::move(uvs));
  });
  module.def("beyond_arrays",
             [](const Held& mesh) { return strs_of(beyond_arrays(mesh_in(mesh).file())); });
  module.def("with_points", [](const Held& mesh, const PointItems& array) {
    const std::span<const Point> points = span_of(array);
    Mesh moved;
    without_gil([&] { moved = with_source_points(mesh_in(mesh), {points.begin(), points.end()}); });
    return Held(internal::Value::of(std::move(moved)));
  });
  module.def("original_of", [](const Held& scales) {
    return Held(internal::Value::of(scales.value().as<ScaleStack>().levels().back()));
  });
}

}  // namespace facetflow::python
