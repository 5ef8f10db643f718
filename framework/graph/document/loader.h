#pragma once

#include <map>
#include <memory>
#include <string>

#include "facetflow/framework/graph/document/document.h"

namespace facetflow::internal {

/// Whether its name is that of a graph file.
bool is_graph_file(const std::filesystem::path& file);

/// The first pass, from text to documents. It finds graphs by name or path, and reads each once.
class DocumentLoader {
 public:
  DocumentLoader(const Catalog& catalog, Diagnostics& diagnostics, ParsedFiles* parsed = nullptr,
                 OpenGraph open = {})
      : catalog_(&catalog), diagnostics_(&diagnostics), parsed_(parsed), open_(std::move(open)) {}

  /// Whether `name` is a standard graph or looks like the path of a graph file.
  [[nodiscard]] bool names_graph(const std::string& name) const;

  /// The standard graph `name`, or else the file at that path relative to the folder of `where`.
  /// Null, with the mistake reported, if there is none or it cannot be parsed.
  const Document* load(const std::string& name, const Location& where);

  /// The same for a graph that is parsed already.
  const Document* adopt(const std::string& identity, Yaml root);

 private:
  const Document* open(const std::filesystem::path& path, const Location& where);
  const Document* parse(const std::string& identity, std::string_view bytes, Origin origin);

  const Catalog* catalog_;
  Diagnostics* diagnostics_;
  ParsedFiles* parsed_;
  OpenGraph open_;
  std::map<std::string, std::unique_ptr<Document>> documents_;
  std::size_t exposing_ = 0;  ///< The graphs that wait for the interface of another.
};

}  // namespace facetflow::internal
