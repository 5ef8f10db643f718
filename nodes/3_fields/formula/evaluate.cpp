#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/formula/formula.h"
#include "facetflow/nodes/mesh/correspondence.h"

namespace facetflow::internal {
namespace {

/// The variables that a formula reads, as plain numbers or as fields in one numbering.
class Arguments {
 public:
  Arguments(const Formula& formula, const NamedValues& given)
      : values_(given.entries.size()), views_(values_.size()), numbers_(values_.size()) {
    // Meshes go first, since another mesh can be matched to them even if its vertices differ.
    for (const bool meshes : {true, false}) {
      for (const Instruction& instruction : formula.code) {
        if (!instruction.variable || instruction.component != 0) continue;
        const auto& [name, value] = given.entries[*instruction.variable];
        if (value.is<Mesh>() == meshes) take(*instruction.variable, name, value);
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const std::shared_ptr<const Numbering>& numbering() const { return numbering_; }

  void read(std::size_t variable, std::size_t component, std::size_t first,
            std::span<double> values) const {
    if (const auto& view = views_[variable]) {
      view->read(component, first, values);
    } else {
      std::ranges::fill(values, numbers_[variable][component]);
    }
  }

 private:
  void take(std::size_t index, const std::string& name, const Value& value) {
    if (value.is<bool>()) numbers_[index] = {value.as<bool>() ? 1.0 : 0.0};
    if (value.is<double>()) numbers_[index] = {value.as<double>()};
    if (value.is<std::vector<double>>()) {
      numbers_[index] = value.as<std::vector<double>>();
      if (numbers_[index].size() != 3) {
        throw Error(fmt::format("{} must have 3 numbers to be a vector, but has {}",
                                in_quotes(name), numbers_[index].size()));
      }
    }
    if (!numbers_[index].empty()) return;
    if (value.is<Mesh>() && !mesh_) mesh_ = value.as<Mesh>();
    const Value field = mesh_ && value.is<Mesh>()
                            ? Value::of(as_version_of(*mesh_, value.as<Mesh>(), name).points())
                            : value;
    if (!numbering_) {
      numbering_ = FieldView(field).numbering();
      first_name_ = name;
    }
    const std::optional<Value> matched = renumbered(field, numbering_);
    if (!matched) {
      throw Error(fmt::format("{} and {} belong to different meshes", in_quotes(first_name_),
                              in_quotes(name)));
    }
    values_[index] = *matched;
    size_ = views_[index].emplace(values_[index]).size();
  }

  std::vector<Value> values_;
  std::vector<std::optional<FieldView>> views_;
  std::vector<std::vector<double>> numbers_;
  std::optional<Mesh> mesh_;
  std::shared_ptr<const Numbering> numbering_;
  std::string first_name_;
  std::size_t size_ = 1;
};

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
        instruction.kernel(lanes(a).data(), lanes(b).data(), lanes(c).data(), lanes(own).data());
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
  const Arguments arguments(formula, values);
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
