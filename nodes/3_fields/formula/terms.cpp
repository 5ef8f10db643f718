#include "facetflow/nodes/formula/terms.h"

#include <algorithm>
#include <limits>
#include <numbers>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

Term TermWriter::number(double value, Item item) {
  const Register own = formula_.code.size();
  formula_.code.push_back({.constant = value});
  return {{On::nothing, item}, {own, own, own}};
}

bool TermWriter::has_sides(std::string_view word) const {
  return std::ranges::count(variables_, std::string(word) + ".i", &Variable::name) > 0;
}

Term TermWriter::name(std::string_view word, std::size_t at) {
  const auto variable = std::ranges::find(variables_, word, &Variable::name);
  if (variable == variables_.end()) {
    if (word == "pi") return number(std::numbers::pi);
    if (word == "true" || word == "false") return number(word == "true" ? 1 : 0, Item::flag);
    formula_.names_nan = word == "nan" || formula_.names_nan;
    if (word == "nan") return number(std::numeric_limits<double>::quiet_NaN());
    throw unknown_name(word, at);
  }
  const auto index = static_cast<std::size_t>(variable - variables_.begin());
  const std::size_t width = variable->kind.width();
  std::vector<Instruction>& code = formula_.code;
  const auto first =
      static_cast<Register>(std::ranges::find(code, index, &Instruction::variable) - code.begin());
  for (std::size_t k = code.size() - first; k < width; ++k)
    code.push_back({.variable = index, .component = k, .varies = variable->kind.on != On::nothing});
  if (width == 1) return {variable->kind, {first, first, first}};
  return {{variable->kind.on, Item::point}, {first, first + 1, first + 2}};
}

std::string TermWriter::hint_for(std::string_view word) const {
  if (std::ranges::count(formula_functions(), word, &Function::name) > 0)
    return fmt::format("write {}(...)", word);
  std::vector<std::string> names = names_of(variables_);
  if (word.ends_with('i') || word.ends_with('j')) {
    std::string_view stem = word.substr(0, word.size() - 1);
    if (stem.ends_with('_')) stem.remove_suffix(1);
    if (has_sides(stem)) return fmt::format("write {}.{}", stem, word.back());
    if (stem.empty() &&
        std::ranges::any_of(names, [](const auto& name) { return name.ends_with(".j"); }))
      return "write it after a field, as in p.j; 'itself: false' leaves out the pairs with i = j";
  }
  for (std::string& name : names) name = name.substr(0, name.find('.'));
  return closest(word, names) ? suggest(word, names, "names") : "add it to 'with'";
}

FormulaError TermWriter::unknown_name(std::string_view word, std::size_t at) const {
  FormulaError error(at, "unknown name " + in_quotes(word), hint_for(word));
  error.unknown = word;
  if (const std::string_view rest = text_.substr(at + word.size()); rest.starts_with('.')) {
    std::size_t end = 1;
    while (end < rest.size() && is_variable_name(rest.substr(1, end))) ++end;
    if (end > 2) error.unknown += rest.substr(0, end);  // One letter is an axis or a side.
  }
  return error;
}

Term TermWriter::component(const Term& vector, std::string_view axis, std::size_t at) const {
  if (axis == "i" || axis == "j") {
    throw FormulaError(at, fmt::format("{} has no '.{}'", quoted(vector), axis),
                       "that goes only right after the name of a field, in a gather");
  }
  if (axis != "x" && axis != "y" && axis != "z") {
    throw FormulaError(at, "a '.' must be followed by x, y or z",
                       is_variable_name(axis)
                           ? fmt::format("for a node's output, write NODE.{} in 'with'", axis)
                           : "");
  }
  require(vector.is_vector(), vector, "a vector");
  const Register own = vector.parts[static_cast<std::size_t>(axis[0] - 'x')];
  return {{vector.kind.on, Item::number}, {own, own, own}};
}

