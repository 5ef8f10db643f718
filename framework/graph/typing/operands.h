#pragma once

#include <string>

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Gives `value` the type of the port `spec` of the node `owner`, and a slot at `site`. There is no
/// slot after a mistake, or for what is not given.
Operand to_operand(Typing& typing, const Meaning& value, const InputSpec& spec, const Site& site,
                   const std::string& owner);

/// For places that take any type: outputs, and a loop's `start` and `collect`.
Meaning to_wire(Typing& typing, const Meaning& value, const std::string& name, const Site& site);

}  // namespace facetflow::internal
