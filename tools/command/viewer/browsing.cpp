#include "tools/command/viewer/browsing.h"

#include <algorithm>

#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/graph/document/loader.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"

namespace facetflow::viewer {
namespace {

using std::filesystem::path;

std::string_view kind_of_file(const path& file) {
  if (internal::is_graph_file(file)) return "graph";
  const std::string extension = internal::extension_of(file);
  return std::ranges::count(internal::mesh_extensions(), extension) > 0 ? "mesh" : "other";
}

void add_files_of(const Plan& plan, editor::Folders& folders) {
  for (const path& file : plan.files<OutputFile>()) folders.add(file.parent_path());
  for (const path& file : plan.files<InputFile>()) folders.add_readable(file);
}

}  // namespace

editor::Folders folders_for(const Registry& registry, const internal::Request& launch,
                            const std::vector<std::string>& more) {
  editor::Folders folders;
  folders.add(".");
  for (const std::string& folder : more) folders.add(folder);
  std::error_code ignored;
  for (const internal::Argument& argument : launch.arguments) {
    if (!std::filesystem::is_regular_file(argument.value, ignored)) continue;
    folders.add(path(argument.value).parent_path());
    folders.add_readable(argument.value);  // It may be a link to anywhere.
  }
  if (!launch.graph.empty() && !registry.catalog().graphs.contains(launch.graph)) {
    folders.add(internal::identity_of(launch.graph).parent_path());
  }
  internal::Request request = launch;
  if (request.graph.empty()) request.graph = "convert";
  request.to_run = false;
  const internal::Findings findings = internal::examine(registry, request);
  // The compiler has the best words for a graph that is not there.
  if (!registry.catalog().graphs.contains(request.graph) &&
      !std::filesystem::exists(request.graph, ignored))
    throw internal::GraphError(findings.mistakes);
  add_files_of(findings.plan, folders);
  for_each_step(findings.plan, [&](const Step& step, const Step&) {
    if (step.where.origin->kind == internal::Origin::Kind::file)
      folders.add_readable(step.where.origin->name);
  });
  // A mesh's materials and textures may lie anywhere.
  for (const internal::Slot& slot : findings.plan.top.slots) {
    if (!slot.companions || !slot.constant.is<InputFile>()) continue;
    const path& file = slot.constant.as<InputFile>().path;
    try {
      for (const path& other : slot.companions(file, internal::read_file(file).view()))
        folders.add_readable(other);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the run reports it.
    }
  }
  return folders;
}

Json list_folder(const editor::Folders& folders, const path& folder) {
  const path shown = folder.empty() ? "." : folder;
  if (!folders.allow(shown, editor::Access::write))
    throw Error(shown.string() + " is outside the folders that the editor was started for");
  std::map<std::pair<bool, std::string>, Json> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(shown, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (name.starts_with('.') || !folders.allow(entry->path(), editor::Access::read)) continue;
    std::error_code ignored;
    const bool is_folder = entry->is_directory(ignored);
    entries[{!is_folder, internal::lowercase(name) + name}] = {
        {"name", name},
        {"path", editor::shortest_name(entry->path()).string()},
        {"kind", is_folder ? "folder" : kind_of_file(name)},
        {"size", is_folder ? "" : internal::format_bytes(entry->file_size(ignored))}};
  }
  if (error) throw Error(shown.string() + ": " + error.message());
  const path real = std::filesystem::canonical(shown);
  const bool has_parent =
      real.has_relative_path() && folders.allow(real.parent_path(), editor::Access::write);
  Json listing{{"folder", real.string()},
               {"parent", has_parent ? Json(real.parent_path().string()) : Json()},
               {"roots", Json::array()},
               {"entries", Json::array()}};
  for (const path& root : folders.roots()) listing["roots"].push_back(root.string());
  for (auto& entry : entries) listing["entries"].push_back(std::move(entry.second));
  return listing;
}

path keep_dropped(const editor::Folders& folders, const path& scratch, const std::string& batch,
                  const std::string& name, std::string_view bytes) {
  const path own = path(name).filename();
  if (own.empty() || own == "." || own == "..")
    throw Error(internal::in_quotes(name) + " is no name of a file");
  // It is kept even if it is found below, since another file of the batch may look for it here.
  path kept = scratch / internal::digest_of(batch).hex() / own;
  internal::write_file(kept, bytes);
  for (const path& root : folders.roots()) {
    std::error_code ignored;
    if (folders.allow(root / own, editor::Access::read) &&
        file_size(root / own, ignored) == bytes.size() &&
        internal::read_file(root / own).view() == bytes)
      return editor::shortest_name(root / own);
  }
  return kept;
}

}  // namespace facetflow::viewer
