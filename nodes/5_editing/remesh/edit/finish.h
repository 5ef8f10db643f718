#pragma once

#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// The source as the sheet now is, with all its attributes. `warn` hears of what could not be
/// carried over, and of damage.
Mesh finish(Sheet sheet, const Warn& warn);

}  // namespace facetflow::internal