void TermWriter::check_function(std::string_view name, std::size_t at) const {
  if (std::ranges::count(formula_functions(), name, &Function::name) > 0) return;
  std::vector<std::string> names;
  for (const Function& function : formula_functions()) {
    if (is_variable_name(function.name) && (names.empty() || names.back() != function.name))
      names.emplace_back(function.name);
  }
  if (name == "mean" || name == "sum" || name == "median") {
    throw FormulaError(
        at, "unknown function " + in_quotes(name),
        "a statistics node has that of a whole field, and a gather that of neighbours");
  }
  const bool is_variable = std::ranges::count(variables_, name, &Variable::name) > 0;
  throw FormulaError(at, "unknown function " + in_quotes(name),
                     is_variable ? "to multiply, write '*'" : suggest(name, names, "functions"));
}

Term TermWriter::apply(std::string_view name, std::span<const Term> arguments, std::size_t at) {
  const std::span<const Function> all = formula_functions();
  const auto function = std::ranges::find_if(all, [&](const Function& candidate) {
    return candidate.name == name && candidate.arguments == arguments.size();
  });
  if (function == all.end()) {
    throw FormulaError(
        at,
        fmt::format("{} takes {}, but has {}", name,
                    count_of(std::ranges::find(all, name, &Function::name)->arguments, "argument"),
                    arguments.size()));
  }
  const On on = common_domain(arguments, at);
  for (const Term& term : arguments) {
    using enum Function::Takes;
    require(function->takes != numbers || !term.is_vector(), term, "a number",
            "take its length(), or .x, .y or .z");
    require(function->takes != vectors || term.is_vector(), term, "a vector");
    require(function->takes != switches || term.kind.item == Item::flag, term, "a switch",
            "compare it with something");
  }
  Term result = function->write != nullptr ? function->write(*this, arguments)
                                           : each(function->kernel, arguments);
  if (function->gives_switch) result.kind.item = Item::flag;
  result.kind.on = on;
  return result;
}

Term TermWriter::each(FormulaKernel FormulaKernels::* kernel, std::span<const Term> arguments) {
  const bool is_vector = std::ranges::any_of(arguments, &Term::is_vector);
  Term result{.kind = {.item = is_vector ? Item::point : Item::number}};
  for (std::size_t k = 0; k < result.kind.width(); ++k) {
    Instruction instruction{.kernel = kernels_.*kernel};
    for (std::size_t i = 0; i < instruction.operands.size(); ++i) {
      instruction.operands[i] = arguments[std::min(i, arguments.size() - 1)].parts[k];
      instruction.varies = instruction.varies || formula_.code[instruction.operands[i]].varies;
    }
    std::fill(result.parts.begin() + static_cast<std::ptrdiff_t>(k), result.parts.end(),
              formula_.code.size());
    formula_.code.push_back(instruction);
  }
  return result;
}

Formula TermWriter::finish(const Term& result) {
  if (result.kind.type() == nullptr)
    throw FormulaError(result.begin, "edges cannot hold vectors",
                       "use to_vertices or to_faces first");
  formula_.kind = result.kind;
  formula_.result = result.parts;
  return std::move(formula_);
}

void TermWriter::require(bool holds, const Term& term, std::string_view wanted,
                         std::string fix) const {
  if (holds) return;
  constexpr std::array items{"a switch", "a number", "a vector", "a vector"};
  throw FormulaError(term.begin,
                     fmt::format("{} must be {} here, but is {}", quoted(term), wanted,
                                 items[static_cast<std::size_t>(term.kind.item)]),
                     std::move(fix));
}

std::string TermWriter::quoted(const Term& term) const {
  return in_quotes(text_.substr(term.begin, term.end - term.begin));
}

On TermWriter::common_domain(std::span<const Term> arguments, std::size_t at) const {
  const Term* first = nullptr;
  for (const Term& term : arguments) {
    if (term.kind.on == On::nothing) continue;
    if (first == nullptr) first = &term;
    if (term.kind.on == first->kind.on) continue;
    throw FormulaError(at,
                       fmt::format("{} is on {}, but {} is on {}", quoted(*first),
                                   to_text(first->kind.on), quoted(term), to_text(term.kind.on)),
                       "bring them together with a to_faces or to_vertices node");
  }
  return first != nullptr ? first->kind.on : On::nothing;
}

}  // namespace facetflow::internal
