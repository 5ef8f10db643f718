#include "tools/command/viewer/parameters.h"

#include <algorithm>

#include "tools/command/editor/spelling.h"

namespace facetflow::viewer {
namespace {

using internal::Terminal;
using internal::Yaml;

/// None unless the text is a list of maps whose values are all single words.
std::vector<Yaml> maps_in(const std::string& text) {
  const auto is_flat_map = [](const Yaml& entry) {
    return entry.is(Yaml::Kind::map) && std::ranges::count(entry.items, Yaml::Kind::scalar,
                                                           &Yaml::kind) == std::ssize(entry.items);
  };
  const std::optional<Yaml> yaml = editor::read_yaml(text);
  const bool is_such =
      yaml && yaml->is(Yaml::Kind::list) && std::ranges::all_of(yaml->items, is_flat_map);
  return is_such ? yaml->items : std::vector<Yaml>();
}

/// As in a graph, an entry takes the keys that it leaves out from the default's at its place.
Json describe_entries(const Terminal& parameter, const std::string& initial,
                      const std::string& value) {
  const std::vector<Yaml> defaults = maps_in(parameter.default_text);
  const std::vector<Yaml> initials = maps_in(initial);
  Json entries = Json::array();
  for (const Yaml& entry : maps_in(value)) {
    const auto counterpart = [&](const std::vector<Yaml>& others) -> const Yaml& {
      return others.empty() ? entry : others[std::min(entries.size(), others.size() - 1)];
    };
    const Yaml& model = counterpart(defaults);
    // A key that is misspelt can be mended only in the text.
    if (!std::ranges::all_of(entry.items,
                             [&](const Yaml& own) { return model.find(own.key) != nullptr; }))
      return Json::array();
    Json settings = Json::array();
    for (const Yaml& setting : model.items) {
      const auto text_in = [&](const Yaml& map) {
        return (map.find(setting.key) != nullptr ? *map.find(setting.key) : setting).text;
      };
      const auto use = std::ranges::find(parameter.keys, setting.key, &Terminal::name);
      settings.push_back(
          describe_parameter(use != parameter.keys.end() ? *use : Terminal{setting.key},
                             text_in(counterpart(initials)), text_in(entry)));
    }
    entries.push_back(std::move(settings));
  }
  return entries;
}

}  // namespace

Json describe_parameter(const Terminal& parameter, const std::string& initial,
                        const std::string& value) {
  const ParamInfo& info = parameter.info;
  const std::optional<double> least = info.min ? info.min : info.above;
  return {{"name", parameter.name},
          {"type", parameter.type},
          {"help", info.help},
          {"unit", info.unit},
          {"required", parameter.required},
          {"mattersIfGiven", parameter.matters_if_given},
          {"exposedBy", parameter.exposed_by},
          {"extensions", info.extensions},
          {"initial", initial},
          {"value", value},
          {"choices", info.choices},
          {"min", least ? Json(*least) : Json()},
          {"replaces", parameter.replaces},
          {"isWidth", !parameter.replaces.empty() && info.unit == "the file's units"},
          {"canResize", !info.length.has_value()},
          {"minIsAllowed", info.min.has_value()},
          {"max", info.max ? Json(*info.max) : Json()},
          {"entries",
           parameter.keys.empty() ? Json::array() : describe_entries(parameter, initial, value)}};
}

}  // namespace facetflow::viewer
