#pragma once

#include <string>
#include <vector>

#include <CGAL/Simple_cartesian.h>
#include <CGAL/Surface_mesh.h>

#include "facetflow/nodes/mesh/cgal_maps.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/mesh.h"

/// The bridge to CGAL. It is a header of its own because CGAL's are slow to compile.
namespace facetflow {

using Kernel = CGAL::Simple_cartesian<double>;
using SurfaceMesh = CGAL::Surface_mesh<Kernel::Point_3>;

/// A Surface_mesh of one's own, with the mesh's indices and its points. Each property of its file
/// is a map "v:NAME" or "f:NAME" of doubles, or of vectors of them if it holds lists. Texture
/// coordinates are "h:uv", a Point_2 at each halfedge's target. New elements have NaN in all these.
SurfaceMesh to_surface_mesh(const Mesh& mesh);

/// Takes back what to_surface_mesh made of `original`, with its points and maps as they are now.
/// If its faces and their lists and texture coordinates are as before, all else stays as it was.
/// Otherwise it becomes triangles in the old order with the new ones last, and `warn` hears what
/// could not be kept. @throws Error if a point is not finite, or no face is left.
Mesh from_surface_mesh(const SurfaceMesh& surface, const Mesh& original, const Warn& warn = {});

/// The mesh's connectivity alone, with the same indices and at no cost after the first use. It is
/// shared by all meshes that differ only in their positions, so its own points are NaN: give CGAL's
/// algorithms `vertex_point_map(mesh.points())`.
const SurfaceMesh& surface_mesh(const Mesh& mesh);

namespace internal {

// clang-format off
template <class Domain> struct CgalKey;
template <> struct CgalKey<Vertex> { using type = CGAL::SM_Vertex_index; };
template <> struct CgalKey<Edge> { using type = CGAL::SM_Edge_index; };
template <> struct CgalKey<Face> { using type = CGAL::SM_Face_index; };
// clang-format on

template <class K = Kernel, class T>
auto to_cgal(const T& value) {
  if constexpr (std::is_same_v<T, Point>) {
    return typename K::Point_3(value.x, value.y, value.z);
  } else if constexpr (std::is_same_v<T, Vector>) {
    return typename K::Vector_3(double{value.x}, double{value.y}, double{value.z});
  } else {
    return value;
  }
}

template <class P>
Point from_cgal(const P& point) {
  return {CGAL::to_double(point.x()), CGAL::to_double(point.y()), CGAL::to_double(point.z())};
}

Mesh mesh_of_polygons(MeshFile file);

/// The vertices and faces of a Surface_mesh, with one row for each index.
template <class P>
MeshFile polygons_of(const CGAL::Surface_mesh<P>& source) {
  MeshFile file{.points = Buffer<Point>(source.num_vertices(), Point{})};
  for (const auto vertex : source.vertices())
    file.points[vertex.idx()] = from_cgal(source.point(vertex));
  for (Index index = 0; index < source.num_faces(); ++index) {
    if (const CGAL::SM_Face_index face(index); !source.is_removed(face)) {
      for (const auto vertex : source.vertices_around_face(source.halfedge(face)))
        file.corners.push_back(vertex.idx());
    }
    file.close_face();
  }
  return file;
}

/// The vertex or face of `mesh` for each of its input's, or `no_index`.
std::vector<Index> elements_by_source(const Mesh& mesh, Vertex /*domain*/, std::size_t count);
std::vector<Index> elements_by_source(const Mesh& mesh, Face /*domain*/, std::size_t count);

}  // namespace internal

/// Makes every Field a readable property map. Points and vectors come out as CGAL's own.
template <class Domain, class T>
auto get(const Field<Domain, T>& field, typename internal::CgalKey<Domain>::type key) {
  return internal::to_cgal(field[key.idx()]);
}

/// A Mesh of the caller's own Surface_mesh, which may have polygons and removed elements. Its maps
/// of numbers, vectors and colours on vertices and faces become properties, without their "v:" or
/// "f:". `warn` hears of the others.
template <class P>
Mesh from_surface_mesh(const CGAL::Surface_mesh<P>& source, const Warn& warn) {
  internal::MeshFile file = internal::polygons_of(source);
  file.vertex_attributes = internal::MapReader<CGAL::SM_Vertex_index, P>(source).columns(warn);
  file.face_attributes = internal::MapReader<CGAL::SM_Face_index, P>(source).columns(warn);
  return internal::mesh_of_polygons(std::move(file));
}

template <class P>
Mesh from_surface_mesh(const CGAL::Surface_mesh<P>& source) {
  return from_surface_mesh(source, Warn());
}

/// Stores a vertex or face field of `mesh` as the property map `name` of the Surface_mesh that the
/// mesh was made from, and returns that map. With "v:point" and `mesh.points()`, it moves the
/// vertices. A polygon gets the value of one of its triangles.
/// @throws Error if the field belongs to another mesh, or the mesh came from elsewhere.
template <class P, class Domain, class T>
auto store_property(CGAL::Surface_mesh<P>& target, const std::string& name, const Mesh& mesh,
                    const Field<Domain, T>& field) {
  using Key = typename internal::CgalKey<Domain>::type;
  using TargetKernel = typename CGAL::Kernel_traits<P>::Kernel;
  using Stored = decltype(internal::to_cgal<TargetKernel>(T{}));
  mesh.check_owns(field, name);
  const std::vector<Index> elements = internal::elements_by_source(
      mesh, Domain{}, std::is_same_v<Domain, Vertex> ? target.num_vertices() : target.num_faces());
  auto map =
      target.template add_property_map<Key, Stored>(name, internal::to_cgal<TargetKernel>(T{}))
          .first;
  for (Index index = 0; index < elements.size(); ++index) {
    if (elements[index] == no_index) continue;
    map[Key(index)] = internal::to_cgal<TargetKernel>(field[elements[index]]);
  }
  return map;
}

}  // namespace facetflow

template <class Domain, class T>
struct boost::property_traits<facetflow::Field<Domain, T>> {
  using key_type = typename facetflow::internal::CgalKey<Domain>::type;
  using value_type = decltype(facetflow::internal::to_cgal(T{}));
  using reference = value_type;
  using category = boost::readable_property_map_tag;
};
