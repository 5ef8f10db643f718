#pragma once

#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Desbrun, Meyer, Schröder and Barr, "Implicit Fairing of Irregular Meshes using Diffusion and
/// Curvature Flow", 1999.
namespace facetflow {

struct CurvatureFlowOptions {
  /// In mean edge lengths squared. Detail up to about its square root in size goes.
  double time_step = 1;
  /// Vertices that keep their positions exactly, as those on open borders do.
  std::optional<Selection> fixed;
  /// It solves within these.
  Limits limits;
};

/// One implicit step of mean curvature flow, which is stable for any time step.
/// @throws Error if the selection belongs to another mesh, or the step is not positive.
Mesh flow_by_mean_curvature(const Mesh& mesh, const CurvatureFlowOptions& options = {});

/// Gives each component the volume that it has in `original`, as enforce_limits does. Vertices that
/// have not moved stay. Components that enclose next to none, like a flat sheet, are left, and
/// `warn` is told.
/// @throws Error if the mesh was not filtered from `original`.
Mesh restore_volume(const Mesh& mesh, const Mesh& original, const Warn& warn = {});

}  // namespace facetflow
