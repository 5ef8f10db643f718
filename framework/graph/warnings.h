#pragma once

#include <vector>

#include "facetflow/framework/graph/names/scope.h"
#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

/// Of the parameters and nodes among `unused` that the user wrote to no effect, in file order.
std::vector<Diagnostic> warnings_of_unused(std::vector<const Symbol*> unused, const Plan& plan);

}  // namespace facetflow::internal
