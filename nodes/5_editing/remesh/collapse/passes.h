#pragma once

#include "facetflow/nodes/remesh/collapse/collapse_cheapest.h"
#include "facetflow/nodes/remesh/collapse/specks.h"

namespace facetflow::internal {

/// Collapses edges and removes specks, from the cheapest on, until the sheet has `target` faces or
/// no more may go.
void collapse_down_to(std::size_t target, Sheet& sheet, Guards& guards, Costs& costs,
                      Specks& specks, const Progress& progress);

/// Whether most of the sheet's knots or edges must stay, whatever their cost.
bool is_mostly_stuck(Sheet& sheet, const Costs& costs);

}  // namespace facetflow::internal
