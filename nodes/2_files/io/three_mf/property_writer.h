#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "facetflow/nodes/io/three_mf/objects.h"
#include "facetflow/nodes/io/three_mf/properties.h"

namespace facetflow::internal::three_mf {

/// A triangle's group of properties, 0 for none, and the items of its corners in that.
struct Look {
  std::size_t group = 0;
  Triangle items{};
};

/// Gives new triangles their colours, materials and textures, one model part after another.
class PropertyWriter {
 public:
  /// The job must outlive it.
  explicit PropertyWriter(const Export& job);

  /// The groups of a part take the ids from `first_id` on. Returns the first that is left.
  std::size_t start_part(std::size_t first_id);

  /// For the facets of one object. If any has a look, all have.
  std::vector<Look> looks_of(std::span<const Facet> facets);

  /// The groups that those refer to, as XML. Their images go into the package. `prefix` gives that
  /// of the namespace of materials, if it is needed.
  std::string end_part(const std::string& name, const std::function<std::string()>& prefix,
                       Package& package);

  void warn_of_hidden() const;

 private:
  struct Texture {
    std::string content;
    const char* type;
    std::string path;  ///< Once it is in the package.
  };

  struct UvGroup {
    std::map<Index, Index> items;  ///< By the file's rows.
    std::vector<Point> uvs;
  };

  [[nodiscard]] std::size_t base_group() const { return first_id_; }
  [[nodiscard]] std::size_t color_group() const { return first_id_ + 1; }
  /// That of its group is one more.
  [[nodiscard]] std::size_t texture_id(std::size_t material) const {
    return first_id_ + 2 + 2 * material;
  }

  Look textured(const Facet& facet, const Material& material);
  [[nodiscard]] Rgba color_of(const Material& material) const;
  Look look_of(const Facet& facet);
  [[nodiscard]] std::string bases_xml() const;
  const Texture& packed_texture(const Material& material, Package& package);

  const Export* job_;
  const MeshFile* file_;
  Materials materials_;
  CornerValues uvs_;
  std::map<const Companion*, Texture> textures_;
  bool has_hidden_ = false;

  // Of the part:
  std::size_t first_id_ = 1;
  Palette palette_;
  std::map<Index, UvGroup> uv_groups_;             ///< By material.
  std::map<std::pair<Index, Rgba>, Index> bases_;  ///< The item for each material and its colour.
};

}  // namespace facetflow::internal::three_mf
