#pragma once

#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

/// Denoising without settings, by a cascade of small learned filters. docs/denoise.md has the
/// method. Every function throws Error if an argument belongs to another mesh.
namespace facetflow {

struct DenoiseOptions {
  /// Below 1, some of the noise stays; at 0, all of it. Above 1, faint detail goes with it.
  double strength = 1;
  /// Only these vertices move, fading in over two edge lengths.
  std::optional<Selection> region;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
  /// Bumps up to this width, in the mesh's units, are noise.
  double grain = 0;
  /// The result of `denoise` obeys these, also as to crossings. finish_denoising takes their pins.
  Limits limits;
};

/// The whole method. It runs the standard graph `denoise`, which wires the functions below,
/// remove_voxel_steps and remove_grain.
Mesh denoise(const Mesh& noisy, const DenoiseOptions& options = {});

/// Moves each vertex that stands out on a needle, such as a depth camera's flying pixel, back among
/// its neighbours, and tells `warn` how many there were. The stages expect a mesh without any.
/// A `fixed` vertex stays, and is not counted.
Mesh pull_in_spikes(const Mesh& mesh, const Warn& warn = {},
                    const std::optional<Selection>& fixed = {});

/// Fits the vertices to unit normals as update_vertices does, but lets those of faces that cannot
/// follow slide towards their neighbours, which unfolds faces that the noise has turned over. Where
/// `noisy` had nearly these normals already, they stay close to it.
Mesh fit_and_untangle(const Mesh& mesh, const Mesh& noisy, const FaceVectors& normals);

/// Moves the vertices as a stage asks: it raises the faces to where they belong, and then fits them
/// to their normals. A range image's vertices stay on their lines of sight. After the last stage
/// they go only as far as spare_clean_parts lets them.
Mesh follow_estimate(const Mesh& mesh, const Mesh& noisy, const NormalEstimate& estimate);

/// Puts back, bit for bit, those parts of `noisy` in which the stages found no noise, and those
/// known to be `clean`. No vertex is left further from its start than a twentieth of its part.
Mesh spare_clean_parts(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate,
                       const std::optional<Selection>& clean = {});

/// Mends what the stages cannot see up close. It removes faint white noise that they left on a
/// pixel grid, and gives back what they took of regular patterns, such as a knurl.
Mesh correct_by_spectrum(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate);

/// Applies the strength and the selections to what was made of `noisy`, and leaves no fold that
/// `noisy` did not have.
Mesh finish_denoising(const Mesh& denoised, const Mesh& noisy, const Neighborhood& neighborhood,
                      const DenoiseOptions& options);

/// The root mean square of the distances from the noisy vertices to the denoised surface, in its
/// mean edge lengths. It estimates σ_E (Zhang 2015, Eq. 14) of noise along the normals.
double noise_level(const Mesh& denoised, const Mesh& noisy);

namespace internal {
/// follow_estimate, but all the way however unsure the estimate is of the noise.
Mesh fit_to_estimate(const Mesh& mesh, const Mesh& noisy, const NormalEstimate& estimate);
void warn_of_spikes(const Mesh& mesh, const Selection& pulled_in, const Warn& warn);
}  // namespace internal

}  // namespace facetflow
