#include "facetflow/nodes/formula/pair_code.h"

#include <algorithm>
#include <bit>
#include <numbers>

namespace facetflow::internal {

Register PairCode::constant(double value) {
  const auto [entry, is_new] =
      constants_.try_emplace(std::bit_cast<std::uint64_t>(value), lines_.size());
  if (is_new) lines_.push_back({.constant = value});
  return entry->second;
}

Register PairCode::load(const FieldView& field, Varies varies) {
  const auto [entry, is_new] = loads_.try_emplace({&field, varies}, lines_.size());
  for (std::size_t k = 0; is_new && k < field.kind().width(); ++k)
    lines_.push_back({.kind = Line::Kind::load, .varies = varies, .field = &field, .component = k});
  return entry->second;
}

Register PairCode::apply(FormulaKernel kernel, const std::array<Register, 3>& operands) {
  const auto [a, b, c] = operands;
  const Varies varies = std::max({lines_[a].varies, lines_[b].varies, lines_[c].varies});
  if (varies == Varies::never) {
    std::array<std::array<double, formula_lanes>, 4> lanes{};
    for (std::size_t k = 0; k < operands.size(); ++k) lanes[k].fill(lines_[operands[k]].constant);
    kernel(lanes[0].data(), lanes[1].data(), lanes[2].data(), lanes[3].data(), 1);
    return constant(lanes[3][0]);
  }
  if (kernel == kernels_.pow && known(b) == 2) return apply(kernels_.multiply, {a, a, a});
  if (kernel == kernels_.exp) {
    std::vector<Register> summands;
    expand(a, std::numbers::log2e, summands);
    return power_of_two(std::move(summands));
  }
  if (kernel == kernels_.multiply) {
    if (const std::optional<Register> merged = merged_powers(a, b)) return *merged;
  }
  const auto [entry, is_new] = results_.try_emplace({kernel, operands}, lines_.size());
  if (is_new)
    lines_.push_back(
        {.kind = Line::Kind::operation, .varies = varies, .kernel = kernel, .operands = operands});
  return entry->second;
}

std::vector<Register> PairCode::lines_for(std::span<const Register> results) const {
  std::vector<bool> is_needed(lines_.size());
  for (const Register own : results) is_needed[own] = true;
  for (Register own = lines_.size(); own-- > 0;) {
    if (!is_needed[own]) continue;
    is_needed[own - lines_[own].component] = true;
    if (lines_[own].kind < Line::Kind::operation) continue;
    for (const Register operand : lines_[own].operands) is_needed[operand] = true;
  }
  std::vector<Register> needed;
  for (Register own = 0; own < lines_.size(); ++own) {
    if (is_needed[own - lines_[own].component]) needed.push_back(own);
  }
  return needed;
}

Register PairCode::power_of_two(std::vector<Register> summands) {
  std::erase_if(summands, [&](Register own) { return known(own) == 0; });
  summands.resize(std::max<std::size_t>(summands.size(), 2), constant(0));
  for (; summands.size() > 2; summands.pop_back())
    summands[0] = apply(kernels_.add, {summands[0], summands.back(), summands.back()});
  return apply(kernels_.two_to_the_sum, {summands[0], summands[1], summands[1]});
}

/// `product * power` with one exponential for two, if the second is one and the first ends in one.
std::optional<Register> PairCode::merged_powers(Register product, Register power) {
  if (lines_[power].kernel != kernels_.two_to_the_sum) return std::nullopt;
  const FormulaKernel kernel = lines_[product].kernel;
  const auto [a, b, c] = lines_[product].operands;
  if (kernel == kernels_.two_to_the_sum)
    return power_of_two({a, b, lines_[power].operands[0], lines_[power].operands[1]});
  if (kernel != kernels_.multiply || lines_[b].kernel != kernels_.two_to_the_sum)
    return std::nullopt;
  const Register both = apply(kernels_.multiply, {b, power, power});
  return apply(kernels_.multiply, {a, both, both});
}

// Most weights are Gaussians, as exp(-pow(distance(a, b) / s, 2) / 2), whose roots and divisions
// would take most of the time. So an exponent is rewritten as a sum of multiples of squares. That
// changes its last bits, which elsewhere would show: 49 * (1 / 49) is less than 1.
void PairCode::expand(Register sum, double factor, std::vector<Register>& summands) {
  const FormulaKernel kernel = lines_[sum].kernel;
  const auto [a, b, c] = lines_[sum].operands;
  // A difference of plain values may cancel most of their digits, so it stays as it was written.
  const auto is_cost = [&](Register own) {
    while (const auto scaled = as_multiple(own)) own = scaled->second;
    const FormulaKernel its = lines_[own].kernel;
    return as_square(own) || its == kernels_.sum_of_three || its == kernels_.add ||
           its == kernels_.subtract;
  };
  constexpr std::size_t most = 16;
  if (const auto scaled = as_multiple(sum); scaled && std::isnormal(factor * scaled->first)) {
    expand(scaled->second, factor * scaled->first, summands);
  } else if ((kernel == kernels_.add || kernel == kernels_.subtract) && is_cost(a) && is_cost(b) &&
             summands.size() < most) {
    expand(a, factor, summands);
    expand(b, kernel == kernels_.add ? factor : -factor, summands);
  } else if (const std::optional<Register> root = as_square(sum)) {
    summands.push_back(multiple_of_square(*root, factor));
  } else {
    const std::optional<Register> length = multiple_of_squared_length(sum, factor);
    summands.push_back(length ? *length : multiple(sum, factor));
  }
}

Register PairCode::multiple_of_square(Register root, double factor) {
  const FormulaKernel kernel = lines_[root].kernel;
  const Register operand = lines_[root].operands[0];
  const auto scaled = as_multiple(root);
  if (scaled && std::isnormal(factor * scaled->first * scaled->first))
    return multiple_of_square(scaled->second, factor * scaled->first * scaled->first);
  if (kernel == kernels_.abs) return multiple_of_square(operand, factor);
  const std::optional<Register> distance = kernel == kernels_.sqrt
                                               ? multiple_of_squared_length(operand, factor)
                                               : multiple_of_distance({&root, 1}, factor);
  return distance ? *distance : multiple(apply(kernels_.multiply, {root, root, root}), factor);
}

/// Nothing unless `sum` is one of three squares.
std::optional<Register> PairCode::multiple_of_squared_length(Register sum, double factor) {
  if (lines_[sum].kernel != kernels_.sum_of_three) return std::nullopt;
  std::array<Register, 3> parts{};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const std::optional<Register> root = as_square(lines_[sum].operands[k]);
    if (!root) return std::nullopt;
    parts[k] = *root;
  }
  const std::optional<Register> distance = multiple_of_distance(parts, factor);
  return distance ? *distance : multiple(sum, factor);
}

