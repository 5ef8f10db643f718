#include <functional>

#include "facetflow/nodes/io/gltf/writers.h"

namespace facetflow::internal::gltf {
namespace {

using Visit = std::function<void(Json&)>;

/// Calls `visit` with all that lies at a path, in which "*" is any key or entry.
void visit_at(Json& json, std::span<const std::string_view> path, const Visit& visit) {
  if (path.empty()) {
    visit(json);
  } else if (path.front() == "*" && json.is_structured()) {
    for (Json& item : json) visit_at(item, path.subspan(1), visit);
  } else if (const auto item = json.find(path.front()); item != json.end()) {
    visit_at(*item, path.subspan(1), visit);
  }
}

/// Leaves the entries of a list that the numbers at these paths refer to, and renumbers those.
void keep_used(Asset& asset, const char* list,
               std::initializer_list<std::vector<std::string_view>> paths) {
  Json kept = Json::array();
  std::map<std::size_t, std::size_t> numbers;
  for (const auto& path : paths) {
    visit_at(asset.json, path, [&](Json& index) {
      const auto [entry, is_new] = numbers.emplace(asset.index_in(list, index), kept.size());
      if (is_new) kept.push_back(asset.entry(list, index));
      index = entry->second;
    });
  }
  asset.json[list] = std::move(kept);
}

}  // namespace

void drop_unused_data(Asset& asset) {
  keep_used(asset, "accessors",
            {{"meshes", "*", "primitives", "*", "attributes", "*"},
             {"meshes", "*", "primitives", "*", "indices"},
             {"meshes", "*", "primitives", "*", "targets", "*", "*"},
             {"skins", "*", "inverseBindMatrices"},
             {"animations", "*", "samplers", "*", "input"},
             {"animations", "*", "samplers", "*", "output"}});
  keep_used(asset, "bufferViews",
            {{"accessors", "*", "bufferView"},
             {"accessors", "*", "sparse", "*", "bufferView"},
             {"images", "*", "bufferView"}});
  asset.repack();
}

}  // namespace facetflow::internal::gltf
