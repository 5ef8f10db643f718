#pragma once

#include <cstdint>
#include <optional>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/curvature.h"  // Programs get mean_curvature through this header.
#include "facetflow/nodes/mesh/mesh.h"

/// Liu, Yu, Yong, Zhang and Sun, "Bilateral Filter for Meshes Using New Predictor", 2004.
namespace facetflow {

/// Where a nearby element says that a vertex should be.
enum class Predictor : std::uint8_t {
  /// Eq. 4: along the vertex normal, on a nearby face's plane. A face within 6° of parallel to that
  /// normal has no say, since its plane is met far away or never.
  liu,
  fleishman,  ///< Eq. 2: along the vertex normal, level with a nearby vertex.
  jones,      ///< Eq. 3: the nearest point of a nearby face's plane.
};

struct BilateralOptions {
  Predictor predictor = Predictor::liu;
  /// σ_f, in mean edge lengths. Elements up to twice as far count.
  double sigma_f = 1.5;
  /// σ_g, in mean edge lengths: predictions much further away than this are ignored.
  double sigma_g = 0.3;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
  /// It solves within these.
  Limits limits;
  /// Told if the filter was cut short among crowded faces.
  Warn warn;
};

/// One pass of the bilateral filter of vertex positions (Eq. 1). Faces count by their areas.
/// @throws Error if an argument belongs to another mesh, or a width is not positive.
Mesh bilateral_vertex_filter(const Mesh& mesh, const FaceVectors& face_normals,
                             const VertexVectors& vertex_normals,
                             const BilateralOptions& options = {});

}  // namespace facetflow
