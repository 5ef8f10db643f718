#pragma once

#include <functional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/random.h"

/// Operations that turn simple meshes into varied ones.
namespace facetflow::train {

using internal::Random;

/// A function of space. As a solid, it is negative inside, and about the distance to its surface.
using Solid = std::function<double(const Point&)>;

bool chance(Random& random, double probability);
/// From `low` to `high`, both included.
int whole(Random& random, int low, int high);
/// Between `low` and `high`, with every factor of two as likely.
double spread(Random& random, double low, double high);

/// A smooth random function of space with values of about ±1, and features `size` across.
Solid random_field(Random& random, double size);

/// A ball, a box, a prism or a cylinder, in any pose.
Solid random_primitive(Random& random, const Point& center, double size);

Mesh mapped(const Mesh& mesh, const std::function<Point(const Point&)>& map);

/// `points` are numbered like those that the mesh was built from.
Mesh with_source_points(const Mesh& mesh, std::span<const Point> points);

/// Centred, and scaled so that its area is that of the unit sphere.
Mesh standardized(const Mesh& mesh);

/// Longer or shorter along some axis, by up to the factor `most`.
Mesh stretched(const Mesh& mesh, Random& random, double most);

/// Bends space a little, so that flat sides and straight edges become curved.
Mesh bent(const Mesh& mesh, Random& random);

/// Raises or sinks a patch with sharp outlines and sloping walls.
Mesh embossed(const Mesh& mesh, Random& random);

/// Adds bumps, folds and grooves of many sizes, down to a few edge lengths.
Mesh weathered(const Mesh& mesh, Random& random);

/// A part of the surface, with a ragged border and perhaps holes.
Mesh cropped(const Mesh& mesh, Random& random);

/// The `faces` faces nearest to a random one, or all if there are not many more.
Mesh excerpt(const Mesh& mesh, int faces, Random& random);

/// Rounds the edges by a few steps of Laplacian smoothing.
Mesh softened(const Mesh& mesh, int steps);

/// Without the roughness from one vertex to the next, which cannot be told from noise.
Mesh calmed(const Mesh& mesh);

/// Split until it has at least `faces` faces. A `smooth` one loses its facets on the way.
Mesh refined(Mesh mesh, double faces, bool smooth);

/// Remeshed evenly into about `faces` faces. Edges that bend by over 25° stay if `keep_edges`.
Mesh remeshed(const Mesh& mesh, double faces, bool keep_edges);

/// Reduced to `faces` faces, which crowd where the surface bends.
Mesh decimated(const Mesh& mesh, double faces);

/// The same by collapsing the shortest edges, which leaves irregular faces but no slivers.
Mesh thinned(const Mesh& mesh, double faces);

}  // namespace facetflow::train
