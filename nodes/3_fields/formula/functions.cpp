#include <algorithm>

#include "facetflow/nodes/formula/terms.h"

namespace facetflow::internal {
namespace {

using K = FormulaKernels;

std::array<Term, 3> taken_apart(const Term& vector) {
  const auto number = [](Register own) { return Term{.parts = {own, own, own}}; };
  return {number(vector.parts[0]), number(vector.parts[1]), number(vector.parts[2])};
}

Term write_dot(TermWriter& out, std::span<const Term> both) {
  return out.each(&K::sum_of_three, taken_apart(out.each(&K::multiply, both)));
}

Term write_length(TermWriter& out, std::span<const Term> one) {
  if (!one[0].is_vector()) return out.each(&K::abs, one);
  return out.each(&K::sqrt, std::array{write_dot(out, one)});
}

Term write_distance(TermWriter& out, std::span<const Term> both) {
  return write_length(out, std::array{out.each(&K::subtract, both)});
}

/// What has no direction stays zero, as a face without area has no normal.
Term write_normalize(TermWriter& out, std::span<const Term> one) {
  return out.each(&K::divide_unless_by_zero, std::array{one[0], write_length(out, one)});
}

Term write_cross(TermWriter& out, std::span<const Term> both) {
  const auto product = [&](std::ptrdiff_t of_first, std::ptrdiff_t of_second) {
    std::array turned{both[0], both[1]};
    std::ranges::rotate(turned[0].parts, turned[0].parts.begin() + of_first);
    std::ranges::rotate(turned[1].parts, turned[1].parts.begin() + of_second);
    return out.each(&K::multiply, turned);
  };
  return out.each(&K::subtract, std::array{product(1, 2), product(2, 1)});
}

Term write_vec(TermWriter& /*out*/, std::span<const Term> numbers) {
  return {{.item = Item::point},
          {numbers[0].parts[0], numbers[numbers.size() / 2].parts[0], numbers.back().parts[0]}};
}

Term write_if(TermWriter& out, std::span<const Term> three) {
  out.require(three[0].kind.item == Item::flag, three[0], "a switch", "compare it with something");
  Term result = out.each(&K::select, three);
  if (three[1].kind.item == Item::flag && three[2].kind.item == Item::flag)
    result.kind.item = Item::flag;
  return result;
}

Term write_isnan(TermWriter& out, std::span<const Term> one) {
  return out.each(&K::any_is_missing, taken_apart(one[0]));
}

}  // namespace

std::span<const Function> formula_functions() {
  using enum Function::Takes;
  static constexpr auto functions = std::to_array<Function>({
      {"+", 2, anything, &K::add},
      {"+", 1, anything, &K::copy},
      {"-", 2, anything, &K::subtract},
      {"-", 1, anything, &K::negate},
      {"*", 2, anything, &K::multiply},
      {"/", 2, anything, &K::divide},
      {"<", 2, numbers, &K::less, nullptr, true},
      {"<=", 2, numbers, &K::less_or_equal, nullptr, true},
      {">", 2, numbers, &K::greater, nullptr, true},
      {">=", 2, numbers, &K::greater_or_equal, nullptr, true},
      {"==", 2, numbers, &K::equal, nullptr, true},
      {"!=", 2, numbers, &K::unequal, nullptr, true},
      {"and", 2, switches, &K::multiply, nullptr, true},
      {"or", 2, switches, &K::either, nullptr, true},
      {"not", 1, switches, &K::opposite, nullptr, true},
      {"abs", 1, anything, &K::abs},
      {"acos", 1, anything, &K::acos},
      {"asin", 1, anything, &K::asin},
      {"atan", 1, anything, &K::atan},
      {"atan", 2, anything, &K::atan2},
      {"ceil", 1, anything, &K::ceil},
      {"clamp", 3, anything, &K::clamp},
      {"cos", 1, anything, &K::cos},
      {"cross", 2, vectors, nullptr, write_cross},
      {"degrees", 1, anything, &K::degrees},
      {"distance", 2, anything, nullptr, write_distance},
      {"dot", 2, vectors, nullptr, write_dot},
      {"exp", 1, anything, &K::exp},
      {"floor", 1, anything, &K::floor},
      {"fract", 1, anything, &K::fract},
      {"if", 3, anything, nullptr, write_if},
      {"isnan", 1, anything, nullptr, write_isnan, true},
      {"length", 1, anything, nullptr, write_length},
      {"log", 1, anything, &K::log},
      {"max", 2, anything, &K::max},
      {"min", 2, anything, &K::min},
      {"mix", 3, anything, &K::mix},
      {"mod", 2, anything, &K::mod},
      {"normalize", 1, vectors, nullptr, write_normalize},
      {"pow", 2, anything, &K::pow},
      {"radians", 1, anything, &K::radians},
      {"round", 1, anything, &K::round},
      {"sign", 1, anything, &K::sign},
      {"sin", 1, anything, &K::sin},
      {"smoothstep", 3, anything, &K::smoothstep},
      {"sqrt", 1, anything, &K::sqrt},
      {"step", 2, anything, &K::step},
      {"tan", 1, anything, &K::tan},
      {"vec", 3, numbers, nullptr, write_vec},
      {"vec", 1, numbers, nullptr, write_vec},
  });
  return functions;
}

}  // namespace facetflow::internal
