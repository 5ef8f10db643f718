#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal {
namespace gltf {
namespace {

void append(std::vector<float>& floats, const Point& value, std::size_t width = 3) {
  floats.insert(floats.end(), {narrowed(value.x), narrowed(value.y)});
  if (width == 3) floats.push_back(narrowed(value.z));
}

void append_color(std::vector<float>& floats, const Colors& colors, std::size_t row) {
  for (std::size_t k = 0; k < colors.columns().size(); ++k)
    floats.push_back(static_cast<float>(std::clamp(colors.fraction(row, k), 0.0, 1.0)));
}

/// Writes what has changed back into the asset that a mesh was read from.
class SceneUpdate {
 public:
  explicit SceneUpdate(const Export& job)
      : job_(&job), asset_(Asset::parse(job.file.scene.view(), {})), before_(mesh_of(asset_)) {}

  Asset update() {
    const std::vector<Instance> instances = instances_of(asset_);
    if (!std::ranges::equal(job_->points, before_.points)) update_shapes(instances);
    if (!std::ranges::equal(job_->file.vertex_attributes, before_.vertex_attributes, {},
                            &Attribute::bytes, &Attribute::bytes)) {
      update_colors(instances);
    }
    for (std::size_t image = 0; image < member(asset_.json, "images").size(); ++image)
      update_image(image);
    return std::move(asset_);
  }

 private:
  [[nodiscard]] std::size_t vertex_count(const Instance& instance) const {
    return size_member(asset_.entry("accessors", instance.json(asset_)["attributes"]["POSITION"]),
                       "count");
  }

  void update_shapes(const std::vector<Instance>& instances) {
    const Buffer<Point> normals =
        per_vertex_normals(job_->file, corner_normals(job_->file, job_->points));
    std::map<std::size_t, std::size_t> writers;  // The node that gave each accessor its values.
    bool instanced = false;
    for (const Instance& instance : instances) {
      const Json attributes = instance.json(asset_)["attributes"];
      const auto write = [&](const char* name, std::span<const Point> values,
                             const auto& to_local) {
        if (!attributes.contains(name) || values.empty()) return;
        const auto [writer, first] = writers.emplace(attributes[name], instance.node);
        instanced = instanced || writer->second != instance.node;
        if (!first) return;
        std::vector<Point> local;
        for (const Point& value : values.subspan(instance.first_vertex, vertex_count(instance)))
          local.push_back(to_local(value));
        asset_.write(attributes[name], local);
      };
      const Matrix3 inverse = instance.linear.inverse();
      write("POSITION", job_->points,
            [&](const Point& p) { return inverse * (p - instance.translation); });
      write("NORMAL", normals, [&](const Point& n) {
        return normalized(instance.linear.transposed() * n, {0, 0, 1});
      });
    }
    check_faces_are_unharmed();
    if (instanced) job_->warn("nodes that share a mesh all take the shape of the first");
  }

  /// Values are written in place, and a damaged file may keep its indices in the same bytes.
  void check_faces_are_unharmed() const {
    try {
      if (mesh_of(asset_).corners == before_.corners) return;
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): reported below.
    }
    throw Error("the input's accessors overlap, so its positions cannot be changed on their own");
  }

  void update_colors(const std::vector<Instance>& instances) {
    const Colors colors(job_->file.vertex_attributes);
    for (const Instance& instance : instances) {
      if (!colors || vertex_count(instance) == 0 || !colors.has(instance.first_vertex)) continue;
      std::vector<float> floats;
      for (std::size_t i = 0; i < vertex_count(instance); ++i)
        append_color(floats, colors, instance.first_vertex + i);
      const std::size_t accessor = asset_.add_accessor(floats, colors.columns().size());
      asset_.json["meshes"][instance.mesh]["primitives"][instance.primitive]["attributes"]
                 ["COLOR_0"] = accessor;
    }
  }

