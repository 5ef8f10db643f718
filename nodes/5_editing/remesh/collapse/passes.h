#pragma once

#include "facetflow/nodes/remesh/collapse/collapse_cheapest.h"
#include "facetflow/nodes/remesh/collapse/specks.h"

namespace facetflow::internal {

/// Collapses edges and removes specks, from the cheapest on, until the sheet has `target` faces or
/// no more may go.
void collapse_down_to(std::size_t target, Sheet& sheet, Guards& guards, Costs& costs,
                      Specks& specks, const Progress& progress);

/// About the share of the sheet's edges that must stay, whatever their cost.
double share_of_stuck_edges(Sheet& sheet, const Costs& costs);

}  // namespace facetflow::internal
