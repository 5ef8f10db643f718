#pragma once

#include <span>
#include <string>
#include <vector>

#include "facetflow/nodes/mesh/file/mesh_file.h"

/// What refers to a file's vertices and polygons by number: OBJ statements and PLY elements.
namespace facetflow::internal {

/// The rows that an OBJ file's lines and points use.
struct LineUses {
  explicit LineUses(const MeshFile& file);

  std::vector<Index> vertices;
  std::vector<Index> uvs;
};

/// The statements for new polygons, which are each modelled on an old one. The first `in_order` of
/// the models ascend. `vertices` and `uvs` hold the new numbers of the old rows.
std::vector<Statement> carried_statements(const MeshFile& file, std::span<const Index> models,
                                          std::size_t in_order, std::span<const Index> vertices,
                                          std::span<const Index> uvs, bool with_lines);

/// The elements, without what refers to vertices that are gone. That is named in `lost`.
std::vector<Element> carried_elements(const MeshFile& file, std::span<const Index> vertices,
                                      std::vector<std::string>& lost);

/// These add to `whole` what `more` has, whose rows are about to follow its own. Elements that
/// cannot be joined are named in `lost`.
void append_statements(const MeshFile& more, MeshFile& whole);
void append_elements(const MeshFile& more, MeshFile& whole, std::vector<std::string>& lost);

}  // namespace facetflow::internal
