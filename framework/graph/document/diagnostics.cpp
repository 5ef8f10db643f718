#include "facetflow/framework/graph/document/diagnostics.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

std::string list_of_mistakes(const std::vector<Diagnostic>& mistakes) {
  std::vector<std::string> lines;
  lines.reserve(mistakes.size());
  for (const Diagnostic& mistake : mistakes) lines.push_back(mistake.text());
  if (mistakes.size() >= bounds::mistakes)
    lines.emplace_back("too many mistakes; stopped checking");
  return join(lines, "\n");
}

}  // namespace

std::string Diagnostic::explanation() const {
  return fix.empty() ? message : message + "; " + fix;
}

std::string Diagnostic::text(std::string_view severity) const {
  return fmt::format("{}: {}: {}", where.text(), severity, explanation());
}

GraphError::GraphError(const std::vector<Diagnostic>& mistakes)
    : Error(list_of_mistakes(mistakes)),
      mistakes_(std::make_shared<const std::vector<Diagnostic>>(mistakes)) {}

void Diagnostics::error(const Location& where, std::string message, std::string fix) {
  const bool is_inside = where.origin && where.origin->kind == Origin::Kind::standard;
  const Location& outside = stand_in_.origin ? stand_in_ : node_;
  const Location& place = is_inside && outside.origin ? outside : where;
  // Several nodes of a standard graph may stumble over one setting.
  const bool known = std::ranges::any_of(mistakes_, [&](const Diagnostic& other) {
    return (other.message == message || (stand_in_.origin && place.begin.line > 0)) &&
           other.where.text() == place.text();
  });
  if (!known) mistakes_.push_back({place, std::move(message), std::move(fix)});
  if (mistakes_.size() >= bounds::mistakes) raise();
}

void Diagnostics::fatal(const Location& where, std::string message, std::string fix) {
  error(where, std::move(message), std::move(fix));
  raise();
}

void Diagnostics::throw_if_any() {
  if (!mistakes_.empty()) raise();
}

void Diagnostics::raise() {
  std::ranges::stable_sort(mistakes_, &Location::is_before, &Diagnostic::where);
  throw GraphError(mistakes_);
}

}  // namespace facetflow::internal
