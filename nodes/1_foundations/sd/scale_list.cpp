#include "facetflow/nodes/sd/scale_list.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

std::string unequal_counts(std::size_t weights, std::size_t widths, bool are_spread) {
  return fmt::format("'alpha' has {}, but {} {}", count_of(weights, "entry", "entries"),
                     are_spread ? "'count' is" : "'sizes' has", widths);
}

}  // namespace

ScaleListPorts::ScaleListPorts(NodeDeclaration& node)
    : alpha_(node.required_param<Numbers>(
          "alpha", {.help = "One weight for each scale, coarse to fine or as in `sizes`.",
                    .symbol = "α",
                    .min = -100,
                    .max = 100})),
      sizes_(
          node.optional_param<Numbers>("sizes", {.help = "The width of each scale, in any order.",
                                                 .unit = "the file's units",
                                                 .above = 0})),
      count_(node.optional_param<int>(
          "count",
          {.help = "So many widths at equal ratios, in place of `sizes`.", .min = 1, .max = 100})),
      ascending_(node.output<Numbers>(
          "sizes", "The widths from fine to coarse. Not given without `sizes` or `count`.")),
      weights_(node.output<Numbers>("weights", "`alpha` from coarse to fine.")),
      widths_(node.output<Numbers>("widths",
                                   "The widths in the order of `alpha`. Likewise not given.")) {
  node.check([ports = *this](Checking& use) {
    const Value& alpha = use.inputs[ports.alpha_.index].constant;
    const KnownInput& sizes = use.inputs[ports.sizes_.index];
    const KnownInput& count = use.inputs[ports.count_.index];
    if (sizes.type == nullptr && count.type == nullptr)
      use.unset_outputs = {ports.ascending_.index, ports.widths_.index};
    if (!alpha || !(sizes.constant || count.constant)) return;
    const std::size_t widths = count.constant ? static_cast<std::size_t>(count.constant.as<int>())
                                              : sizes.constant.items().size();
    if (widths != alpha.items().size()) {
      throw InputMistake(
          count.constant ? ports.count_.index : ports.sizes_.index,
          unequal_counts(alpha.items().size(), widths, static_cast<bool>(count.constant)),
          "give one weight for each scale");
    }
  });
}

void ScaleListPorts::run(Call& call, const std::function<Numbers(int)>& spread) const {
  const Numbers alpha = call[alpha_];
  const std::optional<int> count = call[count_];
  const std::optional<Numbers> given = count ? spread(*count) : call[sizes_];
  const Numbers widths = given.value_or(Numbers());
  if (given && widths.size() != alpha.size())
    throw Error(unequal_counts(alpha.size(), widths.size(), count.has_value()));

  std::vector<std::size_t> order(widths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return widths[i]; });
  Numbers ascending;
  Numbers weights = alpha;
  for (const std::size_t i : order) {
    ascending.push_back(widths[i]);
    weights[weights.size() - ascending.size()] = alpha[i];
  }
  call.set(ascending_, ascending);
  call.set(weights_, weights);
  call.set(widths_, widths);
}

}  // namespace facetflow::internal
