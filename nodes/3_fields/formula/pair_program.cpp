#include "facetflow/nodes/formula/pair_program.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "facetflow/nodes/formula/pair_code.h"

namespace facetflow::internal {
namespace {

using Varies = PairCode::Varies;
using LineKind = PairCode::Line::Kind;

/// Returns the registers of its result. `value` has those that a weight may read.
std::vector<Register> append(const Formula& formula, const PairFormulas& formulas,
                             const Arguments& arguments, std::span<const Register> value,
                             PairCode& code) {
  std::vector<Register> places;
  const auto place_of = [&](const Instruction& instruction) {
    const auto [a, b, c] = instruction.operands;
    if (instruction.kernel != nullptr)
      return code.apply(instruction.kernel, {places[a], places[b], places[c]});
    if (!instruction.variable) return code.constant(instruction.constant);
    if (*instruction.variable == formulas.sources.size()) return value[instruction.component];
    const auto [entry, of_neighbor] = formulas.sources[*instruction.variable];
    if (const FieldView* field = arguments.field(entry)) {
      return code.load(*field, of_neighbor ? Varies::by_pair : Varies::by_element) +
             instruction.component;
    }
    double number = 0;
    arguments.read(entry, instruction.component, 0, {&number, 1});
    return code.constant(number);
  };
  for (const Instruction& instruction : formula.code) places.push_back(place_of(instruction));
  std::vector<Register> result(formula.kind.width());
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = places[formula.result[k]];
  return result;
}

/// Null unless the registers are just a neighbour's value.
const FieldView* field_of_neighbor(const PairCode& code, std::span<const Register> parts) {
  const PairCode::Line& first = code.lines()[parts.front()];
  const bool is_whole =
      first.kind == LineKind::load && first.varies == Varies::by_pair && first.component == 0 &&
      std::ranges::equal(parts, std::views::iota(parts[0], parts[0] + first.field->kind().width()));
  return is_whole ? first.field : nullptr;
}

/// These two add a part of a weight to `sum`, or return false if it has no place there.
bool add_exponent(const PairCode& code, Register own, WeightedSum& sum) {
  const auto& [kind, varies, constant, field, component, kernel, operands] = code.lines()[own];
  if (kernel == code.kernels().add)
    return add_exponent(code, operands[0], sum) && add_exponent(code, operands[1], sum);
  if (kind == LineKind::constant) return constant == 0;
  sum.gaussians.push_back({field, constant});
  constexpr std::size_t most = 8;
  return kind == LineKind::distance && constant < 0 && constant > -1e30 &&
         field == code.lines()[operands[0]].field && sum.gaussians.size() <= most;
}

bool add_factor(const PairCode& code, Register own, WeightedSum& sum) {
  const auto& [kind, varies, constant, field, component, kernel, operands] = code.lines()[own];
  if (kernel == code.kernels().multiply)
    return add_factor(code, operands[0], sum) && add_factor(code, operands[1], sum);
  if (kernel == code.kernels().two_to_the_sum)
    return add_exponent(code, operands[0], sum) && add_exponent(code, operands[1], sum);
  if (kind == LineKind::constant) return std::isnormal(sum.scale *= constant);
  return field_of_neighbor(code, {&own, 1}) != nullptr && field->kind().item == Item::number &&
         std::exchange(sum.mass, field) == nullptr;
}

std::optional<WeightedSum> weighted_sum_of(const PairCode& code, std::span<const Register> value,
                                           Register weight) {
  WeightedSum sum{.value = field_of_neighbor(code, value)};
  if (sum.value == nullptr || !add_factor(code, weight, sum)) return std::nullopt;
  return sum;
}

}  // namespace

PairFormulas::PairFormulas(std::string_view value_text, std::span<const Variable> with) {
  for (std::size_t entry = 0; entry < with.size(); ++entry) {
    const auto& [name, kind] = with[entry];
    const bool is_field = kind.on != On::nothing;
    variables.push_back({is_field ? name + ".i" : name, kind});
    sources.push_back({entry});
    if (!is_field) continue;
    variables.push_back({name + ".j", kind});
    sources.push_back({entry, true});
  }
  value = parse_formula(value_text, variables);
}

void PairFormulas::add_weight(std::string_view text) {
  variables.push_back({"value", value.kind});
  weight = parse_formula(text, variables);
  if (weight->kind.width() > 1)
    throw FormulaError(0, "the weight must be a number, but is a vector", "take its length()");
}

std::vector<std::size_t> PairFormulas::used() const {
  std::vector<std::size_t> entries;
  for (const Formula& formula : {value, weight.value_or(Formula())}) {
    for (const Instruction& instruction : formula.code) {
      if (instruction.variable && *instruction.variable < sources.size())
        entries.push_back(sources[*instruction.variable].entry);
    }
  }
  return entries;
}

PairProgram::PairProgram(const PairFormulas& formulas, const Arguments& arguments) {
  PairCode code;
  value = append(formulas.value, formulas, arguments, {}, code);
  weight = formulas.weight ? append(*formulas.weight, formulas, arguments, value, code).front()
                           : code.constant(1);
  const std::vector<PairCode::Line>& lines = code.lines();
  registers = lines.size();
  as_weighted_sum = weighted_sum_of(code, value, weight);

  std::vector<Register> read = value;  // By pairs.
  read.push_back(weight);
  for (const Register own : code.lines_for(read)) {
    const auto& [kind, varies, constant, field, component, kernel, operands] = lines[own];
    Stage& stage = varies == Varies::by_pair ? by_pair : by_element;
    if (kind == LineKind::constant) constants.emplace_back(own, constant);
    if (kind == LineKind::load && component == 0) stage.loads.push_back({field, own});
    if (kind == LineKind::distance)
      stage.distances.push_back({{field, operands[0]}, constant, own});
    if (kind != LineKind::operation) continue;
    stage.operations.push_back({kernel, operands, own});
    if (varies == Varies::by_pair) read.insert(read.end(), operands.begin(), operands.end());
  }
  for (const Register own : std::set(read.begin(), read.end())) {
    if (lines[own].varies == Varies::by_element) repeated.push_back(own);
  }
}

}  // namespace facetflow::internal
