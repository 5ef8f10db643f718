#include "facetflow/nodes/io/gltf/vertices.h"

#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal::gltf {
namespace {

/// Undoes what reading did to the coordinates for such a reference to a texture.
Placement stored_uvs_for(const Json& reference) {
  const Placement shown = uv_placement(reference);
  if (shown.hides()) return {};  // Any coordinates show the same texel.
  return shown.inverse();
}

}  // namespace

SplitMesh::SplitMesh(const Export& job, const Asset* old) : materials(job.file), file_(&job.file) {
  if (file_->corners.empty()) throw ParseError("a glTF file needs a face");
  const CornerValues uvs = corner_uvs(*file_);
  const CornerValues normals = corner_normals(*file_, job.points);
  has_uvs = !uvs.empty();
  has_normals = !normals.empty();
  std::vector<Placement> stored_uvs(materials.list.size() + 1, stored_uvs_for(Json::object()));
  const std::size_t inherited = old != nullptr ? member(old->json, "materials").size() : 0;
  for (std::size_t i = 0; i < std::min(inherited, materials.list.size()); ++i)
    stored_uvs[i] = stored_uvs_for(color_texture(old->json["materials"].at(i)));

  for (Index vertex = 0; vertex < file_->points.size(); ++vertex)
    vertices.push_back({.source = vertex});
  for (std::size_t face = 0; face < file_->face_count(); ++face) {
    for (Index corner = file_->face_starts[face]; corner < file_->face_starts[face + 1]; ++corner) {
      const auto of = [&](const CornerValues& all) {
        return all.empty() || all.indices[corner] == no_index ? Point{}
                                                              : all.values[all.indices[corner]];
      };
      const Point uv = stored_uvs[material_at(face)] * of(uvs);
      Point normal = of(normals);
      if (has_normals && normal == Point{})
        normal = normalized(area_vector(file_->face(face), job.points));
      corners_.push_back(vertex_with(file_->corners[corner], is_finite(uv) ? uv : Point{}, normal));
    }
  }
}

Index SplitMesh::vertex_with(Index source, const Point& uv, const Point& normal) {
  Index vertex = source;
  while (vertices[vertex].used &&
         (vertices[vertex].uv != uv || vertices[vertex].normal != normal)) {
    if (vertices[vertex].copy == no_index) {
      vertices[vertex].copy = static_cast<Index>(vertices.size());
      vertices.push_back({.source = source});
    }
    vertex = vertices[vertex].copy;
  }
  vertices[vertex] = {source, vertices[vertex].copy, true, uv, normal};
  return vertex;
}

void SplitMesh::drop_unused() {
  std::vector<Index> numbers;
  Index count = 0;
  for (const Vertex& vertex : vertices) numbers.push_back(vertex.used ? count++ : no_index);
  for (Index& corner : corners_) corner = numbers[corner];
  std::erase_if(vertices, [](const Vertex& vertex) { return !vertex.used; });
}

void SplitMesh::add_triangles(std::size_t face, std::vector<Index>& indices) {
  triangulate(file_->face(face), file_->points, triangles_);
  for (const Triangle& triangle : triangles_) {
    for (const Index k : triangle) indices.push_back(corners_[file_->face_starts[face] + k]);
  }
}

std::size_t add_points(std::span<const Point> points, std::size_t width, Asset& asset) {
  std::vector<double> numbers;
  numbers.reserve(width * points.size());
  for (const auto& [x, y, z] : points) {
    numbers.insert(numbers.end(), {x, y});
    if (width == 3) numbers.push_back(z);
  }
  return asset.add_accessor(numbers, width);
}

}  // namespace facetflow::internal::gltf
