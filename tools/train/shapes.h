#pragma once

#include <filesystem>

#include "tools/train/sculpt.h"

/// Clean shapes to learn from. All are about 2 across.
namespace facetflow::train {

/// Flat or curved sides that meet in sharp edges, meshed in one of several ways.
Mesh random_part(Random& random);

/// No more faces than the shape needs, as CAD programs and modellers write them; or a small sheet.
Mesh random_coarse(Random& random);

/// A figure with a few hundred or thousand faces, as games and modellers have them.
Mesh low_poly(const Mesh& shape, Random& random);

/// A net of quads with bulges and creases a few of them wide, as a modeller shapes it.
Mesh quad_model(Random& random);

/// Smooth, with detail of many sizes.
Mesh random_organic(Random& random);

/// A few primitives, joined and subtracted with blends.
Solid random_solid(Random& random);

/// One of CGAL's sample meshes in `folder`, as it is or remeshed. Training and validation draw on
/// different ones.
Mesh packaged_shape(Random& random, const std::filesystem::path& folder, bool part,
                    bool validation);

/// One of its parts with the long, thin faces that a CAD program gave it, or of its coarse figures.
Mesh packaged_tessellation(Random& random, const std::filesystem::path& folder, bool validation);

/// One of Open CASCADE's sample parts in `folder`, as its exporter wrote them.
Mesh exported_part(Random& random, const std::filesystem::path& folder, bool validation);

}  // namespace facetflow::train
