#pragma once

#include <optional>

#include "tools/train/sculpt.h"

namespace facetflow::train {

/// Marching cubes on a grid of `cells` cubed over [-1.5, 1.5]³. With `levels` above 0, a vertex can
/// take only so many places along its edge of the grid: 1 gives the terraces of a binary volume.
Mesh isosurface(const Solid& solid, int cells, int levels = 0);

/// The surface at 0 of values at whole coordinates from 0 to `side` − 1, with x running fastest.
/// It has holes where they are NaN.
std::optional<Mesh> isosurface(std::span<const double> values, std::size_t side);

/// Each vertex moved to the solid's surface.
Mesh projected(const Mesh& mesh, const Solid& solid);

}  // namespace facetflow::train
