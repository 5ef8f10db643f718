#pragma once

#include <array>

#include "facetflow/nodes/mesh/mesh.h"

/// Meshes with known answers, for trying filters out. All are centred on the origin, are about 2
/// across, and have about `resolution` edges along that width.
/// Each throws Error unless `resolution` is from 1 to `largest_resolution`.
namespace facetflow {

inline constexpr int largest_resolution = 4000;

/// The square from -1 to 1 in the plane z = 0.
Mesh make_plane(int resolution = 32);

/// The cube from -1 to 1.
Mesh make_cube(int resolution = 32);

/// The heights of a bumpy cube's large, medium and small bumps, as multiples of the usual ones.
using BumpHeights = std::array<double, 3>;

/// The cube with round bumps of three sizes on each side, clear of its edges and of each other.
/// Their radii are 0.3, 0.14 and 0.06. For one resolution, only the positions differ from
/// make_cube's.
Mesh make_bumpy_cube(int resolution = 96, const BumpHeights& heights = {1, 1, 1});

/// The unit sphere.
Mesh make_sphere(int resolution = 32);

/// A torus about the z axis, with radii 0.7 and 0.3.
Mesh make_torus(int resolution = 32);

/// A machined fitting about the z axis: a hexagonal head, a fillet, a shank with a groove, a
/// chamfer, and a bore.
Mesh make_part(int resolution = 48);

}  // namespace facetflow
