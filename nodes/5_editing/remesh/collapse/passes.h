#pragma once

#include "facetflow/nodes/remesh/collapse/collapse_cheapest.h"
#include "facetflow/nodes/remesh/collapse/specks.h"

namespace facetflow::internal {

/// Collapses edges and removes specks, from the cheapest on, until the sheet has `target` faces or
/// no more may go.
///
/// Once most edges must stay, each further face is paid for by the few that need not. So from then
/// on no knot gets a root mean square error above `fair_error`. Returns whether it came to that.
bool collapse_down_to(std::size_t target, Sheet& sheet, Guards& guards, Costs& costs,
                      Specks& specks, double fair_error, const Progress& progress);

}  // namespace facetflow::internal
