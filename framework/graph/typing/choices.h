#pragma once

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Settles a `choose` now if that is possible, and otherwise adds a step that does so while the
/// graph runs. Returns a record of the one output.
Meaning add_choice(Typing& typing, const ResolvedChoice& choice, const Yaml& yaml,
                   const Site& site);

}  // namespace facetflow::internal
