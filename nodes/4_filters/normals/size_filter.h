#pragma once

#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Scales as widths in the mesh's own units.
namespace facetflow {

/// Removes the detail that is up to `size` wide from unit normals, and keeps edges of about 30° and
/// more. The result hardly depends on how dense the mesh is, nor do time and memory on `size`. Give
/// fit_oriented_normals the same size.
///
/// `warn` is told of a size that is too small or too large for the mesh.
/// @throws Error if the normals belong to another mesh, or `size` is not positive.
FaceVectors filter_normals_by_size(const Mesh& mesh, const FaceVectors& normals, double size,
                                   const Warn& warn = {});

/// `count` widths, coarse to fine, at equal ratios between the mesh's size and its mean edge
/// length. Its size is half the root of its area.
/// @throws Error if `count` is not positive, or the mesh has no area.
std::vector<double> spread_sizes(const Mesh& mesh, int count);

}  // namespace facetflow
