#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/io/gltf/rig.h"
#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/mesh/file/property_kind.h"

namespace facetflow::internal::gltf {
namespace {

bool holds_labels(const Rider& rider) {
  std::vector<Attribute> all{{.name = rider.name, .type = ScalarType::float32}};
  for (const float value : rider.values) all.front().push_back(value);
  return kind_of(all.front(), all) == PropertyKind::label;
}

class RigReader {
 public:
  RigReader(const Asset& asset, std::size_t vertex_count)
      : asset_(&asset), scene_(asset, true), rows_(vertex_count) {}

  std::vector<Rider> read() {
    for (const Instance& instance : scene_.instances) {
      add_attributes(instance);
      add_skin(instance);
      add_targets(instance);
    }
    for (Rider& own : riders_) {
      if (own.name.starts_with('_') && holds_labels(own)) own.kind = Rider::Kind::label;
    }
    return std::move(riders_);
  }

 private:
  Rider& rider(const std::string& name, Rider::Kind kind, std::size_t width) {
    const auto known = std::ranges::find(riders_, name, &Rider::name);
    if (known != riders_.end()) {
      if (known->width != width) throw ParseError("an attribute has two types");
      return *known;
    }
    check_scene_size(numbers_ += rows_ * width / 8, memory_);
    return riders_.emplace_back(Rider{name, kind, width, 1, Buffer<float>(rows_ * width, 0)});
  }

  Rider& add(const Instance& instance, const Json& owner, const std::string& attribute,
             const std::string& name, Rider::Kind kind) {
    std::size_t width = kind == Rider::Kind::texture ? 2 : 0;
    if (kind == Rider::Kind::offset) width = 3;
    const std::vector<double> values = instance.values(*asset_, owner, attribute, width);
    if (width == 0 || width > 4) throw ParseError("an attribute is no number or vector");
    Rider& own = rider(name, kind, width);
    std::ranges::transform(
        values, own.values.data() + instance.first_vertex * width,
        [](double value) { return std::isfinite(value) ? static_cast<float>(value) : 0; });
    return own;
  }

  void add_attributes(const Instance& instance) {
    const Json& primitive = instance.json(*asset_);
    for (const auto& [name, accessor] : primitive["attributes"].items()) {
      if (name == "POSITION" || name == "NORMAL" || name == "COLOR_0" ||
          name == color_uv_name(*asset_, primitive) || name.starts_with("JOINTS_") ||
          name.starts_with("WEIGHTS_"))
        continue;
      const bool is_texture = name.starts_with("TEXCOORD_");
      add(instance, primitive["attributes"], name, name,
          is_texture ? Rider::Kind::texture : Rider::Kind::quantity);
    }
  }

  [[nodiscard]] std::size_t joint_sets(const Instance& instance) const {
    std::size_t sets = 0;
    while (instance.json(*asset_)["attributes"].contains(fmt::format("JOINTS_{}", sets))) ++sets;
    return sets;
  }

  void add_skin(const Instance& instance) {
    const Json& attributes = instance.json(*asset_)["attributes"];
    for (std::size_t set = 0; set < joint_sets(instance); ++set) {
      if (most_sets_ == 0) {
        for (const Instance& any : scene_.instances)
          most_sets_ = std::max(most_sets_, joint_sets(any));
      }
      Rider& skin = rider(skin_rider, Rider::Kind::influences, 8 * most_sets_);
      for (const std::size_t k : {0U, 1U}) {
        std::size_t width = 4;
        const std::vector<double> values = instance.values(
            *asset_, attributes, fmt::format("{}_{}", k == 0 ? "JOINTS" : "WEIGHTS", set), width);
        for (std::size_t i = 0; i < values.size(); ++i) {
          skin.values[(instance.first_vertex + i / 4) * skin.width + 8 * set + 2 * (i % 4) + k] =
              values[i] > 0 && values[i] < 1e6 ? static_cast<float>(values[i]) : 0;
        }
      }
    }
  }

  void add_targets(const Instance& instance) {
    const Json& targets = member(instance.json(*asset_), "targets");
    if (targets.empty() || instance.vertex_count == 0) return;
    const Pose pose(*asset_, scene_, instance);
    const double scale = norm(pose.shown_point(0, {1, 0, 0}) - pose.shown_point(0, {}));
    for (std::size_t target = 0; target < targets.size(); ++target) {
      for (const auto& [name, accessor] : targets.at(target).items()) {
        add(instance, targets.at(target), name, target_rider(target, name),
            name == "POSITION" ? Rider::Kind::offset : Rider::Kind::quantity)
            .scale = scale;
      }
    }
  }

  const Asset* asset_;
  Scene scene_;
  std::size_t rows_;
  std::size_t most_sets_ = 0;
  std::size_t numbers_ = 0;
  std::uintmax_t memory_ = available_memory();
  std::vector<Rider> riders_;
};

}  // namespace

std::string color_uv_name(const Asset& asset, const Json& primitive) {
  return fmt::format("TEXCOORD_{}", uv_set_of(color_texture(material_of(asset, primitive))));
}

// A rig that cannot be read does not keep the surface from being filtered. If its faces change, the
// writer then warns of what is lost.
std::optional<std::vector<Rider>> read_rig(const Asset& asset, std::size_t vertex_count) {
  if (has_foreign_references(asset.json)) return std::nullopt;
  try {
    return guarded([&] { return RigReader(asset, vertex_count).read(); });
  } catch (const ParseError&) {
    return std::nullopt;
  }
}

}  // namespace facetflow::internal::gltf
