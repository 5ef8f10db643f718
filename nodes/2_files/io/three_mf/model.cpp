#include "facetflow/nodes/io/three_mf/model.h"

#include <algorithm>

#include <fmt/core.h>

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

double millimeters_in_unit(const Xml& xml) {
  const std::string_view unit = xml.root().attribute("unit").as_string(usual_unit);
  for (const auto& [name, size] : {std::pair("micron", 0.001),
                                   {usual_unit, 1},
                                   {"centimeter", 10},
                                   {"inch", 25.4},
                                   {"foot", 304.8},
                                   {"meter", 1000}}) {
    if (unit == name) return size;
  }
  xml.fail(xml.root(), "unknown unit " + in_quotes(unit));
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

std::vector<pugi::xml_node> mesh_items(pugi::xml_node object, const char* list,
                                       std::string_view item) {
  std::vector<pugi::xml_node> items;
  for (const pugi::xml_node node : local_child(local_child(object, "mesh"), list)) {
    if (local_name(node.name()) == item) items.push_back(node);
  }
  return items;
}

class BuildWalk {
 public:
  BuildWalk(const Package& package, Build& build) : package_(&package), build_(&build) {}

  void walk() {
    const std::string name = package_->root_model();
    if (package_->find(name) == nullptr)
      throw ParseError("the package lacks its model " + in_quotes(name));
    const ModelPart& root = part_called(name);
    const pugi::xml_node items = local_child(root.xml.root(), "build");
    if (local_child(items, "item").empty())
      root.xml.fail(root.xml.root(), "its build has no items");
    for (const pugi::xml_node item : items) {
      if (local_name(item.name()) == "item") place(root, item, {}, "", 0);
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
      column = part.millimeters / owner.millimeters * column;
    placement = placement * transform_of(owner.xml, user) * scaling;
    name = shorten(object.attribute("name").as_string(name.c_str()), 200);
    if (!local_child(object, "mesh").empty()) {
      add({&part, object, placement, name.empty() ? fmt::format("object{}", id) : name, vertices_,
           faces_});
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

  void add(Shown shown) {
    if (shown.placement.hides()) return;
    const auto [sizes, is_new] = sizes_.try_emplace(shown.object);
    if (is_new) sizes->second = {shown.vertices().size(), shown.triangles().size()};
    const auto [vertices, faces] = sizes->second;
    vertices_ += vertices;
    faces_ += faces;
    check_scene_size(vertices_ + 3 * faces_, memory_);
    build_->shown.push_back(std::move(shown));
  }

  const Package* package_;
  Build* build_;
  std::map<const std::string*, const ModelPart*> parts_;
  std::map<pugi::xml_node, std::pair<std::size_t, std::size_t>> sizes_;
  std::size_t vertices_ = 0;
  std::size_t faces_ = 0;
  std::size_t placements_ = 0;
  std::uintmax_t memory_ = available_memory();
};

}  // namespace

ModelPart::ModelPart(std::string_view text, std::string part_name)
    : name(std::move(part_name)), xml(text, name), millimeters(millimeters_in_unit(xml)) {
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

std::vector<pugi::xml_node> Shown::vertices() const {
  return mesh_items(object, "vertices", "vertex");
}

std::vector<pugi::xml_node> Shown::triangles() const {
  return mesh_items(object, "triangles", "triangle");
}

Point Shown::stored_point(pugi::xml_node vertex) const {
  return {part->xml.number(vertex, "x"), part->xml.number(vertex, "y"),
          part->xml.number(vertex, "z")};
}

Triangle Shown::stored_corners(pugi::xml_node triangle, std::size_t vertex_count) const {
  const auto corner = [&](const char* attribute) {
    return static_cast<Index>(part->xml.count(triangle, attribute, {}, vertex_count));
  };
  return {corner("v1"), corner("v2"), corner("v3")};
}

Build::Build(const Package& package) {
  BuildWalk(package, *this).walk();
}

}  // namespace facetflow::internal::three_mf
