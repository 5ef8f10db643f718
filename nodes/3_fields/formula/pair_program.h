#pragma once

#include "facetflow/nodes/formula/arguments.h"
#include "facetflow/nodes/formula/formula.h"
#include "facetflow/nodes/formula/weighted_sum.h"

namespace facetflow::internal {

/// The two expressions of a `gather`.
struct PairFormulas {
  /// Gives each field of `with` its two sides.
  /// @throws FormulaError at the first mistake in `value`.
  PairFormulas(std::string_view value_text, std::span<const Variable> with);
  /// @throws FormulaError likewise.
  void add_weight(std::string_view text);

  /// The entries of `with` that they read.
  [[nodiscard]] std::vector<std::size_t> used() const;

  /// What a variable stands for.
  struct Source {
    std::size_t entry;
    bool of_neighbor = false;
  };

  std::vector<Variable> variables;
  std::vector<Source> sources;  ///< For all variables but the weight's last, which is `value`.
  Formula value;
  std::optional<Formula> weight;
};

/// Both as one piece of code, for the numbers that they were given, and sorted by how often each
/// part must run.
struct PairProgram {
  PairProgram(const PairFormulas& formulas, const Arguments& arguments);

  struct Load {
    const FieldView* field;
    Register first;  ///< A vector takes the next two as well.
  };
  struct Operation {
    FormulaKernel kernel;
    std::array<Register, 3> operands;
    Register result;
  };
  struct Distance {
    Load own;  ///< The neighbour's field, and the registers of the element's.
    double factor;
    Register result;
  };
  struct Stage {
    std::vector<Load> loads;
    std::vector<Distance> distances;
    std::vector<Operation> operations;
  };

  std::size_t registers = 0;
  std::vector<std::pair<Register, double>> constants;
  Stage by_element;
  std::vector<Register> repeated;  ///< Its results that each row of pairs needs.
  Stage by_pair;
  std::vector<Register> value;  ///< One or three.
  Register weight = 0;
  std::optional<WeightedSum> as_weighted_sum;  ///< The same, if it has that form.
};

}  // namespace facetflow::internal
