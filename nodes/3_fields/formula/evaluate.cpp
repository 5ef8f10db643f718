#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/formula/arguments.h"
#include "facetflow/nodes/formula/formula.h"

namespace facetflow::internal {
namespace {

/// Runs the code on a few elements at a time, so that all registers stay in the nearest cache.
class Machine {
 public:
  Machine(const Formula& formula, const Arguments& arguments)
      : formula_(&formula),
        arguments_(&arguments),
        registers_(formula.code.size() * formula_lanes) {
    run(false, 0, formula_lanes);
  }

  /// Does the instructions that vary, or the others.
  void run(bool varying, std::size_t first, std::size_t count) {
    for (Register own = 0; own < formula_->code.size(); ++own) {
      const Instruction& instruction = formula_->code[own];
      if (instruction.varies != varying) continue;
      const auto [a, b, c] = instruction.operands;
      if (instruction.kernel != nullptr) {
        instruction.kernel(lanes(a).data(), lanes(b).data(), lanes(c).data(), lanes(own).data(),
                           count);
      } else if (instruction.variable) {
        arguments_->read(*instruction.variable, instruction.component, first,
                         lanes(own).first(count));
      } else {
        std::ranges::fill(lanes(own), instruction.constant);
      }
    }
  }

  /// Makes the results that are not finite missing. Returns how many of them lacked no argument.
  std::size_t mark_missing(std::size_t count) {
    const std::span<const Register> results =
        std::span(formula_->result).first(formula_->kind.width());
    const auto is_finite = [](double value) { return std::isfinite(value); };
    const auto is_whole = [&](Register own) {
      return std::ranges::all_of(lanes(own).first(count), is_finite);
    };
    if (std::ranges::all_of(results, is_whole)) return 0;
    std::size_t unexplained = 0;
    for (std::size_t i = 0; i < count; ++i) {
      if (std::ranges::all_of(results, [&](Register own) { return is_finite(lanes(own)[i]); }))
        continue;
      unexplained += lacks_argument(i) ? 0U : 1U;
      for (const Register own : results) {
        if (!is_finite(lanes(own)[i])) lanes(own)[i] = std::numeric_limits<double>::quiet_NaN();
      }
    }
    return unexplained;
  }

  std::span<double> lanes(Register own) {
    return std::span(registers_).subspan(own * formula_lanes, formula_lanes);
  }

 private:
  bool lacks_argument(std::size_t lane) {
    for (Register own = 0; own < formula_->code.size(); ++own) {
      if (formula_->code[own].variable && std::isnan(lanes(own)[lane])) return true;
    }
    return false;
  }

  const Formula* formula_;
  const Arguments* arguments_;
  std::vector<double> registers_;
};

Value single_result(const Formula& formula, Machine& machine) {
  const auto part = [&](std::size_t k) { return machine.lanes(formula.result[k])[0]; };
  if (formula.kind.item == Item::flag) return Value::of(part(0) != 0);
  if (formula.kind.item == Item::number) return Value::of(part(0));
  return Value::of(std::vector{part(0), part(1), part(2)});
}

}  // namespace

FieldKind kind_in_formula(const ValueType& type) {
  if (&type == &type_of<Mesh>()) return {On::vertices, Item::point};
  if (&type == &type_of<bool>()) return {On::nothing, Item::flag};
  if (type.element != nullptr) return {On::nothing, Item::point};
  return kind_of_field(&type);
}

Value evaluate(const Formula& formula, const NamedValues& values, const Warn& warn) {
  std::vector<std::size_t> used;
  for (const Instruction& instruction : formula.code) {
    if (instruction.variable && instruction.component == 0) used.push_back(*instruction.variable);
  }
  const Arguments arguments(values, used);
  const auto report = [&](std::size_t lost, const std::string& subject) {
    if (lost == 0 || formula.names_nan || !warn) return;
    warn(subject + " missing, as after a division by zero or the root or logarithm of a negative");
  };
  if (formula.kind.on == On::nothing) {
    Machine machine(formula, arguments);
    report(machine.mark_missing(1), "the result is");
    return single_result(formula, machine);
  }
  FieldBuilder field(formula.kind, arguments.size());
  std::atomic<std::size_t> lost = 0;
  parallel_chunks(arguments.size(), 128 * formula_lanes, [&](std::size_t begin, std::size_t end) {
    Machine machine(formula, arguments);
    for (std::size_t first = begin; first < end; first += formula_lanes) {
      const std::size_t count = std::min(formula_lanes, end - first);
      machine.run(true, first, count);
      if (const std::size_t more = machine.mark_missing(count); more > 0) lost += more;
      for (std::size_t k = 0; k < formula.kind.width(); ++k)
        field.write(k, first, machine.lanes(formula.result[k]).first(count));
    }
  });
  report(lost, fmt::format("{} of {} results are", lost.load(), arguments.size()));
  return field.finish(arguments.numbering());
}

}  // namespace facetflow::internal
