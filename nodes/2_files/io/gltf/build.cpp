#include <algorithm>
#include <map>

#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/gltf/writers.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal::gltf {
namespace {

class SceneBuilder {
 public:
  explicit SceneBuilder(const Export& job)
      : job_(&job),
        file_(&job.file),
        materials_(job.file),
        uvs_(corner_uvs(job.file)),
        normals_(corner_normals(job.file, job.points)),
        stored_uvs_(materials_.list.size() + 1, stored_uvs_for(Json::object())) {}

  Asset build(const Asset* old) {
    if (file_->corners.empty()) throw ParseError("a glTF file needs a face");
    asset_.json = {{"asset", {{"version", "2.0"}, {"generator", "facetflow"}}},
                   {"scene", 0},
                   {"scenes", {{{"nodes", {0}}}}},
                   {"nodes", {{{"mesh", 0}}}}};
    if (old != nullptr) {
      inherit(*old);
    } else {
      write_materials(*job_, materials_, !uvs_.empty(), asset_);
      if (!file_->comments.empty())
        asset_.json["asset"]["extras"]["comments"] = comment_lines(*file_);
    }
    number_vertices();
    const Point origin = choose_origin();
    if (origin != Point{}) asset_.json["nodes"][0]["translation"] = {origin.x, origin.y, origin.z};
    add_primitives(add_vertices(origin));
    return std::move(asset_);
  }

 private:
  /// Undoes what reading did to the coordinates for such a reference to a texture.
  static Placement stored_uvs_for(const Json& reference) {
    const Placement shown = uv_placement(reference);
    if (shown.hides()) return {};  // Any coordinates show the same texel.
    const Matrix3 inverse = shown.linear.inverse();
    return {inverse, Point{} - inverse * shown.translation};
  }

  void inherit(const Asset& old) {
    inherit_materials(*job_, old, asset_);
    const Json& materials = member(old.json, "materials");
    for (std::size_t i = 0; i < std::min(materials.size(), materials_.list.size()); ++i)
      stored_uvs_[i] = stored_uvs_for(color_texture(materials.at(i)));
  }

  /// One past the last material stands for none.
  [[nodiscard]] std::size_t material_at(std::size_t face) const {
    return materials_.of_face(face) != nullptr ? materials_.by_face[face] : materials_.list.size();
  }

  /// Positions are floats, so a mesh far from the origin keeps its place in the node.
  [[nodiscard]] Point choose_origin() const {
    const Point& first = job_->points[file_->corners[0]];
    double size = 0;
    for (const Point& point : job_->points) size = std::max(size, norm(point - first));
    return norm(first) > 100 * size ? first : Point{};
  }

  /// A vertex keeps its number, and gets a copy at the end for each other UV or normal that it has.
  void number_vertices() {
    for (Index vertex = 0; vertex < file_->points.size(); ++vertex)
      vertices_.push_back({.source = vertex});
    for (std::size_t face = 0; face < file_->face_count(); ++face) {
      for (Index corner = file_->face_starts[face]; corner < file_->face_starts[face + 1];
           ++corner) {
        const auto of = [&](const CornerValues& all) {
          return all.empty() || all.indices[corner] == no_index ? Point{}
                                                                : all.values[all.indices[corner]];
        };
        const Point uv = stored_uvs_[material_at(face)] * of(uvs_);
        Point normal = of(normals_);
        if (!normals_.empty() && normal == Point{})
          normal = normalized(area_vector(file_->face(face), job_->points));
        corners_.push_back(
            vertex_with(file_->corners[corner], {is_finite(uv) ? uv : Point{}, normal}));
      }
    }
  }

  Index vertex_with(Index source, const std::pair<Point, Point>& values) {
    Index vertex = source;
    while (vertices_[vertex].used && vertices_[vertex].values != values) {
      if (vertices_[vertex].copy == no_index) {
        vertices_[vertex].copy = static_cast<Index>(vertices_.size());
        vertices_.push_back({.source = source});
      }
      vertex = vertices_[vertex].copy;
    }
    vertices_[vertex].used = true;
    vertices_[vertex].values = values;
    return vertex;
  }

  Json add_vertices(const Point& origin) {
    Json attributes;
    const auto add = [&](const char* name, std::size_t width, const auto& value_of) {
      std::vector<double> numbers;
      numbers.reserve(width * vertices_.size());
      for (const NewVertex& vertex : vertices_) {
        const auto [x, y, z] = value_of(vertex);
        numbers.insert(numbers.end(), {x, y});
        if (width == 3) numbers.push_back(z);
      }
      attributes[name] = asset_.add_accessor(numbers, width);
    };
    add("POSITION", 3, [&](const NewVertex& own) { return job_->points[own.source] - origin; });
    if (!uvs_.empty()) add("TEXCOORD_0", 2, [](const NewVertex& own) { return own.values.first; });
    if (!normals_.empty())
      add("NORMAL", 3,
          [](const NewVertex& own) { return normalized(own.values.second, {0, 0, 1}); });
    if (const Colors colors(file_->vertex_attributes); colors) {
      std::vector<Index> rows(vertices_.size());
      std::ranges::transform(vertices_, rows.begin(), &NewVertex::source);
      attributes["COLOR_0"] = add_colors(colors, rows, asset_);
    }
    return attributes;
  }

  /// In the order in which the materials first occur.
  void add_primitives(const Json& attributes) {
    std::vector<std::vector<Index>> indices(materials_.list.size() + 1);
    std::vector<std::size_t> order;
    std::vector<Triangle> triangles;
    for (std::size_t face = 0; face < file_->face_count(); ++face) {
      triangulate(file_->face(face), file_->points, triangles);
      std::vector<Index>& own = indices[material_at(face)];
      if (own.empty() && !triangles.empty()) order.push_back(material_at(face));
      for (const Triangle& triangle : triangles) {
        for (const Index k : triangle) own.push_back(corners_[file_->face_starts[face] + k]);
      }
    }
    if (order.empty()) throw ParseError("a glTF file needs a face");
    for (const std::size_t material : order) {
      const std::size_t accessor = asset_.add("accessors", {{"type", "SCALAR"}});
      asset_.write_indices(accessor, indices[material]);
      Json primitive{{"attributes", attributes}, {"indices", accessor}};
      if (material < materials_.list.size()) {
        primitive["material"] = material;
      } else if (attributes.contains("COLOR_0")) {
        primitive["material"] = add_matte_material(asset_);
      }
      asset_.json["meshes"][0]["primitives"].push_back(std::move(primitive));
    }
  }

  struct NewVertex {
    Index source = 0;
    Index copy = no_index;
    bool used = false;
    std::pair<Point, Point> values;  ///< Its UV, as it is stored, and its normal.
  };

  const Export* job_;
  const MeshFile* file_;
  Materials materials_;
  CornerValues uvs_;
  CornerValues normals_;
  std::vector<Placement> stored_uvs_;  ///< By material.
  std::vector<NewVertex> vertices_;
  std::vector<Index> corners_;
  Asset asset_;
};

}  // namespace

Asset new_asset(const Export& job, const Asset* old) {
  return SceneBuilder(job).build(old);
}

}  // namespace facetflow::internal::gltf
