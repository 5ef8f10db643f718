#pragma once

#include <functional>

#include "facetflow/nodes/measure/color_map.h"
#include "facetflow/nodes/render/surface.h"

/// What colour each point of a mesh has. The arguments must outlive the paint.
namespace facetflow::internal {

/// In sRGB, from 0 to 1.
using Paint = std::function<Point(Index face, const CornerWeights& weights)>;

Paint plain_paint();

/// The mesh's textures, or the colours of its vertices, faces or materials; or else the plain one.
/// @throws Error if a texture cannot be decoded.
Paint own_paint(const Mesh& mesh);

Paint paint_of(const Mesh& mesh, const Selection& selection);
Paint paint_of(const Mesh& mesh, const VertexScalars& field, const ColorScale& scale);
Paint paint_of(const Mesh& mesh, const FaceScalars& field, const ColorScale& scale);

}  // namespace facetflow::internal
