#pragma once

#include "facetflow/nodes/formula/kernels.h"

namespace facetflow::internal {

/// A part of a formula, whose code has been written.
struct Term {
  FieldKind kind;                 ///< A vector is always a `point`.
  std::array<Register, 3> parts;  ///< All the same for a number or switch.
  std::size_t begin = 0;          ///< Its place in the text.
  std::size_t end = 0;

  [[nodiscard]] bool is_vector() const { return kind.width() == 3; }
};

/// Gives the operators and functions their types, and writes their code. It leaves the place of
/// each result to the parser. Every method may throw FormulaError.
class TermWriter {
 public:
  TermWriter(std::string_view text, std::span<const Variable> variables)
      : text_(text), variables_(variables) {}

  Term number(double value, Item item = Item::number);
  /// Whether the name is a field of a formula of pairs, which ".i" or ".j" must follow.
  [[nodiscard]] bool has_sides(std::string_view word) const;
  /// A variable or a named constant. `at` is where the name or operator is.
  Term name(std::string_view word, std::size_t at);
  [[nodiscard]] Term component(const Term& vector, std::string_view axis, std::size_t at) const;
  /// A function, or an operator by its sign or word.
  Term apply(std::string_view name, std::span<const Term> arguments, std::size_t at);
  /// Lets a misspelt function be reported before its arguments.
  void check_function(std::string_view name, std::size_t at) const;

  Formula finish(const Term& result);

  // For the functions' own use.
  /// Component by component. A number goes with each component of a vector.
  Term each(FormulaKernel FormulaKernels::* kernel, std::span<const Term> arguments);
  /// @throws FormulaError saying that the term must be `wanted`, unless `holds`.
  void require(bool holds, const Term& term, std::string_view wanted, std::string fix = {}) const;

 private:
  [[nodiscard]] std::string hint_for(std::string_view word) const;
  [[nodiscard]] FormulaError unknown_name(std::string_view word, std::size_t at) const;
  [[nodiscard]] std::string quoted(const Term& term) const;
  [[nodiscard]] On common_domain(std::span<const Term> arguments, std::size_t at) const;

  std::string_view text_;
  std::span<const Variable> variables_;
  FormulaKernels kernels_ = formula_kernels();
  Formula formula_;
};

/// What a name or an operator does.
struct Function {
  enum class Takes : std::uint8_t { anything, numbers, vectors, switches };

  std::string_view name;
  std::size_t arguments;
  Takes takes;
  FormulaKernel FormulaKernels::* kernel =
      nullptr;  ///< Applied to each component, unless there is:
  Term (*write)(TermWriter&, std::span<const Term>) = nullptr;
  bool gives_switch = false;
};

/// One name may have several, with different numbers of arguments.
std::span<const Function> formula_functions();

}  // namespace facetflow::internal
