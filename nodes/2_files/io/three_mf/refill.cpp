#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/three_mf/copies.h"
#include "facetflow/nodes/io/three_mf/mesh_text.h"
#include "facetflow/nodes/io/three_mf/unused.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

/// Adds the elements that refer to a mesh's old vertices and triangles, such as sets of those.
void add_lost_with_mesh(pugi::xml_node mesh, std::set<std::string>& lost) {
  for (const pugi::xml_node child : mesh) {
    const std::string_view name = local_name(child.name());
    if (!name.empty() && name != "vertices" && name != "triangles")
      lost.insert("its " + in_quotes(name));
  }
}

/// New elements have no prefix, and paint may come from another part with any of that one's.
void share_namespaces(const Build& build, pugi::xml_node model) {
  put_attribute(model, "xmlns", core_namespace);
  for (const ModelPart& other : build.parts) {
    for (const pugi::xml_attribute own : other.xml.root().attributes()) {
      if (std::string_view(own.name()).starts_with("xmlns:") && model.attribute(own.name()).empty())
        put_attribute(model, own.name(), own.value());
    }
  }
}

class PackageRefill {
 public:
  PackageRefill(const Export& job, Package source)
      : job_(&job),
        package_(std::move(source)),
        build_(package_),
        origins_(build_, job.file),
        objects_(job, origins_.by_face, origins_.pieces.size()),
        copies_(job, origins_.pieces, objects_),
        properties_(job) {}

  Package refill() {
    separate_helpers(build_);
    Pruning pruning(build_, package_);
    for (const pugi::xml_node item : copies_.removed_items) pruning.remove_item(item);
    std::size_t id = build_.free_id();
    std::vector<std::string> groups;
    for (const ModelPart& part : build_.parts) {
      share_namespaces(build_, part.xml.root());
      id = properties_.start_part(id);
      for (const Body& body : build_.bodies) {
        if (body.part == &part) refill_body(body, pruning);
      }
      if (&part == &build_.parts.front()) {
        for (const Index piece : copies_.strays) add_stray(piece, id++);
      }
      groups.push_back(properties_.end_part(
          part.name, [&] { return material_prefix(part.xml.root()); }, package_));
    }
    count_faces();
    name_lost_helpers();
    move_items(build_.parts.front(), job_->motion);
    for (std::size_t i = 0; i < meshes_.size(); ++i) {
      pugi::xml_node mesh = meshes_[i].first;
      add_lost_with_mesh(mesh, lost_);
      mesh.remove_children();
      mesh.append_child(pugi::node_pcdata).set_value(fmt::format("{}{}", mark_, i).c_str());
    }
    pruning.finish(package_, lost_);
    for (std::size_t i = 0; i < groups.size(); ++i) save(build_.parts[i], groups[i]);
    for (const std::string& name : build_.project.unreadable) {
      lost_.insert("the part " + in_quotes(name));
      package_.erase(name);
    }
    warn();
    return std::move(package_);
  }

 private:
  void add_piece(Index piece, pugi::xml_node object, MeshText& mesh) {
    Objects::Object& own = objects_.list[piece];
    if (own.facets.empty()) return;
    const Placement& placement = origins_.pieces[piece].shown->placement;
    for (std::size_t i = 0; i < own.facets.size() && placement.mirrors(); ++i)
      std::swap(own.facets[i].corners[1], own.facets[i].corners[2]);
    const std::vector<std::string> paint = origins_.paint(own.facets);
    const std::vector<Look> looks = properties_.looks_of(own.facets);
    if (looks[0].group != 0) {
      put_attribute(object, "pid", std::to_string(looks[0].group));
      put_attribute(object, "pindex", std::to_string(looks[0].items[0]));
    }
    mesh.add(*job_, objects_, own, placement.inverse(), looks, paint);
  }

  void refill_body(const Body& body, Pruning& pruning) {
    const auto is_chosen = [&](const Volume& volume) { return copies_.chosen.contains(&volume); };
    if (std::ranges::none_of(body.volumes, is_chosen)) return;
    MeshText mesh;
    std::vector<Volume> volumes = body.volumes;
    for (std::size_t i = 0; i < volumes.size(); ++i) {
      const Volume& old = body.volumes[i];
      volumes[i].first = mesh.triangle_count();
      if (old.is_helper) {
        mesh.add(body, old);
        for (std::size_t k = old.first; k < old.end; ++k)
          pruning.keep_properties_of(*body.part, body.all_triangles[k]);
      } else {
        add_piece(copies_.chosen.at(&old), body.object, mesh);
      }
      volumes[i].end = mesh.triangle_count();
    }
    if (body.part == &build_.parts.front())
      build_.project.set_volumes(body.object.attribute("id").as_ullong(), volumes);
    if (mesh.triangle_count() == 0) pruning.remove_object(body.object);
    growth_[&body] =
        static_cast<std::ptrdiff_t>(mesh.triangle_count()) - std::ssize(body.all_triangles);
    meshes_.emplace_back(local_child(body.object, "mesh"), std::move(mesh));
  }

