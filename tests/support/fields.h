#pragma once

#include <functional>
#include <map>
#include <string>

#include "facetflow/nodes/fields/any_field.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

using internal::Value;
using Values = std::map<std::string, Value>;

/// A graph's output `x`. Each of `values` is a parameter, and `body` has the nodes and outputs.
Value run_nodes(const std::string& body, Values values = {});

/// What `compute` makes of an expression.
Value computed(const std::string& expression, Values with = {});

VertexScalars by_vertex(const Mesh& mesh, const std::function<double(const Point&)>& value);
FaceScalars by_face(const Mesh& mesh, const std::function<double(const Point&)>& value);

/// Both are NaN if one field is missing where the other is not, unless `input` is missing there
/// too.
double largest_gap(const Value& a, const Value& b);
double rms_gap(const Value& a, const Value& b, const Value& input = {});

/// Whether two fields are missing at the same elements.
bool miss_alike(const Value& a, const Value& b);

/// A mesh as it is read from a file with this name and content.
Mesh mesh_of_file(const std::string& name, std::string_view content);

/// The content of a file of the mesh, as text.
std::string file_of_mesh(const Mesh& mesh, const std::string& name, const Warn& warn = {});

}  // namespace facetflow::test
