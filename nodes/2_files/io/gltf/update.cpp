#include <algorithm>
#include <map>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/gltf/scene.h"
#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/gltf/writers.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal::gltf {
namespace {

class SceneUpdate {
 public:
  SceneUpdate(const Export& job, Source source)
      : job_(&job),
        asset_(std::move(source.asset)),
        scene_(asset_, source.is_posed),
        before_(mesh_of(asset_, source.is_posed)) {
    settle_points(before_, {});
  }

  Asset update() {
    if (!std::ranges::equal(job_->points, before_.points)) update_shapes();
    if (!have_same_colors(job_->file.vertex_attributes, before_.vertex_attributes)) update_colors();
    bool has_gaps = false;
    for (std::size_t image = 0; image < member(asset_.json, "images").size(); ++image)
      has_gaps = update_image(image) || has_gaps;
    if (has_gaps) asset_.repack();
    if (has_overruled_)
      job_->warn("nodes that share a mesh all take the shape and colours of the first");
    return std::move(asset_);
  }

 private:
  using Accessors = std::map<std::size_t, StoredPoints>;

  /// Null if the instance lacks this attribute.
  StoredPoints* stored_for(Accessors& accessors, const Instance& instance, const char* name) const {
    const Json& attributes = instance.json(asset_)["attributes"];
    if (!attributes.contains(name)) return nullptr;
    const std::size_t accessor = size_member(attributes, name);
    if (!accessors.contains(accessor))
      accessors.emplace(accessor, instance.vectors(asset_, attributes, name));
    return &accessors.at(accessor);
  }

  struct Shapes {
    Accessors positions;
    Accessors normals;
    std::set<std::size_t>
        contested;  ///< The positions that two instances want in different places.
  };

  [[nodiscard]] Shapes wanted_shapes(std::span<const Point> shown_normals) const {
    Shapes shapes;
    auto& [positions, normals, contested] = shapes;
    std::optional<std::pair<std::size_t, Pose>> posed;  // With the first vertex that it is for.
    for (const Instance& instance : scene_.instances) {
      const std::vector<Index> corners = instance.corners(asset_);
      if (corners.empty()) continue;
      if (!posed || posed->first != instance.first_vertex)
        posed.emplace(instance.first_vertex, Pose(asset_, scene_, instance));
      const Pose& pose = posed->second;
      StoredPoints& points = *stored_for(positions, instance, "POSITION");
      StoredPoints* directions = stored_for(normals, instance, "NORMAL");
      for (const Index row : corners) {
        const std::size_t vertex = instance.first_vertex + row;
        points.propose(row, pose.stored_point(row, job_->points[vertex], points.before(row)));
        if (directions == nullptr || shown_normals.empty()) continue;
        directions->propose(
            row, pose.stored_normal(row, shown_normals[vertex], directions->before(row)));
      }
      if (points.has_overruled()) contested.insert(positions_of(instance));
    }
    return shapes;
  }

  void update_shapes() {
    const Buffer<Point> shown_normals =
        per_vertex_normals(job_->file, corner_normals(job_->file, job_->points));
    unshare_vertices(scene_, {}, asset_);
    Shapes shapes = wanted_shapes(shown_normals);
    if (!shapes.contested.empty()) {
      unshare_vertices(scene_, shapes.contested, asset_);
      shapes = wanted_shapes(shown_normals);
    }
    has_overruled_ = !shapes.contested.empty();
    for (const Accessors* accessors : {&shapes.normals, &shapes.positions}) {
      for (const auto& [accessor, stored] : *accessors)
        asset_.write(accessor, numbers_of(stored.after()), 3);
    }
    recompute_tangents(scene_, asset_);
  }

  /// What is not finite belongs to no face.
  static std::vector<double> numbers_of(const std::vector<Point>& points) {
    const auto model = std::ranges::find_if(points, is_position);
    std::vector<double> numbers;
    for (const Point& own : points) {
      const Point& point = is_finite(own) || model == points.end() ? own : *model;
      numbers.insert(numbers.end(), {point.x, point.y, point.z});
    }
    return numbers;
  }

