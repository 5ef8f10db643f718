#include "facetflow/nodes/io/three_mf/unused.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal::three_mf {
namespace {

pugi::xml_node items_of(const Build& build) {
  return local_child(build.parts.front().xml.root(), "build");
}

std::size_t number_in(pugi::xml_node node, const char* attribute) {
  return node.attribute(attribute).as_ullong();
}

bool is_called(pugi::xml_node node, std::string_view name) {
  return local_name(node.name()) == name;
}

}  // namespace

Pruning::Pruning(Build& build, const Package& package) : build_(&build), package_(&package) {
  for (const ModelPart& part : build.parts) {
    parts_by_content_[package.find(part.name)] = &part;
    parts_by_root_[part.xml.root().root()] = &part;
  }
  for (const pugi::xml_node item : items_of(build)) {
    if (is_called(item, "item")) items_.push_back(item);
  }
  used_before_ = reached_from(items_);
  order_before_ = object_order();
}

/// What must stay if the node does: resources, and an object's components.
std::vector<pugi::xml_node> Pruning::needs_of(const ModelPart& part, pugi::xml_node node) const {
  std::vector<pugi::xml_node> needs;
  const auto add = [&](const ModelPart& owner, std::size_t id) {
    const auto resource = owner.resources.find(id);
    if (resource != owner.resources.end() && (needs.empty() || needs.back() != resource->second))
      needs.push_back(resource->second);
  };
  if (!node.attribute("objectid").empty()) {
    const std::string_view path = local_attribute(node, "path").value();
    const auto other = parts_by_content_.find(package_->find(path));
    if (path.empty() || other != parts_by_content_.end())
      add(path.empty() ? part : *other->second, number_in(node, "objectid"));
  }
  for (const char* attribute : {"pid", "texid", "matid", "displaypropertiesid"})
    add(part, number_in(node, attribute));
  const std::string_view layers = node.attribute("pids").value();
  for (Scanner words(layers, layers, false); words.find_line();)
    add(part,
        static_cast<std::size_t>(std::clamp(parse_number(words.word()).value_or(0), 0.0, 4e9)));
  for (const pugi::xml_node triangle : local_child(local_child(node, "mesh"), "triangles"))
    add(part, number_in(triangle, "pid"));
  for (const pugi::xml_node component : local_child(node, "components")) needs.push_back(component);
  return needs;
}

Pruning::Nodes Pruning::reached_from(std::vector<pugi::xml_node> open) const {
  Nodes reached;
  while (!open.empty()) {
    const pugi::xml_node node = open.back();
    open.pop_back();
    if (gone_.contains(node) || !reached.insert(node).second) continue;
    std::ranges::copy(needs_of(*parts_by_root_.at(node.root()), node), std::back_inserter(open));
  }
  return reached;
}

ObjectOrder Pruning::object_order() const {
  ObjectOrder order;
  for (const pugi::xml_node object : local_child(build_->parts.front().xml.root(), "resources")) {
    if (!gone_.contains(object) && !local_child(object, "mesh").empty())
      order.with_meshes.push_back(number_in(object, "id"));
  }
  std::set<std::size_t> seen;
  for (const pugi::xml_node item : items_) {
    if (!gone_.contains(item) && seen.insert(number_in(item, "objectid")).second)
      order.by_items.push_back(number_in(item, "objectid"));
  }
  return order;
}

void Pruning::keep_properties_of(const ModelPart& part, pugi::xml_node triangle) {
  std::ranges::copy(needs_of(part, triangle), std::back_inserter(kept_));
}

/// With whatever names an object that is gone, and so on upwards.
void Pruning::remove_hollow_objects() {
  const auto is_gone = [&](pugi::xml_node node) { return gone_.contains(node); };
  const auto check_user = [&](const ModelPart& part, pugi::xml_node user) {
    if (std::ranges::any_of(needs_of(part, user), is_gone)) gone_.insert(user);
    return is_gone(user);
  };
  for (std::size_t before = 0; std::exchange(before, gone_.size()) != gone_.size();) {
    for (const ModelPart& part : build_->parts) {
      for (const auto& [id, object] : part.resources) {
        const pugi::xml_node components = local_child(object, "components");
        bool is_hollow = !components.empty();
        for (const pugi::xml_node own : components)
          is_hollow = (!is_called(own, "component") || check_user(part, own)) && is_hollow;
        if (is_hollow) gone_.insert(object);
      }
    }
  }
  for (const pugi::xml_node item : items_) check_user(build_->parts.front(), item);
}

void Pruning::forget_instances() {
  std::map<std::size_t, std::size_t> left;  // By object: the items that have been passed, and stay.
  for (const pugi::xml_node item : items_) {
    const std::size_t object = number_in(item, "objectid");
    if (gone_.contains(item)) {
      build_->project.remove_instance(object, left[object]);
    } else {
      ++left[object];
    }
  }
  for (const Shown& shown : build_->shown) {
    if (!gone_.contains(shown.item) && gone_.contains(shown.user))
      build_->project.remove_part(shown.entry);
  }
}

void Pruning::erase_unused_images(Package& package) const {
  std::map<const std::string*, std::string> unused;
  for (const bool of_gone : {true, false}) {
    for (const ModelPart& part : build_->parts) {
      for (const auto& [id, resource] : part.resources) {
        if (!is_called(resource, "texture2d") || gone_.contains(resource) != of_gone) continue;
        const char* path = resource.attribute("path").value();
        if (of_gone) unused[package.find(path)] = path;
        if (!of_gone) unused.erase(package.find(path));
      }
    }
  }
  for (const auto& [content, path] : unused) package.erase(path);
}

void Pruning::finish(Package& package, std::set<std::string>& lost) {
  remove_hollow_objects();
  std::vector<pugi::xml_node> roots = kept_;
  roots.insert(roots.end(), items_.begin(), items_.end());
  for (const ModelPart& part : build_->parts) {
    for (const auto& [id, resource] : part.resources) {
      if (!used_before_.contains(resource)) roots.push_back(resource);
    }
  }
  const Nodes used = reached_from(std::move(roots));
  std::set<std::size_t> removed_objects;
  for (const ModelPart& part : build_->parts) {
    for (const auto& [id, resource] : part.resources) {
      if (used.contains(resource)) continue;
      gone_.insert(resource);
      if (&part == &build_->parts.front()) removed_objects.insert(id);
      constexpr std::array<std::string_view, 5> remade{"object", "basematerials", "colorgroup",
                                                       "texture2d", "texture2dgroup"};
      if (std::ranges::count(remade, local_name(resource.name())) == 0)
        lost.insert("its " + in_quotes(local_name(resource.name())));
    }
  }
  forget_instances();
  build_->project.save(removed_objects, order_before_, object_order(), package);
  erase_unused_images(package);

  // A node is freed with the one that holds it.
  std::vector<pugi::xml_node> outermost;
  std::ranges::copy_if(gone_, std::back_inserter(outermost), [&](pugi::xml_node node) {
    return !gone_.contains(node.parent().parent());
  });
  for (const pugi::xml_node node : outermost) node.parent().remove_child(node);
}

}  // namespace facetflow::internal::three_mf
