#include "facetflow/framework/graph/document/loader.h"

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/document/expose.h"
#include "facetflow/framework/graph/document/wrap.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

bool is_graph_file(const std::filesystem::path& file) {
  const std::string extension = extension_of(file);
  return extension == ".yaml" || extension == ".yml";
}

bool DocumentLoader::names_graph(const std::string& name) const {
  return catalog_->graphs.contains(name) || is_graph_file(name);
}

const Document* DocumentLoader::load(const std::string& name, const Location& where) {
  if (const auto standard = catalog_->graphs.find(name); standard != catalog_->graphs.end()) {
    return parse(name, standard->second, {.name = name, .kind = Origin::Kind::standard});
  }
  const std::filesystem::path path = where.origin->folder / name;
  if (open_) return open(path, where);
  std::error_code error;
  const std::string identity = std::filesystem::canonical(path, error).string();
  if (error) {
    const std::string stem = path.stem().string();
    if (std::filesystem::exists(path.string() + ".yaml", error)) {
      diagnostics_->error(where, "there is no standard graph " + in_quotes(name),
                          fmt::format("did you mean {}.yaml?", name));
      return nullptr;
    }
    const bool misspelt = !names_graph(name) || closest(stem, keys_of(catalog_->graphs));
    diagnostics_->error(
        where, fmt::format("there is no graph file or standard graph '{}'", path.string()),
        misspelt ? suggest(stem, keys_of(catalog_->graphs), "standard graphs") : "");
    return nullptr;
  }
  if (const auto known = documents_.find(identity); known != documents_.end()) {
    return known->second.get();
  }
  FileContent content;
  try {
    content = read_file(path, bounds::file_bytes);
  } catch (const Error& failure) {
    diagnostics_->error(where, failure.what());
    return nullptr;
  }
  return parse(identity, content.view(), {.name = path.string(), .folder = path.parent_path()});
}

const Document* DocumentLoader::open(const std::filesystem::path& path, const Location& where) {
  const std::string identity = identity_of(path).string();
  if (documents_.contains(identity)) return documents_.at(identity).get();
  std::optional<Yaml> root;
  try {
    root = open_(path, *diagnostics_);
  } catch (const GraphError&) {
    throw;
  } catch (const Error& failure) {
    diagnostics_->error(where, failure.what());
    return nullptr;
  }
  documents_[identity] = nullptr;
  return root ? adopt(identity, std::move(*root)) : nullptr;
}

const Document* DocumentLoader::parse(const std::string& identity, std::string_view bytes,
                                      Origin origin) {
  const auto [entry, first] = documents_.try_emplace(identity);
  if (!first) return entry->second.get();
  const auto source = std::make_shared<const Origin>(std::move(origin));
  auto root = parsed_ != nullptr ? parsed_->parse(bytes, source, *diagnostics_)
                                 : parse_yaml(bytes, source, *diagnostics_);
  return root ? adopt(identity, std::move(*root)) : nullptr;
}

const Document* DocumentLoader::adopt(const std::string& identity, Yaml root) {
  apply_wrappers(root, *catalog_, *diagnostics_);
  auto document =
      std::make_unique<Document>(Document{.identity = identity, .root = std::move(root)});
  if (!read_interface(*document, *catalog_, *diagnostics_)) return nullptr;
  const auto find_graph = [&](const Yaml& type) {
    check_graph_depth(exposing_++, type.where, *diagnostics_);
    const Document* graph = names_graph(type.text) ? load(type.text, type.where) : nullptr;
    --exposing_;
    return graph;
  };
  expose_settings(*document, *catalog_, find_graph, *diagnostics_);
  return (documents_[identity] = std::move(document)).get();
}

}  // namespace facetflow::internal
