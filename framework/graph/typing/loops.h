#pragma once

#include <functional>

#include "facetflow/framework/graph/typing/typing.h"

namespace facetflow::internal {

/// Adds the step of a `repeat` or `map`. `add_body` adds the loop's nodes, once its variables have
/// their meanings. Returns the outputs as a record.
Meaning add_loop(Typing& typing, const ResolvedLoop& loop, const Yaml& yaml, const Site& site,
                 const std::function<void(const Site& body)>& add_body);

}  // namespace facetflow::internal
