#pragma once

#include <map>

#include "facetflow/nodes/formula/kernels.h"

namespace facetflow::internal {

/// Straight code in the making, in which nothing is computed twice, and nothing that is constant.
class PairCode {
 public:
  enum class Varies : std::uint8_t { never, by_element, by_pair };

  /// It fills the register of its own number.
  struct Line {
    enum class Kind : std::uint8_t {
      constant,
      load,       ///< A `component` of `field`: the element's, or the neighbour's.
      operation,  ///< `kernel` of the `operands`.
      /// `constant` times the squared distance from the element's load in `operands` to the
      /// neighbour's value of `field`.
      distance,
    };

    Kind kind = Kind::constant;
    Varies varies = Varies::never;
    double constant = 0;
    const FieldView* field = nullptr;
    std::size_t component = 0;
    FormulaKernel kernel = nullptr;
    std::array<Register, 3> operands{};
  };

  Register constant(double value);
  /// The register of its first component.
  Register load(const FieldView& field, Varies varies);
  Register apply(FormulaKernel kernel, const std::array<Register, 3>& operands);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] const FormulaKernels& kernels() const { return kernels_; }
  /// In order: those that the results depend on, with all components of each field.
  [[nodiscard]] std::vector<Register> lines_for(std::span<const Register> results) const;

 private:
  Register power_of_two(std::vector<Register> summands);
  std::optional<Register> merged_powers(Register product, Register power);
  void expand(Register sum, double factor, std::vector<Register>& summands);
  Register multiple_of_square(Register root, double factor);
  std::optional<Register> multiple_of_distance(std::span<const Register> differences,
                                               double factor);
  std::optional<Register> multiple_of_squared_length(Register sum, double factor);
  Register multiple(Register own, double factor);

  [[nodiscard]] std::optional<double> known(Register own) const;
  [[nodiscard]] std::optional<std::pair<double, Register>> as_multiple(Register own) const;
  [[nodiscard]] std::optional<Register> as_square(Register own) const;

  FormulaKernels kernels_ = formula_kernels();
  std::vector<Line> lines_;
  std::map<std::uint64_t, Register> constants_;
  std::map<std::pair<const FieldView*, Varies>, Register> loads_;
  std::map<std::pair<FormulaKernel, std::array<Register, 3>>, Register> results_;
};

}  // namespace facetflow::internal
