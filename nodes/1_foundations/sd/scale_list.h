#pragma once

#include <functional>
#include <vector>

#include "facetflow/framework/node.h"

namespace facetflow::internal {

/// The ports of the nodes that turn the settings of a decomposition into its list of scales.
class ScaleListPorts {
 public:
  /// Sets the node's check too.
  explicit ScaleListPorts(NodeDeclaration& node);

  /// `spread(count)` gives so many widths.
  void run(Call& call, const std::function<std::vector<double>(int)>& spread) const;

 private:
  using Numbers = std::vector<double>;

  Input<Numbers> alpha_;
  OptionalInput<Numbers> sizes_;
  OptionalInput<int> count_;
  Output<Numbers> ascending_;
  Output<Numbers> weights_;
  Output<Numbers> widths_;
};

}  // namespace facetflow::internal
