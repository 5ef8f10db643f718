#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "facetflow/nodes/io/placement.h"
#include "facetflow/nodes/io/three_mf/package.h"
#include "facetflow/nodes/io/three_mf/project.h"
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
  const LengthUnit* unit;
};

/// The mesh of an object.
struct Body {
  /// @throws ParseError
  Body(const ModelPart& owner, pugi::xml_node its_object, const Project* project, const Warn& warn);

  /// @throws ParseError for each of these.
  [[nodiscard]] Point point_of(pugi::xml_node vertex) const;
  /// Among `all_vertices`, or for a triangle of the surface, among `vertices`.
  [[nodiscard]] Triangle stored_corners(pugi::xml_node triangle) const;
  [[nodiscard]] Triangle corners_of(pugi::xml_node triangle) const;

  const ModelPart* part;
  pugi::xml_node object;
  std::vector<pugi::xml_node> all_vertices;
  std::vector<pugi::xml_node> all_triangles;
  std::vector<Volume> volumes;

  // Without the helper volumes:
  std::vector<pugi::xml_node> vertices;
  std::vector<pugi::xml_node> triangles;
  std::vector<Index> rows;  ///< For each of all vertices: its place in `vertices`, or `no_index`.
};

/// A body in one of the places where the build has it.
struct Shown {
  const Body* body;
  pugi::xml_node item;
  pugi::xml_node user;   ///< The item or component that names its object.
  pugi::xml_node entry;  ///< A slicer's settings for it as a part, if there are any.
  Placement placement;
  std::string name;
  std::size_t first_vertex = 0;
  std::size_t first_face = 0;
};

/// What a package's build shows. It points into the package.
struct Build {
  static constexpr int most_depth = 32;                    ///< Of components within components.
  static constexpr std::size_t most_placements = 100'000;  ///< Of items and components.

  /// @throws ParseError
  explicit Build(const Package& package, const Warn& warn = {});

  /// An id that no part has, nor any above it.
  [[nodiscard]] std::size_t free_id() const;

  Project project;
  std::deque<ModelPart> parts;  ///< The root first.
  std::deque<Body> bodies;
  std::vector<Shown> shown;
  std::vector<Shown> helpers;  ///< Those that are a helper as a whole. They are not among `shown`.
  Buffer<Index> left_out;      ///< As in a MeshFile.
};

/// Gives a helper that shares its object with a part of the surface a copy of its own, so that the
/// other can change alone. Returns whether there was one.
bool separate_helpers(Build& build);

/// An item's transform.
void set_transform(pugi::xml_node item, const Placement& placement);

/// Moves all the items of the document's build.
void move_items(const ModelPart& root, const Placement& motion);

/// Gives a node another UUID of the production extension, if `model` has one.
void give_uuid_like(pugi::xml_node model, pugi::xml_node node, std::size_t id);

/// The prefix of the namespace of materials, which is declared if need be.
std::string material_prefix(pugi::xml_node model);

/// A build's mesh, and the `texture2d` element behind each image of its materials.
struct Contents {
  MeshFile file;
  std::map<std::string, pugi::xml_node> textures;
};

/// @throws ParseError
Contents contents_of(const Package& package, const Build& build, const Warn& warn);

}  // namespace facetflow::internal::three_mf
