#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "facetflow/nodes/io/three_mf/package.h"
#include "facetflow/nodes/io/xml.h"

/// What slicers add to a package. PrusaSlicer divides an object's triangles into volumes. Bambu
/// Studio and OrcaSlicer make a component of each, and call it a part. Either may be a helper,
/// which only marks a space: a blocker or enforcer of supports, a modifier, or a negative part.
namespace facetflow::internal::three_mf {

/// Consecutive triangles of an object.
struct Volume {
  std::size_t first = 0;
  std::size_t end = 0;
  pugi::xml_node entry;  ///< Its settings, if it has any.
  bool is_helper = false;
};

/// For the settings of a volume or a part, which may be null.
bool is_helper(pugi::xml_node entry);

/// The ids of the root model's objects, in the order in which each kind of slicer lists them.
struct ObjectOrder {
  std::vector<std::size_t> with_meshes;  ///< PrusaSlicer's.
  std::vector<std::size_t> by_items;     ///< Bambu Studio's.
};

/// The settings that refer to objects. They go by the ids of the root model.
class Project {
 public:
  /// Settings that are no XML are passed over, with a warning.
  Project(const Package& package, const Warn& warn);

  /// They ascend, and cover all its triangles. Ranges that do not fit those count for nothing.
  [[nodiscard]] std::vector<Volume> volumes_of(std::size_t object, std::size_t triangles,
                                               const Warn& warn) const;
  /// The settings of the mesh with this id, which has that place among the object's; or null.
  [[nodiscard]] pugi::xml_node part_of(std::size_t object, std::size_t place, std::size_t id) const;

  /// Gives an object its volumes as they now are. Those that are empty go.
  void set_volumes(std::size_t object, std::span<const Volume> volumes);
  /// For a part, and the object that has it.
  static void add_to_face_counts(pugi::xml_node part, std::ptrdiff_t more);
  void remove_part(pugi::xml_node entry);
  /// `instance` counts the items that still show the object.
  void remove_instance(std::size_t object, std::size_t instance);

  /// Writes the settings back, without those of the `removed` objects. What goes by an object's
  /// place follows it.
  void save(const std::set<std::size_t>& removed, const ObjectOrder& before,
            const ObjectOrder& after, Package& package);

  /// The parts that were passed over.
  std::vector<std::string> unreadable;

 private:
  struct Settings {
    Settings(std::string part_name, std::string content)
        : name(std::move(part_name)), text(std::move(content)), xml(text, name) {}

    std::string name;
    std::string text;
    Xml xml;
  };

  /// An object's `volume` and `part` elements, as they were read.
  [[nodiscard]] const std::vector<pugi::xml_node>& entries_of(std::size_t object) const;
  [[nodiscard]] std::string renumbered_xml(const std::string& text, const std::string& name,
                                           std::span<const std::size_t> before,
                                           std::span<const std::size_t> after) const;

  std::deque<Settings> settings_;
  std::map<std::size_t, std::vector<pugi::xml_node>> entries_;
  std::set<pugi::xml_node> removed_entries_;
};

}  // namespace facetflow::internal::three_mf
