#pragma once

#include "tools/train/sculpt.h"

/// Random shapes with sharp edges and regular faces, to be worked on further.
namespace facetflow::train {

/// The surface of some overlapping boxes on a grid.
Mesh stacked_boxes(Random& random);

/// An outline swept along a circle or a second outline, perhaps with a twist.
Mesh swept_outline(Random& random);

/// A few dozen large faces, each split evenly until there are at least `faces`.
Mesh polyhedron(Random& random, std::size_t faces);

/// A polygon, perhaps fluted and twisted, swept along a closed curve that winds through space.
Mesh tube(Random& random);

/// An outline drawn out along a line, with long sides and fans for lids.
Mesh extrusion(Random& random);

/// A plate with pockets, pins, chamfers and fillets. Like a CAD program's export, it has vertices
/// only on its curves, and slivers and fans between them.
Mesh machined_plate(Random& random);

}  // namespace facetflow::train
