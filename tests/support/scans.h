#pragma once

#include "tests/support/meshes.h"

/// Surfaces as instruments and exporters deliver them. Lengths are in grid steps or millimetres.
namespace facetflow::test {

using Heights = std::function<double(double x, double y)>;
/// The signed distance to a surface, negative inside.
using Distance = std::function<double(const Point&)>;

/// A grid of `side` × `side` points from the origin on. With `jitter`, they lie off the grid.
Mesh height_field(int side, const Heights& heights, double jitter = 0);
double hills(double x, double y);
/// Crossed grooves with a V for their section, 6.7 apart.
double knurl(double x, double y);
/// Sums of waves: of every width with like slopes; and lumps of one width and height.
Heights terrain();
Heights lumps(double width, double height);

Mesh with_height_noise(const Mesh& mesh, double sigma);
/// The same noise, blurred over about 1.5 steps and scaled back to `sigma`.
Mesh with_height_lumps(const Mesh& mesh, double sigma);

/// A height field as the depths along a camera's spreading rays.
Mesh seen_by_camera(const Mesh& field);

Distance ball(double radius);
Distance capsule(const Point& from, const Point& to, double radius);

/// Marching cubes on a binary mask that covers ±`reach`, with each voxel repeated `upsampled` times
/// along each axis.
Mesh marched_mask(const Distance& solid, double reach, const Point& voxel, int upsampled = 1);
/// The sides of the unit voxels themselves.
Mesh block_mask(const Distance& solid, int reach);

/// Each face with corners of its own, which are off by about `error`.
Soup loose_faces(const Mesh& mesh, double error);

/// The vertices of the first come first, in its own numbering.
Mesh joined(const Mesh& first, const Mesh& second);

/// The root mean square of the distances from a mesh with the same faces, along its normals.
double depth_error(const Mesh& mesh, const Mesh& truth);

/// The edges across which the surface bends by over 150°.
std::size_t count_folds(const Mesh& mesh);

}  // namespace facetflow::test
