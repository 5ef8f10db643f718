#pragma once

#include "facetflow/nodes/formula/pair_machine.h"

namespace facetflow::internal {

/// A neighbourhood of either domain.
struct Pairs {
  On on;
  std::shared_ptr<const Numbering> numbering;
  const NeighborLists* lists;
};

struct GatherOptions {
  Reduction reduction = Reduction::mean;
  bool itself = true;  ///< Each element is one of its own neighbours.
  Warn warn;
};

/// The least and the greatest of switches are switches. All else is numbers or points.
FieldKind gathered_kind(On on, FieldKind value, Reduction reduction);

/// For each element, the reduction of the formulas over its neighbours, as docs/fields.md has it.
/// No more pairs are held at once than those of eight elements for each thread.
/// @throws Error if a field belongs to another mesh.
Value gather_pairs(const Pairs& pairs, const PairFormulas& formulas, const NamedValues& with,
                   const GatherOptions& options);

}  // namespace facetflow::internal