  /// It comes last, so that the others keep their places.
  void add_stray(Index piece, std::size_t id) {
    const Shown& shown = *origins_.pieces[piece].shown;
    const pugi::xml_node model = build_.parts.front().xml.root();
    pugi::xml_node object = local_child(model, "resources").append_child("object");
    put_attribute(object, "id", std::to_string(id));
    put_attribute(object, "type", "model");
    put_attribute(object, "name", shown.name);
    give_uuid_like(shown.item, object, id);
    const pugi::xml_node item = local_child(model, "build").append_child("item");
    put_attribute(item, "objectid", std::to_string(id));
    set_transform(item, shown.placement);
    give_uuid_like(shown.item, item, id);
    add_piece(piece, object, meshes_.emplace_back(object.append_child("mesh"), MeshText()).second);
  }

  void name_lost_helpers() {
    const auto is_removed = [&](const Shown& shown) {
      return copies_.removed_items.contains(shown.item);
    };
    const auto loses_volumes = [&](const Shown& shown) {
      return is_removed(shown) && std::ranges::any_of(shown.body->volumes, &Volume::is_helper);
    };
    if (std::ranges::any_of(build_.helpers, is_removed) ||
        std::ranges::any_of(build_.shown, loses_volumes))
      lost_.emplace(
          "the modifiers, blockers and negative parts of objects that are gone or united with "
          "others");
  }

  void count_faces() {
    std::set<pugi::xml_node> counted;
    for (const Shown& shown : build_.shown) {
      if (counted.insert(shown.entry).second)
        Project::add_to_face_counts(shown.entry, growth_[shown.body]);
    }
  }

  /// Each new mesh is a mark in the document, which its text now replaces.
  void save(const ModelPart& part, const std::string& groups) {
    pugi::xml_node resources = local_child(part.xml.root(), "resources");
    if (&part != &build_.parts.front() && local_child(resources, "object").empty()) {
      package_.erase(part.name);
      return;
    }
    resources.prepend_child(pugi::node_pcdata).set_value(mark_.c_str());
    const std::string marked = part.xml.saved();
    std::string text;
    std::string_view rest = marked;
    for (std::size_t at = 0; (at = rest.find(mark_)) != std::string_view::npos;) {
      text.append(rest.substr(0, at)) += '\n';
      rest.remove_prefix(at + mark_.size());
      std::size_t number = meshes_.size();
      rest.remove_prefix(static_cast<std::size_t>(
          std::from_chars(rest.data(), rest.data() + rest.size(), number).ptr - rest.data()));
      if (number < meshes_.size()) {
        std::move(meshes_[number].second).append_to(text);
      } else {
        text += groups;
      }
    }
    package_.set(part.name, std::move(text.append(rest)));
  }

  void warn() const {
    properties_.warn_of_hidden();
    if (objects_.has_merged)
      job_->warn("parts that have grown together take the settings of the first");
    if (copies_.has_overruled) job_->warn("copies of an object all take the new faces of one");
    if (!copies_.strays.empty()) {
      job_->warn(
          "a copy that has got another shape than the others becomes an object of its own, "
          "without a slicer's settings and helpers");
    }
    if (origins_.divided_lost > 0)
      job_->warn("painted strokes that crossed triangles now follow the new ones");
    if (!lost_.empty())
      job_->warn("the faces have changed, so the package loses " +
                 join({lost_.begin(), lost_.end()}, ", "));
  }

  const Export* job_;
  Package package_;
  Build build_;
  Origins origins_;
  Objects objects_;
  Copies copies_;
  PropertyWriter properties_;
  /// A package cannot hold its own digest, so no text of it is taken for this.
  std::string mark_ = digest_of(job_->file.payload.open<PackageKey>()->bytes).hex() + ":";
  std::deque<std::pair<pugi::xml_node, MeshText>> meshes_;  ///< For each `mesh` element.
  std::map<const Body*, std::ptrdiff_t> growth_;            ///< In triangles.
  std::set<std::string> lost_;
};

}  // namespace

Package refilled_package(const Export& job, Package source) {
  return PackageRefill(job, std::move(source)).refill();
}

}  // namespace facetflow::internal::three_mf
