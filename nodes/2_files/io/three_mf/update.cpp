#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/three_mf/properties.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

class PackageUpdate {
 public:
  PackageUpdate(const Export& job, Package source)
      : job_(&job),
        package_(std::move(source)),
        build_(package_),
        before_(contents_of(package_, build_, {})) {}

  Package update() {
    const MeshFile& file = job_->file;
    const bool moved = !std::ranges::equal(job_->points, before_.file.points);
    const bool painted =
        !have_same_colors(file.vertex_attributes, before_.file.vertex_attributes) ||
        !have_same_colors(file.face_attributes, before_.file.face_attributes);
    if ((moved || painted) && separate_helpers(build_)) build_.project.save({}, {}, {}, package_);
    if (moved) update_points();
    if (painted) {
      for (const ModelPart& part : build_.parts) update_colors(part);
    }
    if (has_overruled_)
      job_->warn("copies of an object all take the shape and colours of the first");
    if (has_kept_textures_) job_->warn("faces with a texture keep it, and not their colours");
    const bool retextured = update_images();
    move_items(build_.parts.front(), job_->motion);
    for (const ModelPart& part : build_.parts) {
      if (moved || painted || retextured || !job_->motion.is_identity())
        package_.set(part.name, part.xml.saved());
    }
    return std::move(package_);
  }

 private:
  void update_points() {
    // Moving the whole mesh and back leaves rounding, which is no change.
    const double share = job_->motion.is_identity() ? 0 : 1e-13;
    const double shift = norm(job_->motion.inverse().translation);
    std::map<pugi::xml_node, std::pair<const Shown*, StoredPoints>> objects;
    for (const Shown& shown : build_.shown) {
      check_cancelled();
      if (!objects.contains(shown.body->object)) {
        std::vector<Point> points;
        for (const pugi::xml_node vertex : shown.body->vertices)
          points.push_back(shown.body->point_of(vertex));
        objects.try_emplace(shown.body->object, &shown, std::move(points));
      }
      StoredPoints& stored = objects.at(shown.body->object).second;
      const Matrix3 inverse = shown.placement.linear.inverse();
      for (std::size_t row = 0; row < stored.after().size(); ++row) {
        const Point& wanted = job_->points[shown.first_vertex + row];
        const double rounding = share * (norm(wanted) + shift);
        stored.propose(row, norm(wanted - before_.file.points[shown.first_vertex + row]) <= rounding
                                ? stored.before(row)
                                : inverse * (wanted - shown.placement.translation));
      }
      has_overruled_ = has_overruled_ || stored.has_overruled();
    }
    for (const auto& [object, entry] : objects)
      write_points(entry.first->body->vertices, entry.second);
  }

  static void write_points(std::span<const pugi::xml_node> vertices, const StoredPoints& stored) {
    check_points(stored.after());
    Bytes text;
    for (std::size_t row = 0; row < vertices.size(); ++row) {
      const Point& point = stored.after()[row];
      if (point == stored.before(row)) continue;
      for (const auto& [axis, value] : {std::pair("x", point.x), {"y", point.y}, {"z", point.z}}) {
        text.clear();
        put_attribute(vertices[row], axis, text.number(value).view());
      }
    }
  }

  /// The part gets one more colour group.
  void update_colors(const ModelPart& part) {
    if (part.resources.empty()) return;
    const std::size_t id = part.resources.rbegin()->first + 1;
    Palette palette(job_->file);
    const Palette old(before_.file);
    std::map<pugi::xml_node, const Shown*> firsts;
    for (const Shown& shown : build_.shown) {
      if (shown.body->part != &part) continue;
      const auto [first, is_first] = firsts.emplace(shown.body->object, &shown);
      if (is_first) paint(shown, std::to_string(id), old, palette);
      has_overruled_ = has_overruled_ || (!is_first && colors_of(shown, palette) !=
                                                           colors_of(*first->second, palette));
    }
    if (palette.empty()) return;
    const std::string text = palette.xml(id, material_prefix(part.xml.root()));
    pugi::xml_node resources = local_child(part.xml.root(), "resources");
    resources.append_buffer(text.data(), text.size());
    resources.prepend_move(resources.last_child());  // It must come before what uses it.
  }

  static std::vector<std::optional<std::array<Rgba, 3>>> colors_of(const Shown& shown,
                                                                   const Palette& palette) {
    std::vector<std::optional<std::array<Rgba, 3>>> colors;
    for (const pugi::xml_node triangle : shown.body->triangles) {
      Triangle corners = shown.body->corners_of(triangle);
      for (Index& corner : corners) corner += static_cast<Index>(shown.first_vertex);
      colors.push_back(palette.colors_at(shown.first_face + colors.size(), corners));
    }
    return colors;
  }

  /// Only the triangles whose colours have changed.
  void paint(const Shown& shown, const std::string& id, const Palette& old, Palette& palette) {
    const std::vector<pugi::xml_node>& triangles = shown.body->triangles;
    const auto before = colors_of(shown, old);
    const auto after = colors_of(shown, palette);
    const CornerValues& uvs = before_.file.uvs;
    for (std::size_t i = 0; i < triangles.size(); ++i) {
      const auto& colors = after[i];
      if (!colors || colors == before[i]) continue;
      if (!uvs.empty() && uvs.indices[3 * (shown.first_face + i)] != no_index) {
        has_kept_textures_ = true;
        continue;
      }
      if (shown.body->object.attribute("pid").empty()) {
        put_attribute(shown.body->object, "pid", id);
        put_attribute(shown.body->object, "pindex", std::to_string(palette.index_of(white)));
      }
      put_attribute(triangles[i], "pid", id);
      for (std::size_t k = 0; k < 3; ++k)
        put_attribute(triangles[i], corner_properties.at(k),
                      std::to_string(palette.index_of(colors->at(k))));
    }
  }

  /// An image keeps its name, even if it is now of another type. Returns whether there was one.
  bool update_images() {
    bool changed = false;
    for (const Companion* image : Materials(job_->file).images()) {
      const char* type = mime_type(image->view());
      if (!image->is_edited || type == nullptr || !before_.textures.contains(image->reference))
        continue;
      const char* path = before_.textures[image->reference].attribute("path").value();
      for (const ModelPart& part : build_.parts) {
        for (const auto& [id, resource] : part.resources) {
          if (has_value(resource, "path", path)) put_attribute(resource, "contenttype", type);
        }
      }
      package_.set(path, std::string(image->view()), type);
      changed = true;
    }
    return changed;
  }

  const Export* job_;
  Package package_;
  Build build_;
  Contents before_;
  bool has_overruled_ = false;
  bool has_kept_textures_ = false;
};

}  // namespace

Package updated_package(const Export& job, Package source) {
  return PackageUpdate(job, std::move(source)).update();
}

}  // namespace facetflow::internal::three_mf
