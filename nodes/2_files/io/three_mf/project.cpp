#include "facetflow/nodes/io/three_mf/project.h"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal::three_mf {
namespace {

pugi::xml_attribute setting(pugi::xml_node owner, const char* key) {
  return owner.find_child_by_attribute("metadata", "key", key).attribute("value");
}

bool is_range(pugi::xml_node entry) {
  return !entry.attribute("firstid").empty();
}

void remove_children(pugi::xml_node parent, const auto& is_unwanted) {
  for (pugi::xml_node child = parent.first_child(); !child.empty();) {
    const pugi::xml_node own = std::exchange(child, child.next_sibling());
    if (is_unwanted(own)) parent.remove_child(own);
  }
}

/// Places count from 1. It is 0 for an object that is gone.
std::size_t new_place(std::size_t place, std::span<const std::size_t> before,
                      std::span<const std::size_t> after) {
  if (place == 0 || place > before.size()) return 0;
  const auto found = std::ranges::find(after, before[place - 1]);
  return found != after.end() ? static_cast<std::size_t>(found - after.begin()) + 1 : 0;
}

/// Lines such as "object_id=2|0.2;0.1;…" hold layer heights, support points and the like.
std::string renumbered_lines(std::string_view text, std::span<const std::size_t> before,
                             std::span<const std::size_t> after) {
  constexpr std::string_view lead = "object_id=";
  std::string result;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    text.remove_prefix(line.size());
    if (!line.starts_with(lead)) {
      result += line;
      continue;
    }
    std::size_t place = 0;
    const char* end = line.data() + line.size();
    const char* rest = std::from_chars(line.data() + lead.size(), end, place).ptr;
    place = new_place(place, before, after);
    if (place > 0) result += fmt::format("{}{}{}", lead, place, std::string_view(rest, end));
  }
  return result;
}

}  // namespace

bool is_helper(pugi::xml_node entry) {
  constexpr std::array<std::string_view, 8> kinds{
      "NegativeVolume", "ParameterModifier", "SupportBlocker",  "SupportEnforcer",
      "negative_part",  "modifier_part",     "support_blocker", "support_enforcer"};
  for (const pugi::xml_attribute kind :
       {entry.attribute("subtype"), setting(entry, "volume_type"), setting(entry, "part_type")}) {
    if (!kind.empty()) return std::ranges::count(kinds, kind.value()) > 0;
  }
  return setting(entry, "modifier").as_bool();
}

Project::Project(const Package& package, const Warn& warn) {
  for (const std::string& name : package.names()) {
    const std::string lower = lowercase(name);
    if (!lower.ends_with("model.config") && !lower.ends_with("model_settings.config")) continue;
    try {
      settings_.emplace_back(name, *package.find(name));
    } catch (const ParseError& error) {
      unreadable.push_back(name);
      if (warn) warn(fmt::format("going on without the slicer's settings{}", error.what()));
      continue;
    }
    // Where a package has the settings of two slicers, the first with entries for an object counts.
    for (const pugi::xml_node object : settings_.back().xml.root().children("object")) {
      std::vector<pugi::xml_node> entries;
      for (const pugi::xml_node entry : object) {
        if (local_name(entry.name()) == "volume" || local_name(entry.name()) == "part")
          entries.push_back(entry);
      }
      if (!entries.empty())
        entries_.emplace(object.attribute("id").as_ullong(), std::move(entries));
    }
  }
}

const std::vector<pugi::xml_node>& Project::entries_of(std::size_t object) const {
  static const std::vector<pugi::xml_node> none;
  const auto known = entries_.find(object);
  return known != entries_.end() ? known->second : none;
}

std::vector<Volume> Project::volumes_of(std::size_t object, std::size_t triangles,
                                        const Warn& warn) const {
  std::vector<Volume> stated;
  for (const pugi::xml_node entry : entries_of(object)) {
    if (!is_range(entry)) continue;
    stated.push_back({entry.attribute("firstid").as_uint(),
                      std::size_t{entry.attribute("lastid").as_uint()} + 1, entry,
                      is_helper(entry)});
  }
  std::ranges::stable_sort(stated, {}, &Volume::first);
  std::vector<Volume> volumes;
  std::size_t end = 0;
  for (const Volume& volume : stated) {
    if (volume.first < end || volume.end <= volume.first || volume.end > triangles) {
      if (warn) {
        warn(fmt::format(
            "the slicer's volumes do not fit the triangles of object {}, so all of those count",
            object));
      }
      return {{0, triangles}};
    }
    if (volume.first > end) volumes.push_back({end, volume.first});
    end = volumes.emplace_back(volume).end;
  }
  if (end < triangles || volumes.empty()) volumes.push_back({end, triangles});
  return volumes;
}

