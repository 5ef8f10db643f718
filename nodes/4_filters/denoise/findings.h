#pragma once

#include <span>
#include <string>

#include "facetflow/nodes/denoise/denoise.h"

/// What a denoising has found, in words and numbers for the user.
namespace facetflow::internal {

/// How far each noisy vertex stood above the denoised surface, in the mesh's units.
VertexScalars removed_heights(const Mesh& denoised, const Mesh& noisy);

double root_mean_square(const Mesh& mesh, const VertexScalars& values);

/// 0 if the edges have no length.
double in_edge_lengths(double length, const Mesh& mesh);

/// "none", or the kinds of noise that the stages took from `noisy`, remove_voxel_steps before them
/// and remove_grain after them. docs/denoise.md lists the words.
std::string kinds_of_noise(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate,
                           std::span<const double> voxel, double grain);

/// Tells `warn` if most faces have hardly a neighbour, so that no filter can do much.
void warn_of_loose_faces(const Mesh& mesh, const Warn& warn);

}  // namespace facetflow::internal
