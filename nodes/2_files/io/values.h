#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/io/scanner.h"

/// The numbers of a file, as several readers take them.
namespace facetflow::internal {

/// Adds the scanner's next number to a column, exactly. Returns false, and leaves both as they
/// were, if the column's type cannot hold it. @throws ParseError if it is no number.
bool read_value(Scanner& scanner, Attribute& column);

/// Between big-endian and the machine's order.
void swap_bytes(Attribute& column);

/// Where a text file gives a vertex something that is no coordinate.
struct BadPoint {
  std::size_t vertex;
  Scanner place;
};

/// Reads three numbers, and notes in `bad` if they are no position.
inline Point read_point(Scanner& scanner, std::size_t vertex, std::vector<BadPoint>& bad) {
  const Scanner place = scanner;
  const Point point{scanner.any_number("a coordinate"), scanner.any_number("a coordinate"),
                    scanner.any_number("a coordinate")};
  if (!is_position(point)) bad.push_back({vertex, place});
  return point;
}

/// Depth cameras write NaN for the pixels that they missed. Where no face or line uses such a
/// vertex, it is put at one that is used, with a warning, so that the numbering holds.
/// @throws ParseError for any other, with its place if `places` has that.
void settle_points(MeshFile& file, const Warn& warn, std::span<const BadPoint> places = {});

void warn_of_settled_points(std::size_t count, Index stand_in, const Warn& warn);

/// Says how many colours were not finite, if any.
void warn_of_colors(std::size_t count, const Warn& warn);

/// Adds the triangles of a strip, without those that only stitch its runs together.
void add_strip(std::span<const Index> strip, MeshFile& file);

}  // namespace facetflow::internal
