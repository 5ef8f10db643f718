#pragma once

#include <cstdint>
#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/field.h"

/// The static/dynamic filter (Zhang, Deng, Hong, Peng, Qin and Liu, "Static/Dynamic Filtering for
/// Mesh Geometry", 2019).
namespace facetflow {

enum class SdSolver : std::uint8_t {
  fixed_point,  ///< Eq. 13 or 15.
  /// Majorisation-minimisation (Eq. 10): fewer but far costlier iterations. Unconstrained only.
  majorization,
};

struct SdOptions {
  /// λ: how much smoothness counts against staying near the input, before Section 4's rescaling.
  double lambda = 10;
  /// η: the size of what is removed, in mean distances between adjacent samples.
  double eta = 2.5;
  /// μ: samples whose guidance differs by much more than this do not affect each other.
  double mu = 20;
  /// ν: likewise for the signal as it is being filtered.
  double nu = 0.26;
  /// Keep the signal at unit length (Eq. 15), as normals need.
  bool unit_length = true;
  SdSolver solver = SdSolver::fixed_point;
  int max_iterations = 100;
  /// ε, in degrees. The solver stops when an iteration changes the signal by less than the chord of
  /// this angle, as an area-weighted root mean square.
  double tolerance = 0.2;
  bool record_energy = false;

  /// A value for each face, in place of `lambda` or `nu`. A pair of faces uses the geometric mean
  /// of their λ, so a face with λ = 0 stays as it is; and the mean of their 1/ν².
  std::optional<FaceScalars> lambda_by_face;
  std::optional<FaceScalars> nu_by_face;
  /// In place of `eta`, take the η that the neighbourhood was made for, if any.
  bool eta_from_neighborhood = false;
  /// Otherwise, this is told if the two differ.
  Warn warn;
};

}  // namespace facetflow