  /// Primitives with the same positions get the same new accessor.
  void update_colors() {
    const Colors colors(job_->file.vertex_attributes);
    if (!colors) return;
    std::map<std::size_t, std::vector<Index>> sources;  // For each accessor, by its rows.
    std::vector<const Instance*> colored;
    for (const Instance& instance : scene_.instances) {
      const std::vector<Index> corners = instance.corners(asset_);
      const auto has_color = [&](Index row) { return colors.has(instance.first_vertex + row); };
      if (std::ranges::none_of(corners, has_color)) continue;
      colored.push_back(&instance);
      std::vector<Index>& rows = sources[positions_of(instance)];
      rows.resize(instance.vertex_count, no_index);
      for (const Index row : corners) {
        const auto vertex = static_cast<Index>(instance.first_vertex + row);
        if (rows[row] == no_index) rows[row] = vertex;
        has_overruled_ = has_overruled_ || norm(colors.rgb(rows[row]) - colors.rgb(vertex)) > 0.01;
      }
    }
    std::map<std::size_t, std::size_t> accessors;
    for (const auto& [positions, rows] : sources)
      accessors[positions] = add_colors(colors, rows, asset_);
    const bool are_new = !Colors(before_.vertex_attributes);
    std::optional<std::size_t> matte;
    for (const Instance* instance : colored) {
      if (are_new && !instance->json(asset_).contains("material")) {
        if (!matte) matte = add_matte_material(asset_);
        primitive_of(*instance)["material"] = *matte;
      }
      primitive_of(*instance)["attributes"]["COLOR_0"] = accessors[positions_of(*instance)];
    }
  }

  [[nodiscard]] std::size_t positions_of(const Instance& instance) const {
    return size_member(instance.json(asset_)["attributes"], "POSITION");
  }

  Json& primitive_of(const Instance& instance) {
    return asset_.json["meshes"][instance.mesh]["primitives"][instance.primitive];
  }

  /// Returns whether old bytes are left unused in the buffer.
  bool update_image(std::size_t index) {
    const std::string reference = image_reference(asset_, index);
    const auto image_in = [&](const MeshFile& file) -> const Companion& {
      return *std::ranges::find(file.material_libraries.front().images, reference,
                                &Companion::reference);
    };
    const Companion& now = image_in(job_->file);
    const Companion& before = image_in(before_);
    Json image = asset_.json["images"][index];
    const bool is_in_place = job_->companions != nullptr || !image.contains("uri");
    if (!now.found || (before.found && is_in_place && now.view() == before.view())) return false;
    const auto shares_view = [&](const Json& other) {
      return member(other, "bufferView") == member(image, "bufferView");
    };
    const bool owns_view = image.contains("bufferView") &&
                           std::ranges::count_if(asset_.json["images"], shares_view) == 1 &&
                           std::ranges::none_of(member(asset_.json, "accessors"), shares_view);
    if (owns_view) {
      asset_.replace_view(size_member(image, "bufferView"), now.view());
    } else if (before.found || job_->companions == nullptr) {
      image.erase("uri");
      image["bufferView"] = asset_.add_view(now.view());
    } else {
      image["uri"] = encode_percents(job_->companions->add_image(now));
    }
    set_mime_type(now, image);
    asset_.json["images"][index] = std::move(image);
    if (now.is_edited) drop_other_encodings(index, asset_);
    return owns_view;
  }

  const Export* job_;
  Asset asset_;
  Scene scene_;
  MeshFile before_;
  bool has_overruled_ = false;
};

}  // namespace

Asset updated_asset(const Export& job, Source source) {
  return SceneUpdate(job, std::move(source)).update();
}

}  // namespace facetflow::internal::gltf
