#include "facetflow/nodes/sd/scale_list.h"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/field.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t usual_count = 3;

std::string unequal_counts(std::size_t weights, std::size_t widths, bool are_spread) {
  return fmt::format("'alpha' has {}, but {} {}", count_of(weights, "entry", "entries"),
                     are_spread ? "'count' is" : "'sizes' has", widths);
}

/// From 1 for the first to 2 for the last.
Value rising_weights(std::size_t count) {
  std::vector<double> weights(count, 2);
  for (std::size_t i = 0; i + 1 < count; ++i)
    weights[i] = 1 + static_cast<double>(i) / static_cast<double>(count - 1);
  return Value::of(weights);
}

}  // namespace

Input<Value> allow_weight_fields(NodeDeclaration& node, std::size_t alpha) {
  return node.allow_items(
      alpha, {&type_of<VertexScalars>(), &type_of<FaceScalars>(), &type_of<Selection>()});
}

ScaleListPorts::ScaleListPorts(NodeDeclaration& node)
    : alpha_(allow_weight_fields(
          node, node.optional_param<Numbers>(
                        "alpha", {.help = "A number or field for each scale, coarse to fine or as "
                                          "in `sizes`. Without it they rise evenly from 1 to 2.",
                                  .symbol = "α",
                                  .min = -100,
                                  .max = 100})
                    .index)),
      sizes_(
          node.optional_param<Numbers>("sizes", {.help = "The width of each scale, in any order.",
                                                 .unit = "the file's units",
                                                 .above = 0})),
      count_(node.optional_param<int>(
          "count", {.help = "So many widths at equal ratios, in place of `sizes`. Without either, "
                            "there is one for each weight, or else three.",
                    .min = 1,
                    .max = 100})),
      by_size_(node.param("by_size", true, {.help = "Without it, other filters make the levels."})),
      ascending_(
          node.output<Numbers>("sizes", "The widths from fine to coarse. Only with `by_size`.")),
      weights_(node.inferred_output("weights", {}, "`alpha` from coarse to fine.")),
      widths_(node.output<Numbers>("widths", "The widths in the order of `alpha`. Likewise.")) {
  node.check([ports = *this](Checking& use) { ports.check(use); });
}

void ScaleListPorts::check(Checking& use) const {
  const KnownInput& alpha = use.inputs[alpha_.index];
  const Value& sizes = use.inputs[sizes_.index].constant;
  const Value& count = use.inputs[count_.index].constant;
  const Value& by_size = use.inputs[by_size_.index].constant;
  use.outputs[weights_.index] = alpha.type != nullptr ? alpha.type : &type_of<Numbers>();
  if (by_size && !by_size.as<bool>()) use.unset_outputs = {ascending_.index, widths_.index};
  const std::size_t weights = alpha.constant ? alpha.constant.items().size() : usual_count;
  // New weights leave the split in the cache.
  if (sizes || count || alpha.constant || alpha.type == nullptr)
    use.gists = {{ascending_.index, alpha_.index, sizes || count ? "" : std::to_string(weights)}};
  if (!alpha.constant) return;
  if (weights == 0)
    throw InputMistake(alpha_.index, "'alpha' is empty", "give one weight for each scale");
  if (!sizes && !count) return;
  const std::size_t widths =
      count ? static_cast<std::size_t>(count.as<int>()) : sizes.items().size();
  if (widths != weights) {
    throw InputMistake(count ? count_.index : sizes_.index,
                       unequal_counts(weights, widths, static_cast<bool>(count)),
                       "give one weight for each scale");
  }
}

bool ScaleListPorts::run(Call& call, const std::function<Numbers(int)>& spread) const {
  const Value& given = call[alpha_];
  const int count =
      call[count_].value_or(static_cast<int>(given ? given.items().size() : usual_count));
  const bool are_spread = call[by_size_] && (call[count_] || !call[sizes_]);
  const Numbers widths = are_spread ? spread(count) : call[sizes_].value_or(Numbers());
  const Value alpha =
      given ? given
            : rising_weights(call[by_size_] ? widths.size() : static_cast<std::size_t>(count));
  if (call[by_size_] && widths.size() != alpha.items().size())
    throw Error(unequal_counts(alpha.items().size(), widths.size(), are_spread));

  std::vector<std::size_t> order(widths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return widths[i]; });
  Numbers ascending;
  Value::List weights = alpha.items();
  for (const std::size_t i : order) {
    ascending.push_back(widths[i]);
    weights[weights.size() - ascending.size()] = alpha.items()[i];
  }
  call.set(ascending_, ascending);
  call.set(weights_, Value::list(*alpha.type().element, std::move(weights)));
  call.set(widths_, widths);
  return are_spread;
}

}  // namespace facetflow::internal
