#pragma once

#include <functional>
#include <vector>

#include "facetflow/framework/node.h"

namespace facetflow::internal {

/// Lets the entries of a parameter `alpha` be fields too.
Input<Value> allow_weight_fields(NodeDeclaration& node, std::size_t alpha);

/// The ports of the nodes that turn the settings of a decomposition into its list of scales.
class ScaleListPorts {
 public:
  /// Sets the node's check too.
  explicit ScaleListPorts(NodeDeclaration& node);

  /// `spread(count)` gives so many widths. Returns whether it was asked to.
  bool run(Call& call, const std::function<std::vector<double>(int)>& spread) const;

 private:
  using Numbers = std::vector<double>;

  void check(Checking& use) const;

  Input<Value> alpha_;
  OptionalInput<Numbers> sizes_;
  OptionalInput<int> count_;
  Input<bool> by_size_;
  Output<Numbers> ascending_;
  Output<Value> weights_;
  Output<Numbers> widths_;
};

}  // namespace facetflow::internal
