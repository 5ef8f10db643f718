#pragma once

#include <optional>

#include "facetflow/nodes/mesh/field.h"

namespace facetflow {

/// What remeshing or simplifying must leave exactly as it is. A face stays if its corners all do.
struct Untouched {
  std::optional<Selection> region;  ///< All but these vertices,
  std::optional<Selection> fixed;   ///< and these.
  bool fix_boundary = false;        ///< Open borders, so that tiles still meet.
};

}  // namespace facetflow
