#pragma once

#include <filesystem>

#include "facetflow/nodes/mesh/mesh.h"

/// Sets of edges. Functions that take a selection throw Error if it belongs to another mesh.
namespace facetflow {

/// The edges whose faces' normals differ by more than `angle` degrees.
EdgeSelection select_sharp_edges(const Mesh& mesh, double angle);

/// The edges whose ends are both selected.
EdgeSelection edges_between(const Mesh& mesh, const Selection& selection);
/// The vertices at the ends of the edges.
Selection edge_ends(const Mesh& mesh, const EdgeSelection& edges);

/// An edge file lists paths by their vertices' numbers in the mesh's file (see docs/files.md).
/// @throws Error with the file, the line and the cause.
EdgeSelection read_edges(const Mesh& mesh, const std::filesystem::path& path);
void write_edges(const Mesh& mesh, const EdgeSelection& edges, const std::filesystem::path& path);

namespace internal {
EdgeSelection parse_edges(const Mesh& mesh, std::string_view bytes);
}  // namespace internal

}  // namespace facetflow