pugi::xml_node Project::part_of(std::size_t object, std::size_t place, std::size_t id) const {
  const std::vector<pugi::xml_node>& entries = entries_of(object);
  const auto is_its = [&](pugi::xml_node entry) {
    return !is_range(entry) && entry.attribute("id").as_ullong() == id;
  };
  if (place < entries.size() && is_its(entries[place])) return entries[place];
  const auto entry = std::ranges::find_if(entries, is_its);
  return entry != entries.end() ? *entry : pugi::xml_node();
}

void Project::set_volumes(std::size_t object, std::span<const Volume> volumes) {
  for (pugi::xml_node entry : entries_of(object)) {
    if (!is_range(entry)) continue;
    const auto volume = std::ranges::find(volumes, entry, &Volume::entry);
    if (volume == volumes.end() || volume->first == volume->end) {
      remove_part(entry);
      continue;
    }
    put_attribute(entry, "firstid", std::to_string(volume->first));
    put_attribute(entry, "lastid", std::to_string(volume->end - 1));
  }
}

void Project::add_to_face_counts(pugi::xml_node part, std::ptrdiff_t more) {
  for (const pugi::xml_node owner : {part, part.parent()}) {
    for (const pugi::xml_node child : owner) {
      if (pugi::xml_attribute count = child.attribute("face_count"); !count.empty())
        count = static_cast<long long>(count.as_uint()) + more;
    }
  }
}

void Project::remove_part(pugi::xml_node entry) {
  if (!entry.empty()) removed_entries_.insert(entry);
}

void Project::remove_instance(std::size_t object, std::size_t instance) {
  // Says whether it is the one, and moves later ones up.
  const auto is_removed = [&](pugi::xml_attribute owner, pugi::xml_attribute number) {
    if (owner.empty() || owner.as_ullong() != object) return false;
    const std::size_t own = number.as_ullong();
    if (own > instance) number = own - 1;
    return own == instance;
  };
  for (const Settings& settings : settings_) {
    for (const pugi::xml_node list : settings.xml.root()) {
      pugi::xml_attribute count = list.attribute("instances_count");
      if (count.as_uint() > 0 && list.attribute("id").as_ullong() == object)
        count = count.as_uint() - 1;
      remove_children(list, [&](pugi::xml_node own) {
        return is_removed(own.attribute("object_id"), own.attribute("instance_id")) ||
               is_removed(setting(own, "object_id"), setting(own, "instance_id"));
      });
    }
  }
}

/// Ranges of layers and the connectors of cuts. Those also name a volume by its place.
std::string Project::renumbered_xml(const std::string& text, const std::string& name,
                                    std::span<const std::size_t> before,
                                    std::span<const std::size_t> after) const {
  const Xml list(text, name);
  const auto is_gone = [&](pugi::xml_node entry) { return removed_entries_.contains(entry); };
  remove_children(list.root(), [&](pugi::xml_node object) {
    if (local_name(object.name()) != "object") return false;
    const std::size_t place = object.attribute("id").as_ullong();
    if (new_place(place, before, after) == 0) return true;
    object.attribute("id") = new_place(place, before, after);
    const std::span entries = entries_of(before[place - 1]);
    remove_children(object.child("connectors"), [&](pugi::xml_node connector) {
      const std::size_t volume = connector.attribute("volume_id").as_ullong();
      if (volume >= entries.size()) return false;
      connector.attribute("volume_id") =
          volume - static_cast<std::size_t>(std::ranges::count_if(entries.first(volume), is_gone));
      return is_gone(entries[volume]);
    });
    return false;
  });
  return list.saved();
}

void Project::save(const std::set<std::size_t>& removed, const ObjectOrder& before,
                   const ObjectOrder& after, Package& package) {
  for (const std::string& name : package.names()) {
    const std::string lower = lowercase(name);
    const auto is_any = [&](std::initializer_list<std::string_view> ends) {
      return std::ranges::any_of(ends, [&](std::string_view end) { return lower.ends_with(end); });
    };
    const bool is_prusas = lower.find("slic3r_pe_") != std::string::npos ||
                           lower.find("prusa_slicer_") != std::string::npos;
    const auto order = is_prusas ? &ObjectOrder::with_meshes : &ObjectOrder::by_items;
    if (before.*order == after.*order && removed_entries_.empty()) continue;
    if (is_any({"layer_config_ranges.xml", "cut_information.xml"})) {
      package.set(name, renumbered_xml(*package.find(name), name, before.*order, after.*order));
    } else if (is_any({"layer_heights_profile.txt", "support_points.txt", "drain_holes.txt",
                       "brim_ear_points.txt"})) {
      package.set(name, renumbered_lines(*package.find(name), before.*order, after.*order));
    }
  }
  for (const pugi::xml_node entry : std::exchange(removed_entries_, {}))
    entry.parent().remove_child(entry);
  entries_.clear();
  for (const Settings& settings : settings_) {
    remove_children(settings.xml.root(), [&](pugi::xml_node object) {
      return local_name(object.name()) == "object" &&
             removed.contains(object.attribute("id").as_ullong());
    });
    package.set(settings.name, settings.xml.saved());
  }
}

}  // namespace facetflow::internal::three_mf
