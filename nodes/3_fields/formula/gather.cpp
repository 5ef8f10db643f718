#include "facetflow/nodes/formula/gather.h"

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Gathers for one range of elements.
class RangeGatherer {
 public:
  RangeGatherer(const PairProgram& program, const NeighborLists& lists,
                const GatherOptions& options)
      : lists_(&lists),
        options_(&options),
        machine_(program, lists, options.reduction, options.itself) {
    if (program.as_weighted_sum && options.reduction <= Reduction::sum)
      quick_ = &*program.as_weighted_sum;
  }

  /// Returns how many results are missing.
  std::size_t run(std::size_t begin, std::size_t end, FieldKind kind, FieldBuilder& field) {
    std::size_t gaps = 0;
    for (; begin < end; begin += formula_lanes) {
      check_cancelled();
      const std::size_t count = std::min(formula_lanes, end - begin);
      for (std::size_t i = 0; i < count; i += block_size) add_block(begin + i, i);
      for (std::size_t k = 0; k < kind.width(); ++k) {
        const std::span<double> part = std::span(results_[k]).first(count);
        if (options_->reduction == Reduction::mean)
          divide_(part.data(), results_.back().data(), part.data(), part.data(), count);
        for (double& result : part) {
          if (std::isfinite(result)) [[likely]]
            continue;
          result = kind.item == Item::flag ? 0 : NAN;
          gaps += k == 0 && kind.item != Item::flag ? 1 : 0;
        }
        field.write(k, begin, part);
      }
    }
    return gaps;
  }

  [[nodiscard]] std::size_t lost_pairs() const { return machine_.lost_pairs(); }

 private:
  void add_block(std::size_t first, std::size_t place) {
    const auto keep = [&](const auto& sums, std::size_t lane) {
      for (std::size_t k = 0; k < sums.size(); ++k)
        std::memcpy(&results_[k][place + lane], sums[k].data(), sizeof sums[k]);
    };
    BlockSums sums;
    if (quick_ != nullptr &&
        sum_block(*quick_, *lists_, first / block_size, options_->itself, scratch_, sums)) {
      keep(sums, 0);
      return;
    }
    for (std::size_t i = 0; i < std::min(block_size, lists_->sample_count() - first);
         i += pair_lanes)
      keep(machine_.run(first + i), i);
  }

  const NeighborLists* lists_;
  const GatherOptions* options_;
  const WeightedSum* quick_ = nullptr;
  PairMachine machine_;
  FormulaKernel divide_ = formula_kernels().divide;
  Buffer<float> scratch_;
  std::array<std::array<double, formula_lanes>, 4> results_{};
};

bool has_missing_argument(const Arguments& arguments, std::span<const std::size_t> used,
                          std::span<const std::pair<std::string, Value>> with) {
  return std::ranges::any_of(used, [&](std::size_t entry) {
    Buffer<double> values(arguments.size());
    for (std::size_t k = 0; k < kind_in_formula(with[entry].second.type()).width(); ++k) {
      arguments.read(entry, k, 0, values);
      if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return true;
    }
    return false;
  });
}

}  // namespace

FieldKind gathered_kind(On on, FieldKind value, Reduction reduction) {
  const bool is_extreme = reduction == Reduction::min || reduction == Reduction::max;
  if (value.item == Item::flag && is_extreme) return {on, Item::flag};
  return {on, value.width() == 3 ? Item::point : Item::number};
}

Value gather_pairs(const Pairs& pairs, const PairFormulas& formulas, const NamedValues& with,
                   const GatherOptions& options) {
  const Arguments arguments(with, formulas.used(), pairs.numbering, "over");
  const PairProgram program(formulas, arguments);
  const FieldKind kind = gathered_kind(pairs.on, formulas.value.kind, options.reduction);
  const std::size_t size = pairs.lists->sample_count();
  FieldBuilder field(kind, size);
  std::atomic<std::size_t> lost_pairs = 0;
  std::atomic<std::size_t> lost_results = 0;
  // Few enough for a small mesh with wide neighbourhoods to use all cores.
  const std::size_t grain = formula_lanes * std::clamp<std::size_t>(size / 8192, 1, 64);
  parallel_chunks(size, grain, [&](std::size_t begin, std::size_t end) {
    RangeGatherer range(program, *pairs.lists, options);
    lost_results += range.run(begin, end, kind, field);
    lost_pairs += range.lost_pairs();
  });

  const bool names_nan =
      formulas.value.names_nan || (formulas.weight && formulas.weight->names_nan);
  if (lost_pairs + lost_results > 0 && options.warn && !names_nan &&
      !has_missing_argument(arguments, formulas.used(), with.entries)) {
    if (lost_pairs > 0) {
      options.warn(fmt::format(
          "it left out {} whose value or weight is not finite, as after a division by zero{}",
          count_of(lost_pairs, "pair"),
          options.itself ? "; 'itself: false' leaves out each element's pair with itself" : ""));
    }
    if (lost_results > 0) {
      options.warn(fmt::format("{} of {} results are missing, since no neighbour has any weight",
                               lost_results.load(), size));
    }
  }
  return field.finish(pairs.numbering);
}

}  // namespace facetflow::internal
