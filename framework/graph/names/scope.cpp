#include "facetflow/framework/graph/names/scope.h"

#include <array>

namespace facetflow::internal {
namespace {

/// The kinds of symbol that a spelling is meant for, in the order in which they hide each other.
std::array<Symbol::Kind, 2> kinds_spelt(bool with_dollar) {
  using enum Symbol::Kind;
  return with_dollar ? std::array{param, variable} : std::array{variable, node};
}

}  // namespace

bool Scope::declare(Symbol::Kind kind, const std::string& name, const Location& where) {
  return symbols_.try_emplace({kind, name}, Symbol{kind, name, prefix_ + name, where}).second;
}

const Symbol* Scope::own(Symbol::Kind kind, std::string_view name) const {
  const auto entry = symbols_.find({kind, std::string(name)});
  return entry != symbols_.end() ? &entry->second : nullptr;
}

const Symbol* Scope::find(std::string_view name, bool with_dollar) const {
  for (const bool spelling : {with_dollar, !with_dollar}) {
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer_) {
      for (const Symbol::Kind kind : kinds_spelt(spelling)) {
        if (const Symbol* symbol = scope->own(kind, name)) return symbol;
      }
    }
  }
  return nullptr;
}

std::vector<std::string> Scope::names(bool with_dollar) const {
  std::vector<std::string> all;
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer_) {
    for (const auto kind :
         {Symbol::Kind::variable, with_dollar ? Symbol::Kind::param : Symbol::Kind::node}) {
      for (const auto& [key, symbol] : scope->symbols_) {
        if (symbol.kind == kind) all.push_back(symbol.name);
      }
    }
  }
  return all;
}

}  // namespace facetflow::internal
