#pragma once

#include <vector>

#include "facetflow/nodes/neighborhoods/neighborhood.h"

/// Earlier filters of unit face normals. Each throws Error if an argument belongs to another mesh.
namespace facetflow {

struct GlobalBilateralOptions {
  /// As in JointBilateralOptions.
  double sigma_s = 1;
  double sigma_r = 0.35;
  /// λ: the weight of staying near the input, from 0 to 1. Lower smooths more.
  double fidelity = 0.001;
};

/// The normals that best equal the bilateral means of their neighbours while staying near the input
/// (Zheng, Fu, Au and Tai 2011, the global scheme).
FaceVectors global_bilateral_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                    const FaceVectors& normals,
                                    const GlobalBilateralOptions& options = {});

/// One pass that weights each neighbour by (n_i · n_j − threshold)², or not at all if that
/// difference is negative (Sun, Rosin, Martin and Langbein 2007).
FaceVectors threshold_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                             const FaceVectors& normals, double threshold = 0.5);

struct AdaptiveGaussianOptions {
  /// The widths to try, in mean distances between the centroids of adjacent faces.
  std::vector<double> widths{0.7, 1, 1.5, 2, 3};
  /// c: higher favours larger widths.
  double penalty = 0.15;
};

/// Gaussian smoothing with the width σ, for each face, that minimises the variance of the normals
/// that it averages plus c / σ² (Ohtake, Belyaev and Seidel 2002). So it stays narrow near edges.
FaceVectors adaptive_gaussian_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                     const FaceVectors& normals,
                                     const AdaptiveGaussianOptions& options = {});

}  // namespace facetflow
