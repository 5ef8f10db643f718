#include "facetflow/nodes/io/three_mf/model.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal::three_mf {
namespace {

void check_extensions(const Xml& xml) {
  const std::string_view prefixes = xml.root().attribute("requiredextensions").value();
  for (Scanner words(prefixes, prefixes, false); words.find_line();) {
    const std::string prefix(words.word());
    const std::string_view name = xml.root().attribute(("xmlns:" + prefix).c_str()).value();
    const auto is = [&](const char* word) { return name.find(word) != std::string_view::npos; };
    if (is("/material/") || is("/production/2015") || is("/trianglesets/")) continue;
    xml.fail(xml.root(), fmt::format("it requires the extension {}, {}",
                                     printable(shorten(name.empty() ? prefix : name, 100)),
                                     is("/volumetric/") || is("/implicit/")
                                         ? "and so holds volume data; export it as a plain mesh"
                                         : "which is not supported; export it as a plain mesh"));
  }
}

const LengthUnit* unit_of(const Xml& xml) {
  const std::string_view name = xml.root().attribute("unit").as_string(usual_unit);
  const LengthUnit* unit = find_unit(name);
  if (unit == nullptr) xml.fail(xml.root(), "unknown unit " + in_quotes(name));
  return unit;
}

/// Twelve numbers: the images of the axes, and then the translation.
Placement transform_of(const Xml& xml, pugi::xml_node node) {
  const std::string_view text = node.attribute("transform").value();
  Scanner words(text, text, false);
  if (!words.find_line()) return {};
  const auto next = [&] {
    const std::optional<double> value = parse_number(words.word());
    if (!value) xml.fail(node, "a transform must be 12 numbers, but is " + in_quotes(text));
    return *value;
  };
  const auto point = [&] { return Point{next(), next(), next()}; };
  return {{{point(), point(), point()}}, point()};
}

class BuildWalk {
 public:
  BuildWalk(const Package& package, Build& build, const Warn& warn)
      : package_(&package), build_(&build), warn_(&warn) {}

  void walk() {
    const std::string name = package_->root_model();
    if (package_->find(name) == nullptr)
      throw ParseError("the package lacks its model " + in_quotes(name));
    const ModelPart& root = part_called(name);
    const pugi::xml_node items = local_child(root.xml.root(), "build");
    if (local_child(items, "item").empty())
      root.xml.fail(root.xml.root(), "its build has no items");
    for (const pugi::xml_node item : items) {
      if (local_name(item.name()) != "item") continue;
      item_ = item;
      meshes_in_item_ = 0;
      place(root, item, {}, "", 0);
    }
  }

 private:
  const ModelPart& part_called(const std::string& name) {
    const std::string* text = package_->find(name);
    if (!parts_.contains(text)) parts_[text] = &build_->parts.emplace_back(*text, name);
    return *parts_[text];
  }

  /// `user` is an item or a component of `owner`. Its object takes `name` unless it has one.
  void place(const ModelPart& owner, pugi::xml_node user, Placement placement, std::string name,
             int depth) {
    check_cancelled();
    if (++placements_ > Build::most_placements) {
      owner.xml.fail(user, fmt::format("a build is limited to {} placed items and components",
                                       Build::most_placements));
    }
    if (depth > Build::most_depth) {
      owner.xml.fail(user,
                     fmt::format("components contain themselves, or are nested more than {} deep",
                                 Build::most_depth));
    }
    const std::string path = local_attribute(user, "path").value();
    if (!path.empty() && package_->find(path) == nullptr)
      owner.xml.fail(user, "the package lacks the model " + in_quotes(path));
    const ModelPart& part = path.empty() ? owner : part_called(path);
    const std::size_t id = owner.xml.count(user, "objectid");
    if (!part.resources.contains(id))
      owner.xml.fail(user, fmt::format("there is no object {}", id));
    const pugi::xml_node object = part.resources.at(id);
    Placement scaling;
    for (Point& column : scaling.linear.columns)
      column = part.unit->millimeters / owner.unit->millimeters * column;
    placement = placement * transform_of(owner.xml, user) * scaling;
    name = shorten(object.attribute("name").as_string(name.c_str()), 200);
    if (!local_child(object, "mesh").empty()) {
      const pugi::xml_node entry =
          build_->project.part_of(item_.attribute("objectid").as_ullong(), meshes_in_item_++, id);
      if (!placement.hides()) {
        add({&body_of(part, object), item_, user, entry, placement,
             name.empty() ? fmt::format("object{}", id) : name, vertices_, faces_});
      }
      return;
    }
    const pugi::xml_node components = local_child(object, "components");
    if (components.empty()) {
      part.xml.fail(
          object,
          fmt::format(
              "object {} has no mesh or components; volume data and other shapes are not supported",
              id));
    }
    for (const pugi::xml_node component : components) {
      if (local_name(component.name()) == "component")
        place(part, component, placement, name, depth + 1);
    }
  }

  const Body& body_of(const ModelPart& part, pugi::xml_node object) {
    if (!bodies_.contains(object)) {
      const Project* project = &part == &build_->parts.front() ? &build_->project : nullptr;
      bodies_[object] = &build_->bodies.emplace_back(part, object, project, *warn_);
    }
    return *bodies_[object];
  }

