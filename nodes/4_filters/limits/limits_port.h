#pragma once

#include "facetflow/framework/node.h"
#include "facetflow/nodes/limits/limits.h"

namespace facetflow::internal {

/// The port `limits` of the nodes that solve within them.
struct LimitsPort {
  explicit LimitsPort(NodeDeclaration& node)
      : port(node.optional_input<Limits>("limits", "From make_limits. It solves within them.")) {}

  Limits operator()(const Call& call) const { return call[port].value_or(Limits()); }

  OptionalInput<Limits> port;
};

}  // namespace facetflow::internal
