#include <algorithm>
#include <map>

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/remesh/join/alike.h"

namespace facetflow::internal {
namespace {

bool are_same_files(const std::vector<Companion>& a, const std::vector<Companion>& b) {
  return std::ranges::equal(a, b, [](const Companion& one, const Companion& other) {
    return one.reference == other.reference &&
           (one.content == other.content || one.view() == other.view()) &&
           are_same_files(one.images, other.images);
  });
}

using NewNames = std::map<std::string, std::string>;

/// Gives the materials names that are not `taken`, and says which.
NewNames rename_materials(std::vector<Companion>& libraries, std::set<std::string>& taken) {
  NewNames names;
  for (Companion& library : libraries) {
    std::string text;
    std::string_view rest = library.view();
    for (const auto& [name, color] : material_colors(library.view())) {
      if (name.empty()) continue;
      const auto [entry, is_new] = names.try_emplace(std::string(name));
      if (is_new) entry->second = new_material_name(entry->first, taken);
      const auto before = static_cast<std::size_t>(name.data() - rest.data());
      text.append(rest.substr(0, before)).append(entry->second);
      rest.remove_prefix(before + name.size());
    }
    if (library.found) library.set_content(text.append(rest));
  }
  return names;
}

/// Ties textures to faces by a library, and says even of a lone material that it is used.
void state_materials(MeshFile& file) {
  if (std::optional<MeshFile> other = with_material_library(file)) file = std::move(*other);
  const Materials materials(file);
  if (materials.list.size() == 1 &&
      std::ranges::count(file.statements, "usemtl", &Statement::keyword) == 0)
    file.statements.insert(file.statements.begin(), {0, "usemtl", materials.list[0].name});
  std::ranges::stable_sort(file.statements, {}, &Statement::before_face);
}

}  // namespace

bool make_materials_alike(std::span<MeshFile> files) {
  const auto is_like_first = [&](const MeshFile& file) {
    return are_same_files(file.material_libraries, files.front().material_libraries) &&
           are_same_files(file.textures, files.front().textures);
  };
  if (std::ranges::all_of(files, is_like_first)) return true;

  std::vector<std::pair<std::vector<Companion>, NewNames>> known;
  std::vector<Companion> libraries;
  std::set<std::string> taken{"none"};
  for (MeshFile& file : files) {
    state_materials(file);
    auto same = std::ranges::find_if(known, [&](const auto& earlier) {
      return are_same_files(earlier.first, file.material_libraries);
    });
    if (same == known.end()) {
      std::vector<Companion> renamed = file.material_libraries;
      same = known.emplace(same, file.material_libraries, rename_materials(renamed, taken));
      std::ranges::move(renamed, std::back_inserter(libraries));
    }
    for (Statement& statement : file.statements) {
      const auto name = same->second.find(statement.arguments);
      if (statement.keyword == "usemtl" && name != same->second.end())
        statement.arguments = name->second;
    }
  }
  for (MeshFile& file : files) file.material_libraries = libraries;
  return false;
}

}  // namespace facetflow::internal