  void add(Shown shown) {
    const Body& body = *shown.body;
    const bool is_all_helper = is_helper(shown.entry);
    const std::size_t first = vertices_ + build_->left_out.size();
    check_scene_size(first + body.rows.size() + 3 * (faces_ + body.triangles.size()), memory_);
    for (std::size_t vertex = 0; vertex < body.rows.size(); ++vertex) {
      if (is_all_helper || body.rows[vertex] == no_index)
        build_->left_out.push_back(static_cast<Index>(first + vertex));
    }
    vertices_ += is_all_helper ? 0 : body.vertices.size();
    faces_ += is_all_helper ? 0 : body.triangles.size();
    (is_all_helper ? build_->helpers : build_->shown).push_back(std::move(shown));
  }

  const Package* package_;
  Build* build_;
  const Warn* warn_;
  std::map<const std::string*, const ModelPart*> parts_;
  std::map<pugi::xml_node, const Body*> bodies_;
  pugi::xml_node item_;
  std::size_t meshes_in_item_ = 0;
  std::size_t vertices_ = 0;
  std::size_t faces_ = 0;
  std::size_t placements_ = 0;
  std::uintmax_t memory_ = available_memory();
};

}  // namespace

ModelPart::ModelPart(std::string_view text, std::string part_name)
    : name(std::move(part_name)), xml(text, name), unit(unit_of(xml)) {
  if (local_name(xml.root().name()) != "model") xml.fail(xml.root(), "this is not a 3MF model");
  check_extensions(xml);
  for (const pugi::xml_node node : local_child(xml.root(), "resources")) {
    if (!node.attribute("id").empty() && !resources.emplace(xml.count(node, "id"), node).second)
      xml.fail(node, fmt::format("two resources have the id {}", xml.count(node, "id")));
  }
}

pugi::xml_node ModelPart::resource(pugi::xml_node user, const char* attribute) const {
  const std::size_t id = xml.count(user, attribute);
  if (!resources.contains(id)) xml.fail(user, fmt::format("there is no resource {}", id));
  return resources.at(id);
}

Build::Build(const Package& package, const Warn& warn) : project(package, warn) {
  BuildWalk(package, *this, warn).walk();
}

std::size_t Build::free_id() const {
  std::size_t id = 1;
  for (const ModelPart& part : parts) {
    if (!part.resources.empty()) id = std::max(id, part.resources.rbegin()->first + 1);
  }
  return id;
}

bool separate_helpers(Build& build) {
  std::set<const Body*> of_surface;
  for (const Shown& shown : build.shown) of_surface.insert(shown.body);
  std::set<pugi::xml_node> done;
  for (const Shown& helper : build.helpers) {
    if (!of_surface.contains(helper.body) || !done.insert(helper.user).second) continue;
    const std::size_t id = build.free_id();
    const pugi::xml_node object = helper.body->object;
    const pugi::xml_node copy = object.parent().insert_copy_after(object, object);
    const auto is_its = [&](const ModelPart& part) { return &part == helper.body->part; };
    std::ranges::find_if(build.parts, is_its)->resources[id] = copy;
    give_uuid_like(object, copy, id);
    put_attribute(copy, "id", std::to_string(id));
    put_attribute(helper.entry, "id", std::to_string(id));
    put_attribute(helper.user, "objectid", std::to_string(id));
  }
  return !done.empty();
}

void set_transform(pugi::xml_node item, const Placement& placement) {
  std::vector<std::string> numbers;
  const auto& [x, y, z] = placement.linear.columns;
  for (const Point& column : {x, y, z, placement.translation})
    numbers.push_back(fmt::format("{} {} {}", column.x, column.y, column.z));
  put_attribute(item, "transform", join(numbers, " "));
}

void move_items(const ModelPart& root, const Placement& motion) {
  if (motion.is_identity()) return;
  for (const pugi::xml_node item : local_child(root.xml.root(), "build")) {
    if (local_name(item.name()) == "item")
      set_transform(item, motion * transform_of(root.xml, item));
  }
}

void give_uuid_like(pugi::xml_node model, pugi::xml_node node, std::size_t id) {
  const pugi::xml_attribute old = local_attribute(model, "UUID");
  if (old.empty()) return;
  const std::string hex = digest_of(fmt::format("{} {} {}", old.value(), node.name(), id)).hex();
  put_attribute(node, old.name(),
                fmt::format("{}-{}-4{}-8{}-{}", hex.substr(0, 8), hex.substr(8, 4),
                            hex.substr(13, 3), hex.substr(17, 3), hex.substr(20)));
}

std::string material_prefix(pugi::xml_node model) {
  constexpr std::string_view declaring = "xmlns:";
  for (const pugi::xml_attribute attribute : model.attributes()) {
    const std::string_view name = attribute.name();
    if (name.starts_with(declaring) && has_value(model, attribute.name(), material_namespace))
      return std::string(name.substr(declaring.size()));
  }
  std::string name = "xmlns:m";
  while (!model.attribute(name.c_str()).empty()) name += 'm';
  put_attribute(model, name.c_str(), material_namespace);
  return name.substr(declaring.size());
}

}  // namespace facetflow::internal::three_mf
