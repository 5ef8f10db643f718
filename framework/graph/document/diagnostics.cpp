#include "facetflow/framework/graph/document/diagnostics.h"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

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

std::string Location::text() const {
  return line > 0 ? fmt::format("{}:{}:{}", origin->name, line, column) : origin->name;
}

// Quotes, escapes, folding and indents only add to what a scalar says, so its characters are found
// one after another. Blanks may have been line ends.
Location Location::within(std::string_view scalar, std::size_t offset) const {
  const std::string_view source = origin->text;
  Location at{origin, 1, 1};
  std::size_t byte = 0;
  const auto advance = [&] {
    at.line += source[byte] == '\n' ? 1 : 0;
    at.column = source[byte] == '\n' ? 1 : at.column + (starts_character(source[byte]) ? 1 : 0);
    ++byte;
  };
  while (byte < source.size() && std::pair(at.line, at.column) < std::pair(line, column)) advance();
  for (std::size_t i = 0; i < scalar.size(); ++i) {
    if (trim(scalar.substr(i, 1)).empty()) continue;
    while (byte < source.size() && source[byte] != scalar[i]) advance();
    if (byte == source.size()) return *this;
    if (i >= offset) break;
    advance();
  }
  return line > 0 ? at : *this;
}

const Location& blamed(const Location& usual, const Location& other) {
  return other.origin && other.origin->kind > usual.origin->kind ? other : usual;
}

std::string Diagnostic::text(std::string_view severity) const {
  return fmt::format("{}: {}: {}{}{}", where.text(), severity, message, fix.empty() ? "" : "; ",
                     fix);
}

GraphError::GraphError(const std::vector<Diagnostic>& mistakes)
    : Error(list_of_mistakes(mistakes)) {}

void Diagnostics::error(const Location& where, std::string message, std::string fix) {
  const bool known = std::ranges::any_of(mistakes_, [&](const Diagnostic& other) {
    return other.message == message && other.where.text() == where.text();
  });
  if (!known) mistakes_.push_back({where, std::move(message), std::move(fix)});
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
  std::ranges::stable_sort(mistakes_, {}, [](const Diagnostic& mistake) {
    return std::tie(mistake.where.origin->name, mistake.where.line, mistake.where.column);
  });
  throw GraphError(mistakes_);
}

}  // namespace facetflow::internal
