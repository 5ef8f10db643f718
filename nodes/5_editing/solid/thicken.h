#pragma once

#include "facetflow/nodes/solid/shell.h"

namespace facetflow::internal {

/// Gives the marked faces, which must be whole parts, a back that lies `thickness` behind them, and
/// walls along their borders. Those have the attributes of the front. They may cut each other.
Mesh thicken(const Mesh& mesh, std::span<const std::uint8_t> faces, double thickness,
             const Precision& precision, const Warn& warn);

}  // namespace facetflow::internal
