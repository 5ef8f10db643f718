#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "facetflow/nodes/io/placement.h"
#include "facetflow/nodes/io/three_mf/package.h"
#include "facetflow/nodes/io/xml.h"

namespace facetflow::internal::three_mf {

inline constexpr const char* core_namespace =
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
inline constexpr const char* material_namespace =
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
inline constexpr const char* usual_unit = "millimeter";

/// One model file of a package.
struct ModelPart {
  /// @throws ParseError, also if it requires an extension that is not supported.
  ModelPart(std::string_view text, std::string part_name);

  /// The resource whose id is this attribute of `user`. @throws ParseError if there is none.
  [[nodiscard]] pugi::xml_node resource(pugi::xml_node user, const char* attribute) const;

  std::string name;
  Xml xml;
  std::map<std::size_t, pugi::xml_node> resources;
  double millimeters = 1;  ///< In its unit.
};

/// An object with a mesh, in one of the places where the build shows it.
struct Shown {
  const ModelPart* part;
  pugi::xml_node object;
  Placement placement;
  std::string name;
  std::size_t first_vertex;
  std::size_t first_face;

  /// The `vertex` or `triangle` elements.
  [[nodiscard]] std::vector<pugi::xml_node> vertices() const;
  [[nodiscard]] std::vector<pugi::xml_node> triangles() const;
  /// @throws ParseError for each of these.
  [[nodiscard]] Point stored_point(pugi::xml_node vertex) const;
  [[nodiscard]] Triangle stored_corners(pugi::xml_node triangle, std::size_t vertex_count) const;
};

/// What a package's build shows. It points into the package.
struct Build {
  static constexpr int most_depth = 32;                    ///< Of components within components.
  static constexpr std::size_t most_placements = 100'000;  ///< Of items and components.

  /// @throws ParseError
  explicit Build(const Package& package);

  std::deque<ModelPart> parts;  ///< The root first.
  std::vector<Shown> shown;
};

/// A build's mesh, and the `texture2d` element behind each image of its materials.
struct Contents {
  MeshFile file;
  std::map<std::string, pugi::xml_node> textures;
};

/// @throws ParseError
Contents contents_of(const Package& package, const Build& build, const Warn& warn);

}  // namespace facetflow::internal::three_mf
