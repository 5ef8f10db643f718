#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/fields/any_field.h"

/// The expressions of `compute`. docs/fields.md has the language. Libraries for such formulas know
/// neither vectors nor domains, and so could not infer a type or point at a mismatch.
namespace facetflow::internal {

inline constexpr std::size_t longest_formula = 4096;  ///< In bytes.
inline constexpr int deepest_formula = 64;            ///< Parentheses, calls and signs.

/// In a formula of pairs, a field `p` is two of these: "p.i" and "p.j".
struct Variable {
  std::string name;
  FieldKind kind;
};

/// A register holds one number for each of so many elements.
inline constexpr std::size_t formula_lanes = 128;
using Register = std::size_t;
/// Takes three operands, the result, and how many lanes are needed. It may work on a few more.
using FormulaKernel = void (*)(const double*, const double*, const double*, double*, std::size_t);

/// Fills the register of its own number: with a kernel's result, a component of a variable, or else
/// a constant. Vectors have been taken apart, and switches are 0 or 1.
struct Instruction {
  FormulaKernel kernel = nullptr;
  std::array<Register, 3> operands{};
  std::optional<std::size_t> variable;
  std::size_t component = 0;
  double constant = 0;
  bool varies = false;  ///< From one element to the next.
};

struct Formula {
  std::vector<Instruction> code;
  FieldKind kind;
  std::array<Register, 3> result{};
  bool names_nan = false;  ///< Its author means some results to be missing.
};

class FormulaError : public Error {
 public:
  FormulaError(std::size_t place, const std::string& message, std::string advice = {})
      : Error(message), offset(place), fix(std::move(advice)) {}

  std::size_t offset;  ///< The byte at fault.
  std::string fix;
  std::string unknown;  ///< The name that is no variable, with any ".output" that follows it.
};

/// Whether a formula could spell this name.
bool is_variable_name(std::string_view name);

/// @throws FormulaError at the first mistake.
Formula parse_formula(std::string_view text, std::span<const Variable> variables);

/// What a value of `type` is to a formula. A mesh stands for its positions, and a list for a
/// vector.
FieldKind kind_in_formula(const ValueType& type);

/// Takes one value for each variable. Results that are not finite become missing.
/// @throws Error if fields belong to meshes with different faces, or a list is no vector.
Value evaluate(const Formula& formula, const NamedValues& values, const Warn& warn = {});

}  // namespace facetflow::internal
