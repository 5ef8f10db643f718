#pragma once

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

struct TransferOptions {
  bool labels = false;             ///< Numbers are never mixed.
  double max_distance = INFINITY;  ///< What lies further from the source gets no value.
  Warn warn;
};

/// A field of `from`, at the elements of `to`. Each takes what lies at the nearest point of `from`.
/// @throws Error if the field belongs to another mesh.
Columns transferred(const Columns& field, const Mesh& from, const Mesh& to,
                    const TransferOptions& options);

}  // namespace facetflow::internal
