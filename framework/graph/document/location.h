#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace facetflow::internal {

/// Where a piece of YAML came from: a file, a standard graph or the command line.
struct Origin {
  /// From the furthest from the user to the nearest.
  enum class Kind : std::uint8_t { standard, file, command_line };

  std::string name;
  std::filesystem::path folder;  ///< What its relative paths start from.
  Kind kind = Kind::file;
  /// As UTF-8. A file in that encoding is here byte for byte, with its mark and its line ends.
  std::string text;
};

/// A place between two characters of an Origin's text.
struct Position {
  std::size_t offset = 0;  ///< In bytes.
  int line = 0;            ///< From 1; 0 if the origin has no lines.
  int column = 0;          ///< From 1, in characters.

  /// One byte further in `text`.
  [[nodiscard]] Position next(std::string_view text) const;
};

/// The span of text in which something was written.
struct Location {
  std::shared_ptr<const Origin> origin;
  Position begin;
  Position end;

  /// "file:line:column" of its beginning.
  [[nodiscard]] std::string text() const;

  /// Where the byte at `offset` of this scalar was written.
  [[nodiscard]] Location within(std::string_view scalar, std::size_t offset) const;

  /// By file, and then by beginning.
  [[nodiscard]] bool is_before(const Location& other) const;
};

/// Where to report a clash between two places: at `other` only if that is nearer to the user.
Location blamed(const Location& usual, const Location& other);

}  // namespace facetflow::internal
