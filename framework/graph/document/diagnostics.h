#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/framework/graph/document/location.h"

namespace facetflow::internal {

struct Diagnostic {
  Location where;
  std::string message;
  std::string fix;

  /// "message; fix".
  [[nodiscard]] std::string explanation() const;
  /// "file:line:column: error: message; fix".
  [[nodiscard]] std::string text(std::string_view severity = "error") const;
};

/// Mistakes in a graph or in the command that runs it. what() lists them, one to a line.
class GraphError : public Error {
 public:
  explicit GraphError(const std::vector<Diagnostic>& mistakes);

  [[nodiscard]] const std::vector<Diagnostic>& mistakes() const { return *mistakes_; }

 private:
  std::shared_ptr<const std::vector<Diagnostic>> mistakes_;
};

/// Gathers mistakes, so that all of them are reported at once.
class Diagnostics {
 public:
  /// A mistake that is met twice, as in a sub-graph used twice, is kept once.
  /// @throws GraphError when there are too many to be of use.
  void error(const Location& where, std::string message, std::string fix = {});

  /// Records a mistake that ends the checking.
  [[noreturn]] void fatal(const Location& where, std::string message, std::string fix = {});

  /// While a standard graph is checked for an author's node: that node's place, which then stands
  /// in for those inside. Otherwise none. Returns the one before.
  Location stand_in(Location node) { return std::exchange(stand_in_, std::move(node)); }

  /// The same for any node of the author's, which may be handed a default that a standard graph has
  /// written. It counts only where there is no other.
  Location at_node(Location node) { return std::exchange(node_, std::move(node)); }

  [[nodiscard]] bool any() const { return !mistakes_.empty(); }

  /// @throws GraphError with the mistakes in file order, if there are any.
  void throw_if_any();
  /// The same where there must be some.
  [[noreturn]] void raise();

 private:
  std::vector<Diagnostic> mistakes_;
  Location stand_in_;
  Location node_;
};

}  // namespace facetflow::internal
