#pragma once

#include <optional>
#include <string>

#include "facetflow/nodes/mesh/file/attribute.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Between the properties of a file's vertices or polygons, and the fields of its mesh. `on` is
/// vertices or faces, and NaN means missing. A packed colour has its channels as properties too.
namespace facetflow::internal {

const std::vector<Attribute>& attributes_of(const Mesh& mesh, On on);

/// Whether the vertices have a property of this name, or else the faces.
/// @throws Error, with the names that there are, if neither do.
On domain_of_attribute(const Mesh& mesh, const std::string& name);

/// By vertex or face. @throws Error if there is no such property, or it holds lists.
Buffer<double> attribute_values(const Mesh& mesh, On on, const std::string& name);

/// The reverse: by row of the file. A polygon has the mean of its triangles, and what the mesh left
/// out is missing. It also serves edges, in the order of EdgeRows.
Buffer<double> by_file_row(const Mesh& mesh, On on, std::span<const double> values);

/// How many vertices of the file have another value than the one that they were joined to.
std::size_t rows_at_odds(const Mesh& mesh, const Attribute& column);

/// What would be lost if those took that value, in words. Texture coordinates do not count, since
/// corners can hold them.
std::vector<std::string> seams_of_properties(const Mesh& mesh);

/// The mesh with the normals that its file would be written with, which then stay until it moves.
Mesh with_current_normals(const Mesh& mesh);

/// Why no file could hold a property of this name, or nothing.
std::optional<std::string> unfit_attribute_name(On on, std::string_view name);

struct AttributeOptions {
  /// The values are a changed copy of the property. It keeps its type, and each row changes by as
  /// much as its vertex or face, so that the copies of a vertex at a seam still differ.
  bool update = false;
  /// For a new property, if that holds the values exactly.
  ScalarType type = ScalarType::float64;
  Warn warn;  ///< Hears of values that a type which must stay cannot hold, and of updated labels.
};

/// Adds a property to `file`, a copy of the mesh's, or replaces it. It becomes one of doubles where
/// its type would change a value; but colours keep their type, and are rounded.
/// @throws Error if the name is unfit.
void store_attribute(const Mesh& mesh, MeshFile& file, On on, const std::string& name,
                     std::span<const double> values, const AttributeOptions& options = {});

/// A column with the name and type of `model`, or of doubles if that would change a value. With
/// `rounding` the type stays if it possibly can, and the values give way.
Attribute column_like(const Attribute& model, std::span<const double> rows, bool rounding);

}  // namespace facetflow::internal