/// Nothing unless these are the components of a difference between an element's field and its
/// neighbour's.
std::optional<Register> PairCode::multiple_of_distance(std::span<const Register> differences,
                                                       double factor) {
  std::array<Register, 2> firsts{};
  for (std::size_t k = 0; k < differences.size(); ++k) {
    const Line& difference = lines_[differences[k]];
    if (difference.kernel != kernels_.subtract) return std::nullopt;
    std::array ends{difference.operands[0], difference.operands[1]};
    if (lines_[ends[0]].varies == Varies::by_pair) std::swap(ends[0], ends[1]);
    if (k == 0) firsts = ends;
    const auto fits = [&](std::size_t side, Varies varies) {
      const Line& end = lines_[ends[side]];
      return end.kind == Line::Kind::load && end.varies == varies && end.component == k &&
             end.field->kind().width() == differences.size() && ends[side] == firsts[side] + k;
    };
    if (!fits(0, Varies::by_element) || !fits(1, Varies::by_pair)) return std::nullopt;
  }
  lines_.push_back({.kind = Line::Kind::distance,
                    .varies = Varies::by_pair,
                    .constant = factor,
                    .field = lines_[firsts[1]].field,
                    .operands = {firsts[0], firsts[0], firsts[0]}});
  return lines_.size() - 1;
}

Register PairCode::multiple(Register own, double factor) {
  return apply(kernels_.multiply, {constant(factor), own, own});
}

std::optional<double> PairCode::known(Register own) const {
  if (lines_[own].varies != Varies::never) return std::nullopt;
  return lines_[own].constant;
}

std::optional<std::pair<double, Register>> PairCode::as_multiple(Register own) const {
  const FormulaKernel kernel = lines_[own].kernel;
  const auto [a, b, c] = lines_[own].operands;
  if (kernel == kernels_.negate) return std::pair(-1.0, a);
  if (kernel == kernels_.multiply && known(a)) return std::pair(lines_[a].constant, b);
  if (kernel == kernels_.multiply && known(b)) return std::pair(lines_[b].constant, a);
  if (kernel == kernels_.divide && known(b)) return std::pair(1 / lines_[b].constant, a);
  return std::nullopt;
}

std::optional<Register> PairCode::as_square(Register own) const {
  const auto [a, b, c] = lines_[own].operands;
  if (lines_[own].kernel != kernels_.multiply || a != b) return std::nullopt;
  return a;
}

}  // namespace facetflow::internal
