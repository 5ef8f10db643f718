#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/formula/terms.h"

namespace facetflow::internal {
namespace {

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// Any letter beyond ASCII counts, so that λ and η can be names.
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

/// What other languages have in place of ours.
std::string advice_on(std::string_view token) {
  constexpr std::array<std::pair<std::string_view, const char*>, 12> advice{{
      {"^", "write pow(a, b)"},
      {"**", "write pow(a, b)"},
      {"%", "write mod(a, b)"},
      {"&&", "write 'and'"},
      {"&", "write 'and'"},
      {"||", "write 'or'"},
      {"|", "write 'or'"},
      {"!", "write 'not'"},
      {"=", "write '=='"},
      {"?", "write if(condition, a, b)"},
      {"[", "write vec(x, y, z)"},
      {"$", "give the parameter a name, like 'with: {a: $some_parameter}', and write that"},
  }};
  const auto* entry = std::ranges::find(advice, token, [](const auto& own) { return own.first; });
  return entry != advice.end() ? entry->second : "";
}

/// Recursive descent. From the loosest to the tightest: or, and, not, comparisons, sums, products,
/// signs, components.
class Parser {
 public:
  Parser(std::string_view text, std::span<const Variable> variables)
      : text_(text), terms_(text, variables) {
    advance();
  }

  Formula parse() {
    const Term result = disjunction();
    if (!token_.empty()) expected("an operator");
    return terms_.finish(result);
  }

 private:
  [[nodiscard]] char at(std::size_t place) const {
    return place < text_.size() ? text_[place] : '\0';
  }

  void advance() {
    taken_ = start_ + token_.size();
    start_ = std::min(text_.find_first_not_of(" \t\r\n", taken_), text_.size());
    std::size_t end = std::min(start_ + 1, text_.size());
    const char first = at(start_);
    if (is_digit(first) || (first == '.' && is_digit(at(end)))) {
      const auto is_sign_of_exponent = [&] {
        return (at(end) == '-' || at(end) == '+') && (at(end - 1) == 'e' || at(end - 1) == 'E');
      };
      while (is_digit(at(end)) || is_letter(at(end)) || at(end) == '.' || is_sign_of_exponent())
        ++end;
    } else if (is_letter(first)) {
      while (is_letter(at(end)) || is_digit(at(end))) ++end;
    } else {
      for (const std::string_view pair : {"<=", ">=", "==", "!=", "&&", "||", "**"})
        end += text_.substr(start_, 2) == pair ? 1U : 0U;
    }
    token_ = text_.substr(start_, end - start_);
  }

  [[nodiscard]] bool sees(std::initializer_list<std::string_view> tokens) const {
    return std::ranges::count(tokens, token_) > 0;
  }

  bool accept(std::string_view token) {
    if (token_ != token) return false;
    advance();
    return true;
  }

  [[noreturn]] void expected(std::string_view what) const {
    std::string fix = advice_on(token_);
    if (token_ == "," && start_ > 0 && is_digit(at(start_ - 1)) && is_digit(at(start_ + 1)))
      fix = "write numbers with a point, not a comma";
    throw FormulaError(start_,
                       fmt::format("expected {}, but found {}", what,
                                   token_.empty() ? "the end" : in_quotes(token_)),
                       fix);
  }

  /// The term with its place: from `begin` to the last token that was taken.
  [[nodiscard]] Term placed(Term term, std::size_t begin) const {
    term.begin = begin;
    term.end = taken_;
    return term;
  }

  Term nested(Term (Parser::*part)()) {
    if (++depth_ > deepest_formula)
      throw FormulaError(start_, fmt::format("nesting is limited to {} levels", deepest_formula));
    const Term term = (this->*part)();
    --depth_;
    return term;
  }

  /// Takes the present token as an operator between `left` and the next `operand`.
  Term joined(const Term& left, Term (Parser::*operand)()) {
    const std::string_view sign = token_;
    const std::size_t place = start_;
    advance();
    const std::array both{left, (this->*operand)()};
    return placed(terms_.apply(sign, both, place), left.begin);
  }

