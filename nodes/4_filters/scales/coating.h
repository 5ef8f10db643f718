#pragma once

#include <cstdint>
#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

/// How each vertex of the target finds its place on the source.
enum class Correspondence : std::uint8_t {
  aligned,  ///< The closest point, once the source is moved, turned and scaled onto the target.
  closest,  ///< The closest point, with both as they lie.
  uv,       ///< The point with the same texture coordinates.
};

struct CoatingOptions {
  Correspondence correspondence = Correspondence::aligned;
  /// A factor on the detail.
  double strength = 1;
  /// Told if the target is too coarse to show the detail, and with a size, of a poor
  /// correspondence.
  Warn warn;
  /// The width that was filtered away, in the source's units. With it, the detail is a height along
  /// the target's normals, and no face newly folds or cuts another. Where two aligned shapes do not
  /// correspond, the target gets typical pieces of the detail.
  std::optional<double> size;
};

/// Puts the detail by which `source` differs from `source_base` on `target`, which may have any
/// connectivity (Zhang 2019, Fig. 11, after Sorkine et al. 2004). Without a size, the detail is the
/// difference of their Laplacian coordinates, taken over the target's own stencils and turned into
/// its local frames.
/// @throws Error if `source_base` was not filtered from `source`, or texture coordinates are
/// missing.
Mesh transfer_coating(const Mesh& target, const Mesh& source, const Mesh& source_base,
                      const CoatingOptions& options = {});

}  // namespace facetflow
