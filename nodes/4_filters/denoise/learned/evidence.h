#pragma once

#include <array>

#include "facetflow/nodes/denoise/learned/bands.h"
#include "facetflow/nodes/denoise/learned/estimate.h"
#include "facetflow/nodes/denoise/learned/survey.h"
#include "facetflow/nodes/denoise/learned/tile.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"

namespace facetflow::internal {

/// Sums of normals times areas, and of areas, that spread between vertices whose normals are within
/// about `range` of each other: over about 1, 2 and 4 edges, where nothing stops them.
struct WideSums {
  float range = 0;
  std::vector<Buffer<Float4>> sums;
};

/// All that one stage knows of a mesh, from which the features of any tile can be made. Lengths are
/// in the mesh's unit. The arguments must outlive it.
struct Evidence {
  Evidence(const Mesh& present_mesh, const Mesh& noisy_mesh, const Neighborhood& neighborhood,
           const NormalEstimate& previous);

  /// Faces past the last repeat it.
  void describe_tile(std::size_t first_face, TileFeatures& features) const;

  const Mesh* mesh;
  const Mesh* noisy;
  const NeighborLists* lists;
  const NormalEstimate* estimate;
  std::shared_ptr<const Survey> survey;

  // By face.
  std::span<const Float4> centroids;  ///< And areas.
  /// The last estimate, and the area; less of it where the estimate is in doubt.
  Buffer<Float4> guides;
  Buffer<Vector> soft_guides;  ///< The present normals after smoothing.
  /// From the present centroid to the noisy one, and 1 / the mean edge length around the face.
  Buffer<Float4> residuals;

  // By vertex.
  Buffer<Float4> ups;  ///< As Uprights has them.
  Bands bands;
  Buffer<Float4> removed_powers;
  Buffer<Float4> present_powers;
  std::array<WideSums, 2> wide;
};

inline constexpr FeatureRows own_rows{0, 0, 0};
inline constexpr FeatureRows near_rows{36, 66, 12};

/// The scalars that are about the same all over a region.
inline constexpr std::size_t first_regional_row = 30;
inline constexpr std::size_t regional_rows = 19;

/// The face itself, those across its edges, and what is known at its corners.
void describe_faces(const Evidence& evidence, std::size_t first_face, TileFeatures& features);
/// Bilateral averages over its neighbourhood.
void describe_surroundings(const Evidence& evidence, std::size_t first_face,
                           TileFeatures& features);

/// The directions of the means of `normals` over each neighbourhood, by the guides' areas and by
/// how alike the guides are.
Buffer<Vector> softened_normals(std::span<const Vector> normals, const Evidence& evidence,
                                double sigma_r);

}  // namespace facetflow::internal