  Term chain(std::initializer_list<std::string_view> signs, Term (Parser::*operand)()) {
    Term term = (this->*operand)();
    while (sees(signs)) term = joined(term, operand);
    return term;
  }

  /// Takes the present token as an operator before the next `operand`.
  Term prefixed(Term (Parser::*operand)()) {
    const std::string_view sign = token_;
    const std::size_t place = start_;
    advance();
    const std::array one{nested(operand)};
    return placed(terms_.apply(sign, one, place), place);
  }

  Term disjunction() { return chain({"or"}, &Parser::conjunction); }
  Term conjunction() { return chain({"and"}, &Parser::negation); }
  Term negation() { return sees({"not"}) ? prefixed(&Parser::negation) : comparison(); }
  Term sum() { return chain({"+", "-"}, &Parser::product); }
  Term product() { return chain({"*", "/"}, &Parser::signed_term); }
  Term signed_term() { return sees({"-", "+"}) ? prefixed(&Parser::signed_term) : component(); }

  Term comparison() {
    const auto sees_comparison = [&] { return sees({"<", "<=", ">", ">=", "==", "!="}); };
    Term term = sum();
    if (sees_comparison()) term = joined(term, &Parser::sum);
    if (sees_comparison())
      throw FormulaError(start_, "comparisons cannot be chained", "write a < b and b < c");
    return term;
  }

  Term component() {
    Term term = primary();
    while (accept(".")) {
      const Term part = terms_.component(term, token_, start_);
      advance();
      term = placed(part, term.begin);
    }
    return term;
  }

  Term primary() {
    const std::size_t begin = start_;
    const std::string_view word = token_;
    if (accept("(")) {
      const Term inner = nested(&Parser::disjunction);
      if (!accept(")")) expected("')'");
      return placed(inner, begin);
    }
    if (is_variable_name(word)) {
      advance();
      return placed(accept("(") ? call(word, begin) : variable(word, begin), begin);
    }
    if (word.empty() || (!is_digit(word[0]) && word[0] != '.') || word == ".") expected("a value");
    const std::optional<double> number = parse_number(word);
    if (!number) throw FormulaError(begin, in_quotes(word) + " is not a number");
    advance();
    return placed(terms_.number(*number), begin);
  }

  Term variable(std::string_view name, std::size_t place) {
    if (!terms_.has_sides(name)) return terms_.name(name, place);
    if (!accept(".") || !sees({"i", "j"})) {
      throw FormulaError(
          place, in_quotes(name) + " has a value at both ends of a pair",
          fmt::format("write {0}.i for the element's, or {0}.j for its neighbour's", name));
    }
    const Term side = terms_.name(fmt::format("{}.{}", name, token_), place);
    advance();
    return side;
  }

  Term call(std::string_view name, std::size_t place) {
    terms_.check_function(name, place);
    std::vector<Term> arguments;
    if (token_ != ")") {
      do {
        arguments.push_back(nested(&Parser::disjunction));
      } while (accept(","));
    }
    if (!accept(")")) expected("',' or ')'");
    return terms_.apply(name, arguments, place);
  }

  std::string_view text_;
  TermWriter terms_;
  std::string_view token_;  ///< Empty at the end.
  std::size_t start_ = 0;   ///< Of the token.
  std::size_t taken_ = 0;   ///< The end of the one before.
  int depth_ = 0;
};

}  // namespace

bool is_variable_name(std::string_view name) {
  return !name.empty() && is_letter(name.front()) && name != "and" && name != "or" &&
         name != "not" &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
}

Formula parse_formula(std::string_view text, std::span<const Variable> variables) {
  if (text.size() > longest_formula) {
    throw FormulaError(0, fmt::format("an expression is limited to {} bytes", longest_formula),
                       "split it among several nodes");
  }
  return Parser(text, variables).parse();
}

}  // namespace facetflow::internal
