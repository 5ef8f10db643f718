#pragma once

#include <array>

#include "facetflow/nodes/denoise/learned/bands.h"
#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/denoise/learned/tile.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

/// A face's present and noisy normal, each with a measure of the noise in its last lane.
struct Signals {
  Buffer<Float4> present;
  Buffer<Float4> noisy;
};

/// All that one stage knows of a mesh, from which the features of any tile can be made. Lengths are
/// in the mesh's unit. The arguments must outlive it.
struct Evidence {
  static constexpr std::size_t wide_averages = 6;

  Evidence(const Mesh& present_mesh, const Mesh& noisy_mesh, const Neighborhood& neighborhood,
           const NormalEstimate& estimate);

  /// Faces past the last repeat it.
  void describe_tile(std::size_t first_face, Features& features) const;

  const Mesh* mesh;
  const Mesh* noisy;
  const NeighborLists* lists;
  std::span<const Float4> centroids;  ///< And areas.
  Buffer<Float4> guides;              ///< The last estimate, and its doubt.
  Buffer<Float4> soft_guides;         ///< The same after smoothing.
  /// From the present centroid to the noisy one, and 1 / the mean edge length around the face.
  Buffer<Float4> residuals;
  /// Normals times their area, then the area; less of both where the estimate is in doubt.
  Signals weighted;
  /// Averages that stop at edges and reach up to about four edge lengths.
  std::array<Signals, wide_averages> wide;
  /// The mesh after low-pass filters of the noisy positions, and of only their difference from
  /// the present ones. These follow the mesh's own sampling, which suits smooth shapes with few
  /// faces.
  std::vector<Mesh> low_passed;
  VertexVectors umbrellas;  ///< From each noisy vertex to the mean of its neighbours.
  FaceVectors impressions;
  Buffer<Float4> context;  ///< By vertex: the impressions, averaged over some 25 edge lengths.
  Bands bands;
  const PixelGrid* grid = nullptr;
};

inline constexpr FeatureRows own_rows{0, 0};
inline constexpr FeatureRows near_rows{20, 8};
/// The scalars before these are written as magnitudes, and then put on the log scale.
inline constexpr FeatureRows setting_rows{80, 42};
inline constexpr FeatureRows band_rows{81, 56};

/// The face itself and the three across its edges, the sampling, and the last stage's impressions.
void describe_faces(const Evidence& evidence, std::size_t first_face, Features& features);
/// How each band of the spectrum tilts and raises it, and how strong these are around it.
void describe_bands(const Evidence& evidence, std::size_t face, Column column);
/// Bilateral averages over its neighbourhood, and the wide averages.
void describe_surroundings(const Evidence& evidence, std::size_t first_face, Features& features);

/// The squared distance from a face's normal to the mean of those across its edges.
float roughness(const Connectivity& connectivity, const FaceVectors& normals, std::size_t face);

/// One averaging over each neighbourhood, by area and by how alike the `guides` are.
Signals diffuse(const Signals& signals, const Evidence& evidence, double sigma_r);

}  // namespace facetflow::internal