  void update_image(std::size_t index) {
    const std::string reference = image_reference(asset_, index);
    const auto image_in = [&](const MeshFile& file) -> const Companion& {
      return *std::ranges::find(file.material_libraries.front().images, reference,
                                &Companion::reference);
    };
    const Companion& now = image_in(job_->file);
    const Companion& before = image_in(before_);
    if (!now.found || (before.found && now.view() == before.view())) return;
    Json image = asset_.json["images"][index];
    if (before.found || job_->companions == nullptr) {
      image.erase("uri");
      image["bufferView"] = asset_.add_view(now.view());
    } else {
      image["uri"] = encode_path_uri(job_->companions->add_image(now));
    }
    if (mime_type(now.view()) != nullptr &&
        (image.contains("mimeType") || image.contains("bufferView")))
      image["mimeType"] = mime_type(now.view());
    asset_.json["images"][index] = std::move(image);
  }

  const Export* job_;
  Asset asset_;
  MeshFile before_;
};

/// Makes an asset of a mesh from another format, or whose faces have changed: one node, with a
/// primitive for each run of faces that have one material.
class SceneBuilder {
 public:
  explicit SceneBuilder(const Export& job)
      : job_(&job),
        file_(&job.file),
        materials_(job.file),
        uvs_(corner_uvs(job.file)),
        normals_(corner_normals(job.file, job.points)) {}

  Asset build() {
    number_vertices();
    // Positions are floats, so a mesh far from the origin keeps its place in the node.
    double size = 0;
    for (const Point& point : job_->points)
      size = std::max(size, norm(point - job_->points[file_->corners[0]]));
    const Point origin = norm(job_->points[file_->corners[0]]) > 100 * size
                             ? job_->points[file_->corners[0]]
                             : Point{};
    asset_.json = {{"asset", {{"version", "2.0"}, {"generator", "facetflow"}}},
                   {"scene", 0},
                   {"scenes", {{{"nodes", {0}}}}},
                   {"nodes", {{{"mesh", 0}}}}};
    if (origin != Point{}) asset_.json["nodes"][0]["translation"] = {origin.x, origin.y, origin.z};
    const Json attributes = add_vertices(origin);
    if (file_->scene.found) {
      inherit_materials(*job_, asset_);
    } else {
      add_materials();
    }
    for (std::size_t begin = 0, end = 0; begin < file_->face_count(); begin = end) {
      while (end < file_->face_count() && materials_.of_face(end) == materials_.of_face(begin))
        ++end;
      add_primitive(attributes, begin, end);
    }
    return std::move(asset_);
  }

 private:
  /// A vertex keeps its number, and gets a copy at the end for each other UV or normal that it has.
  void number_vertices() {
    const auto values_at = [&](Index corner) {
      const auto of = [&](const CornerValues& all) {
        return all.empty() || all.indices[corner] == no_index ? Point{}
                                                              : all.values[all.indices[corner]];
      };
      return std::pair(of(uvs_), of(normals_));
    };
    for (Index vertex = 0; vertex < file_->points.size(); ++vertex)
      vertices_.push_back({.source = vertex});
    for (Index corner = 0; corner < file_->corners.size(); ++corner) {
      Index vertex = file_->corners[corner];
      while (vertices_[vertex].used && vertices_[vertex].values != values_at(corner)) {
        if (vertices_[vertex].copy == no_index) {
          vertices_[vertex].copy = static_cast<Index>(vertices_.size());
          vertices_.push_back({.source = file_->corners[corner]});
        }
        vertex = vertices_[vertex].copy;
      }
      vertices_[vertex].used = true;
      vertices_[vertex].values = values_at(corner);
      corners_.push_back(vertex);
    }
  }

