#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/error.h"

namespace facetflow::internal {

/// Where a piece of YAML came from: a file, a standard graph or the command line.
struct Origin {
  /// From the furthest from the user to the nearest.
  enum class Kind : std::uint8_t { standard, file, command_line };

  std::string name;
  std::filesystem::path folder;  ///< What its relative paths start from.
  Kind kind = Kind::file;
  std::string text;  ///< As it was parsed.
};

struct Location {
  std::shared_ptr<const Origin> origin;
  int line = 0;  ///< From 1; 0 if the origin has no lines.
  int column = 0;

  /// "file:line:column".
  [[nodiscard]] std::string text() const;

  /// Where the byte at `offset` of the scalar that starts here was written.
  [[nodiscard]] Location within(std::string_view scalar, std::size_t offset) const;
};

/// Where to report a clash between two places: at `other` only if that is nearer to the user.
const Location& blamed(const Location& usual, const Location& other);

struct Diagnostic {
  Location where;
  std::string message;
  std::string fix;

  /// "file:line:column: error: message; fix".
  [[nodiscard]] std::string text(std::string_view severity = "error") const;
};

/// Mistakes in a graph or in the command that runs it. what() lists them, one to a line.
class GraphError : public Error {
 public:
  explicit GraphError(const std::vector<Diagnostic>& mistakes);
};

/// Gathers mistakes, so that all of them are reported at once.
class Diagnostics {
 public:
  /// A mistake that is met twice, as in a sub-graph used twice, is kept once.
  /// @throws GraphError when there are too many to be of use.
  void error(const Location& where, std::string message, std::string fix = {});

  /// Records a mistake that ends the checking.
  [[noreturn]] void fatal(const Location& where, std::string message, std::string fix = {});

  /// @throws GraphError with the mistakes in file order, if there are any.
  void throw_if_any();
  [[nodiscard]] bool any() const { return !mistakes_.empty(); }

 private:
  [[noreturn]] void raise();

  std::vector<Diagnostic> mistakes_;
};

}  // namespace facetflow::internal
