#pragma once

#include <set>
#include <string>

#include "facetflow/nodes/io/three_mf/model.h"

namespace facetflow::internal::three_mf {

/// Takes from a build what has lost its use since this was made. What never had one stays.
class Pruning {
 public:
  /// The arguments must outlive it.
  Pruning(Build& build, const Package& package);

  /// These only note what is to go. An object takes the components that name it along.
  void remove_item(pugi::xml_node item) { gone_.insert(item); }
  void remove_object(pugi::xml_node object) { gone_.insert(object); }
  /// For a node that will be in the file, but is not in the document.
  void keep_properties_of(const ModelPart& part, pugi::xml_node triangle);

  /// Removes them, the images and the slicer's settings that only they had, and saves the rest of
  /// those settings. Adds to `lost` what no new face can have taken over, in words.
  void finish(Package& package, std::set<std::string>& lost);

 private:
  using Nodes = std::set<pugi::xml_node>;

  [[nodiscard]] std::vector<pugi::xml_node> needs_of(const ModelPart& part,
                                                     pugi::xml_node node) const;
  [[nodiscard]] Nodes reached_from(std::vector<pugi::xml_node> open) const;
  [[nodiscard]] ObjectOrder object_order() const;
  void remove_hollow_objects();
  void forget_instances();
  void erase_unused_images(Package& package) const;

  Build* build_;
  const Package* package_;
  std::map<const std::string*, const ModelPart*> parts_by_content_;
  std::map<pugi::xml_node, const ModelPart*> parts_by_root_;
  std::vector<pugi::xml_node> items_;
  Nodes used_before_;
  ObjectOrder order_before_;
  std::vector<pugi::xml_node> kept_;
  Nodes gone_;
};

}  // namespace facetflow::internal::three_mf
