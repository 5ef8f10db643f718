#pragma once

#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// How the sheet differs from its source. Each side is a sample, of the source's nearest point.
Draft draft_of(const Sheet& sheet);

}  // namespace facetflow::internal
