#pragma once

#include <string_view>

#include "tools/train/sculpt.h"

/// The ways in which scanners spoil a shape.
namespace facetflow::train {

/// Two meshes with the same faces.
struct Example {
  std::string_view kind;
  Mesh noisy;
  Mesh truth;
};

/// Gaussian or impulsive noise, along the normals or in any direction, of any level; perhaps uneven
/// over the surface, or correlated between neighbours. Under faint noise, a `smooth` one is calmed.
Example with_random_noise(const Mesh& model, bool smooth, Random& random);

/// What a good scanner leaves on a relief: faint noise of any level, down to none. With
/// `vertical`, it is mostly in z alone, and heights may be rounded.
Example with_fine_noise(const Mesh& shape, bool vertical, Random& random);

/// Noise in z alone, of up to an edge length: at all vertices, or at some.
Example with_strong_height_noise(const Mesh& shape, Random& random);

/// A range image from a random side, with noise along the view that is correlated and quantised.
/// A `smooth` shape's facets are not part of the truth, and it may give way to a generated relief.
Example from_depth_camera(const Mesh& shape, bool smooth, Random& random);

/// The clean heights of such a view, seen from infinitely far.
Mesh height_map(const Mesh& shape, bool smooth, Random& random);

/// What a camera makes of meshes over a pixel grid, as it looks down on them.
Example in_perspective(const Example& example, Random& random);

/// A piece of the shape as a hand-held scanner delivers it: many noisy views, a little out of
/// register, are averaged in a volume, whose isosurface may then be `decimated`.
Example from_fusion(const Mesh& shape, bool smooth, bool decimated, Random& random);

/// Without the faces along its borders, unless few would be left.
Example trimmed(const Example& scan);

/// The same scan with a real one's flaws: more noise in some places than in others, streaks such as
/// a scanner's lines or a print's layers leave, dents, and seams between the views.
Example with_flaws(const Example& scan, Random& random);

/// Marching cubes of a solid's distances, perhaps with relief: exact ones, or grainy ones as a
/// reconstruction or a tomograph gives them.
Example from_volume(Random& random);

/// The terraces that marching cubes makes of a coarsely quantised volume.
Example from_voxels(const Solid& solid, Random& random);

}  // namespace facetflow::train
