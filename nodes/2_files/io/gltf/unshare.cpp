#include <algorithm>
#include <map>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/gltf/writers.h"

namespace facetflow::internal::gltf {
namespace {

bool is_rewritten(std::string_view attribute) {
  return attribute == "POSITION" || attribute == "NORMAL" || attribute == "TANGENT";
}

/// Gives an accessor a buffer view of its own, with the same bytes in each row.
void move_out(std::size_t index, const Extent& extent, Asset& asset) {
  if (extent.end > asset.binary.size())
    throw ParseError("an accessor's items do not fit in its buffer");
  const std::size_t stride = (extent.width + 3) / 4 * 4;
  std::string rows;
  for (std::size_t start = extent.start; start < extent.end; start += extent.stride)
    rows.append(asset.binary, start, extent.width).append(stride - extent.width, '\0');
  const std::size_t view = asset.add_view(rows, Target::vertices);
  if (stride != extent.width) asset.json["bufferViews"][view]["byteStride"] = stride;
  asset.json["accessors"][index].erase("byteOffset");
  asset.json["accessors"][index]["bufferView"] = view;
}

/// Each accessor serves one purpose: an attribute of some positions, or null for any other.
class Purposes {
 public:
  Purposes(const std::set<std::size_t>& contested, Asset& asset)
      : contested_(&contested), asset_(&asset) {
    for (const Json& animation : member(asset.json, "animations")) {
      for (const Json& sampler : member(animation, "samplers"))
        by_accessor_[member(sampler, "output")] = {};
    }
    for (const Json& node : member(asset.json, "nodes")) {
      for (const Json& own : member(extension(node, "EXT_mesh_gpu_instancing"), "attributes"))
        by_accessor_[own] = {};
    }
  }

  /// What will not be written keeps its accessors.
  void reserve(std::size_t mesh, bool is_shown) {
    for (const Json& primitive : member(asset_->json["meshes"][mesh], "primitives")) {
      const Json& attributes = member(primitive, "attributes");
      for (const auto& own : attributes.items()) {
        if (!is_rewritten(own.key())) by_accessor_[own.value()] = {};
        if (!is_shown) by_accessor_.emplace(own.value(), purpose_of(own.key(), attributes, mesh));
      }
      for (const Json& target : member(primitive, "targets")) {
        for (const Json& own : target) by_accessor_[own] = {};
      }
    }
  }

  void claim(std::size_t mesh, std::set<std::size_t>& written) {
    for (Json& primitive : asset_->json["meshes"][mesh]["primitives"]) {
      const Json old = member(primitive, "attributes");
      for (const auto& own : old.items()) {
        if (!is_rewritten(own.key())) continue;
        const std::size_t accessor = accessor_for(own.value(), purpose_of(own.key(), old, mesh));
        primitive["attributes"][own.key()] = *written.insert(accessor).first;
      }
    }
  }

 private:
  [[nodiscard]] Json purpose_of(const std::string& name, const Json& attributes,
                                std::size_t mesh) const {
    const std::size_t positions = size_member(attributes, "POSITION", no_index);
    return {name, positions, contested_->contains(positions) ? mesh : no_index};
  }

  std::size_t accessor_for(const Json& old, const Json& purpose) {
    if (by_accessor_.emplace(old, purpose).first->second == purpose)
      return asset_->index_in("accessors", old);
    const auto [copy, is_new] = copies_.try_emplace({old, purpose});
    if (is_new) copy->second = asset_->add("accessors", asset_->entry("accessors", old));
    return copy->second;
  }

  const std::set<std::size_t>* contested_;
  Asset* asset_;
  std::map<Json, Json> by_accessor_;
  std::map<std::pair<Json, Json>, std::size_t> copies_;
};

/// First those of the accessors, in their order.
std::vector<Extent> extents_in(const Asset& asset) {
  std::vector<Extent> extents;
  const auto add_view_of = [&](const Json& owner) {
    if (!owner.contains("bufferView")) return;
    const Json& view = asset.entry("bufferViews", owner["bufferView"]);
    const std::size_t start = size_member(view, "byteOffset");
    extents.push_back({start, start + size_member(view, "byteLength")});
  };
  const Json& accessors = member(asset.json, "accessors");
  for (const Json& accessor : accessors) extents.push_back(extent_of_accessor(asset, accessor));
  for (const Json& accessor : accessors) {
    for (const char* part : {"indices", "values"})
      add_view_of(member(member(accessor, "sparse"), part));
  }
  for (const Json& image : member(asset.json, "images")) add_view_of(image);
  return extents;
}

}  // namespace

void unshare_vertices(const Scene& scene, const std::set<std::size_t>& contested, Asset& asset) {
  std::set<std::size_t> shown;
  for (const Instance& instance : scene.instances) shown.insert(instance.mesh);
  Purposes purposes(contested, asset);
  for (std::size_t mesh = 0; mesh < asset.json["meshes"].size(); ++mesh)
    purposes.reserve(mesh, shown.contains(mesh));
  std::set<std::size_t> written;
  for (const std::size_t mesh : shown) purposes.claim(mesh, written);

  std::vector<Extent> extents = extents_in(asset);
  // The last first, so that a copy moves out and its original stays.
  for (const std::size_t accessor : std::vector(written.rbegin(), written.rend())) {
    check_cancelled();
    const Extent own = std::exchange(extents[accessor], {});
    if (std::ranges::any_of(extents, [&](const Extent& other) { return own.meets(other); })) {
      move_out(accessor, own, asset);
    } else {
      extents[accessor] = own;
    }
  }
}

}  // namespace facetflow::internal::gltf
