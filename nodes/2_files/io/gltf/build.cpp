#include <algorithm>

#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/gltf/vertices.h"
#include "facetflow/nodes/io/gltf/writers.h"
#include "facetflow/nodes/io/row_writer.h"

namespace facetflow::internal::gltf {
namespace {

class SceneBuilder {
 public:
  SceneBuilder(const Export& job, const Asset* old)
      : job_(&job), file_(&job.file), split_(job, old) {}

  Asset build(const Asset* old) {
    asset_.json = {{"asset", {{"version", "2.0"}, {"generator", "facetflow"}}},
                   {"scene", 0},
                   {"scenes", {{{"nodes", {0}}}}},
                   {"nodes", {{{"mesh", 0}}}}};
    if (old != nullptr) {
      split_.drop_unused();
      inherit_materials(*job_, *old, asset_);
    } else {
      write_materials(*job_, split_.materials, split_.has_uvs, asset_);
      if (!file_->comments.empty())
        asset_.json["asset"]["extras"]["comments"] = comment_lines(*file_);
    }
    const Point origin = choose_origin();
    if (origin != Point{}) asset_.json["nodes"][0]["translation"] = {origin.x, origin.y, origin.z};
    add_primitives(add_vertices(origin));
    return std::move(asset_);
  }

 private:
  /// Positions are floats, so a mesh far from the origin keeps its place in the node.
  [[nodiscard]] Point choose_origin() const {
    const Point& first = job_->points[file_->corners[0]];
    double size = 0;
    for (const Point& point : job_->points) size = std::max(size, norm(point - first));
    return norm(first) > 100 * size ? first : Point{};
  }

  Json add_vertices(const Point& origin) {
    using Vertex = SplitMesh::Vertex;
    Json attributes;
    const auto add = [&](const char* name, std::size_t width, const auto& value_of) {
      std::vector<Point> values(split_.vertices.size());
      std::ranges::transform(split_.vertices, values.begin(), value_of);
      attributes[name] = add_points(values, width, asset_);
    };
    add("POSITION", 3, [&](const Vertex& own) { return job_->points[own.source] - origin; });
    if (split_.has_uvs) add("TEXCOORD_0", 2, [](const Vertex& own) { return own.uv; });
    if (split_.has_normals)
      add("NORMAL", 3, [](const Vertex& own) { return normalized(own.normal, {0, 0, 1}); });
    if (const Colors colors(file_->vertex_attributes); colors) {
      std::vector<Index> rows(split_.vertices.size());
      std::ranges::transform(split_.vertices, rows.begin(), &Vertex::source);
      attributes["COLOR_0"] = add_colors(colors, rows, asset_);
    }
    return attributes;
  }

  /// In the order in which the materials first occur.
  void add_primitives(const Json& attributes) {
    std::vector<std::vector<Index>> indices(split_.materials.list.size() + 1);
    std::vector<std::size_t> order;
    for (std::size_t face = 0; face < file_->face_count(); ++face) {
      std::vector<Index>& own = indices[split_.material_at(face)];
      const bool is_first = own.empty();
      split_.add_triangles(face, own);
      if (is_first && !own.empty()) order.push_back(split_.material_at(face));
    }
    if (order.empty()) throw ParseError("a glTF file needs a face");
    for (const std::size_t material : order) {
      const std::size_t accessor = asset_.add("accessors", {{"type", "SCALAR"}});
      asset_.write_indices(accessor, indices[material]);
      Json primitive{{"attributes", attributes}, {"indices", accessor}};
      if (material < split_.materials.list.size()) {
        primitive["material"] = material;
      } else if (attributes.contains("COLOR_0")) {
        primitive["material"] = add_matte_material(asset_);
      }
      asset_.json["meshes"][0]["primitives"].push_back(std::move(primitive));
    }
  }

  const Export* job_;
  const MeshFile* file_;
  SplitMesh split_;
  Asset asset_;
};

}  // namespace

Asset new_asset(const Export& job, const Asset* old) {
  return SceneBuilder(job, old).build(old);
}

}  // namespace facetflow::internal::gltf
