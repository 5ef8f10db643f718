#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/three_mf/model.h"
#include "facetflow/nodes/mesh/file/channels.h"

/// The colours, materials and textures of triangles.
namespace facetflow::internal::three_mf {

using Rgba = std::uint32_t;  ///< Red in the highest byte.

inline constexpr std::array<const char*, 3> corner_properties{"p1", "p2", "p3"};
inline constexpr std::array<std::string_view, 3> tile_styles{"wrap", "mirror",
                                                             "clamp"};  // As Wrap.

/// Reads the properties of a build's triangles into a file.
class PropertyReader {
 public:
  /// What the arguments point to must outlive it.
  PropertyReader(const Package& package, Contents& contents, const Warn& warn)
      : package_(&package), contents_(&contents), warn_(&warn) {}

  /// For the face that the file has just been given. @throws ParseError
  void add_face(const Shown& shown, pugi::xml_node triangle);
  void finish();

 private:
  struct Group {
    std::vector<Rgba> colors;
    std::vector<Index> materials;  ///< One for each base material, or one for a texture.
    std::size_t first_uv = 0;
    std::size_t uv_count = 0;
  };

  const Group& group_of(const ModelPart& part, pugi::xml_node resource);
  Index add_material(std::string name, Material material);
  Index add_texture(const ModelPart& part, pugi::xml_node texture);
  void use_material(Index material);
  void add_vertex_colors();
  void add_face_colors();

  const Package* package_;
  Contents* contents_;
  const Warn* warn_;
  std::map<pugi::xml_node, Group> groups_;
  std::vector<Material> materials_;
  std::set<std::string> material_names_;
  std::map<const std::string*, Companion> images_;
  std::vector<std::optional<Rgba>> corner_colors_;  ///< From colour groups,
  std::vector<std::optional<Rgba>> face_colors_;    ///< and from base materials.
  Index material_ = no_index;                       ///< Of the last face.
};

/// The distinct colours of a file's vertices, or else of its faces, as a colour group.
class Palette {
 public:
  explicit Palette(const MeshFile& file);

  /// Those of its vertices if all have one, and else its own, if any. `corners` are the file's
  /// vertices.
  [[nodiscard]] std::optional<std::array<Rgba, 3>> colors_at(std::size_t face,
                                                             const Triangle& corners) const;
  /// The face's own, whatever its vertices have.
  [[nodiscard]] std::optional<Rgba> face_color(std::size_t face) const;
  [[nodiscard]] bool empty() const { return colors_.empty(); }
  void clear() {
    indices_.clear();
    colors_.clear();
  }
  /// Adds it if it is new.
  Index index_of(Rgba color);

  /// Empty if no colour was added. `prefix` stands for the namespace of materials.
  [[nodiscard]] std::string xml(std::size_t id, std::string_view prefix) const;

 private:
  Colors of_vertices_;
  Colors of_faces_;
  std::map<Rgba, Index> indices_;
  std::vector<Rgba> colors_;
};

inline constexpr Rgba white = 0xFFFFFFFF;

Rgba rgba_of(const Point& color);
/// "#RRGGBB", and alpha unless it is opaque.
std::string color_text(Rgba color);

}  // namespace facetflow::internal::three_mf