  Json add_vertices(const Point& origin) {
    const Colors colors(file_->vertex_attributes);
    std::array<std::vector<float>, 4> floats;
    for (const NewVertex& vertex : vertices_) {
      append(floats[0], job_->points[vertex.source] - origin);
      if (!uvs_.empty())
        append(floats[1], {vertex.values.first.x, 1 - vertex.values.first.y, 0}, 2);
      if (!normals_.empty()) append(floats[2], normalized(vertex.values.second, {0, 0, 1}));
      append_color(floats[3], colors, vertex.source);
    }
    Json attributes;
    constexpr std::array names{"POSITION", "TEXCOORD_0", "NORMAL", "COLOR_0"};
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!floats[i].empty())
        attributes[names[i]] = asset_.add_accessor(floats[i], floats[i].size() / vertices_.size());
    }
    return attributes;
  }

  void add_materials() {
    std::map<const Companion*, std::size_t> textures;
    for (const Companion* image : materials_.images()) {
      if (mime_type(image->view()) == nullptr || uvs_.empty()) {
        job_->warn(fmt::format(
            "the texture {} is left out; glTF needs a PNG or JPEG image and texture coordinates",
            in_quotes(image->reference)));
        continue;
      }
      const std::size_t view = asset_.add_view(image->view());
      asset_.json["images"].push_back(
          {{"bufferView", view}, {"mimeType", mime_type(image->view())}});
      asset_.json["textures"].push_back({{"source", textures.size()}});
      textures.emplace(image, textures.size());
    }
    for (const auto& [name, color, image, scale, offset] : materials_.list) {
      const auto share = [](double value) { return std::clamp(value, 0.0, 1.0); };
      Json surface{{"baseColorFactor", {share(color.x), share(color.y), share(color.z), 1}},
                   {"metallicFactor", 0}};
      if (textures.contains(image)) surface["baseColorTexture"]["index"] = textures[image];
      if (textures.contains(image) && (scale.x != 1 || scale.y != 1 || offset != Point{})) {
        surface["baseColorTexture"]["extensions"]["KHR_texture_transform"] = {
            {"scale", {scale.x, scale.y}}, {"offset", {offset.x, 1 - scale.y - offset.y}}};
        asset_.json["extensionsUsed"] = Json::array({"KHR_texture_transform"});
      }
      asset_.json["materials"].push_back({{"name", name}, {"pbrMetallicRoughness", surface}});
    }
  }

  void add_primitive(const Json& attributes, std::size_t begin, std::size_t end) {
    constexpr int uint32_code = 5125;
    std::vector<Index> indices;
    std::vector<Triangle> triangles;
    for (std::size_t face = begin; face < end; ++face) {
      triangulate(file_->face(face), file_->points, triangles);
      for (const Triangle& triangle : triangles) {
        for (const Index k : triangle) indices.push_back(corners_[file_->face_starts[face] + k]);
      }
    }
    if (indices.empty()) return;
    const std::size_t view = asset_.add_view(
        {reinterpret_cast<const char*>(indices.data()), indices.size() * sizeof(Index)});
    Json primitive{{"attributes", attributes}, {"indices", asset_.json["accessors"].size()}};
    asset_.json["accessors"].push_back({{"bufferView", view},
                                        {"componentType", uint32_code},
                                        {"count", indices.size()},
                                        {"type", "SCALAR"}});
    if (materials_.of_face(begin) != nullptr) primitive["material"] = materials_.by_face[begin];
    asset_.json["meshes"][0]["primitives"].push_back(std::move(primitive));
  }

  struct NewVertex {
    Index source = 0;
    Index copy = no_index;
    bool used = false;
    std::pair<Point, Point> values;  ///< Its UV and its normal.
  };

  const Export* job_;
  const MeshFile* file_;
  Materials materials_;
  CornerValues uvs_;
  CornerValues normals_;
  std::vector<NewVertex> vertices_;
  std::vector<Index> corners_;
  Asset asset_;
};

Asset asset_for(const Export& job) {
  return guarded([&] {
    const bool is_update = job.file.scene.found && !job.file.has_other_faces;
    return is_update ? SceneUpdate(job).update() : SceneBuilder(job).build();
  });
}

}  // namespace
}  // namespace gltf

void write_glb(const Export& job) {
  job.write(gltf::asset_for(job).as_glb());
}

void write_gltf(const Export& job) {
  job.write(gltf::asset_for(job).as_gltf());
}

}  // namespace facetflow::internal
