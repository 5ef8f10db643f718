#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/sd/sd_options.h"

/// The static/dynamic filter of face normals (Zhang 2019, Section 3.1).
namespace facetflow {

struct SdResult {
  FaceVectors signal;
  int iterations = 0;
  /// With `record_energy`: E_SD (Eq. 4) over the total area, at the start and after each iteration.
  std::vector<double> energy;
};

/// The faces within 3η of each face that reach each other. `warn` is as in NeighborhoodOptions.
/// @throws Error beforehand if it would not fit in memory.
Neighborhood sd_neighborhood(const Mesh& mesh, double eta, const Warn& warn = {});

/// @throws Error if an argument belongs to another mesh, the neighbourhood is not mutual, or an
/// option is out of range.
SdResult sd_filter(const Mesh& mesh, const Neighborhood& neighborhood, const FaceVectors& signal,
                   const FaceVectors& guidance,
                   const SdOptions& options = {.eta_from_neighborhood = true});

struct SdSuggestion {
  double nu_min = 0;
  double nu_max = 0;
  double nu = 0;
  double mu = 0;
};

/// ν and μ that smooth within two regions, but keep the edge between them (Fig. 13). μ is `ratio`
/// times ν. @throws Error if a region holds no face, or no ν does both.
SdSuggestion suggest_sd_parameters(const Mesh& mesh, const Selection& first,
                                   const Selection& second, double ratio = 3);

}  // namespace facetflow
