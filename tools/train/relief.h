#pragma once

#include "tools/train/sculpt.h"

/// Surfaces whose fine detail is what their owner cares for.
namespace facetflow::train {

/// Heights over space, of one or two kinds: terrain, gullies, engraved strokes, a coin's plateaus,
/// tool marks, knurls, and if `lumps`, pits or a hammered texture. They come in every width from a
/// few `edge`s up.
Solid random_relief(Random& random, double edge, bool lumps = true);

/// The shape with such a relief along its normals, all over or in patches. It is made for an `edge`
/// of so many of its `edges`.
Mesh carved(const Mesh& shape, Random& random, double edges = 0.85);

/// A square with such heights, on a level, sloping or hilly ground. Its vertices are about 1 apart,
/// on a grid or scattered.
Mesh random_height_field(Random& random, bool lumps = true, double edges = 1);

}  // namespace facetflow::train
