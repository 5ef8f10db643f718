#pragma once

#include "facetflow/nodes/neighborhoods/neighborhood.h"

namespace facetflow {

struct JointBilateralOptions {
  /// σ_s, in mean distances between the centroids of adjacent faces.
  double sigma_s = 1;
  /// σ_r, as a distance between guidance vectors. For unit normals, 0.35 is about 20°.
  double sigma_r = 0.35;
  /// Scale the results to unit length, as normals need. Otherwise they are weighted means.
  bool normalize = true;
  /// Measure distances along the surface, and between guidance vectors as angles (Fig. 4). It is
  /// far slower, and changes little.
  bool geodesic = false;
};

/// Averages `signal` over each face and its neighbours, weighting them by area, by closeness, and
/// by how alike their `guidance` is (Zhang 2015, Eq. 4). With the signal as its own guidance, this
/// is the plain bilateral filter. A face for which the average is undefined keeps its value.
/// @throws Error if an argument belongs to another mesh, or a width is not positive.
FaceVectors joint_bilateral_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                   const FaceVectors& signal, const FaceVectors& guidance,
                                   const JointBilateralOptions& options = {});

namespace internal {
/// The same for a signal on any samples, with Euclidean distances.
Buffer<Vector> filter_samples(const Samples& samples, const NeighborLists& neighbors,
                              std::span<const Vector> signal, std::span<const Vector> guidance,
                              const JointBilateralOptions& options);
}  // namespace internal

}  // namespace facetflow
