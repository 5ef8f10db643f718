#include "facetflow/nodes/io/values.h"

#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// A double does not hold every whole number of 64 bits.
template <class T>
bool read_long(Scanner& scanner, Attribute& column) {
  Scanner ahead = scanner;
  const std::string_view word = ahead.word();
  T value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return false;
  column.bytes.resize(column.bytes.size() + sizeof value);
  std::memcpy(&column.bytes[column.bytes.size() - sizeof value], &value, sizeof value);
  scanner = ahead;
  return true;
}

/// With fewer than 17 digits, it may be rounded up beyond the range.
bool spells_largest_double(std::string_view word) {
  const std::size_t exponent = word.find_first_of("eE");
  return exponent != std::string_view::npos && parse_number(word.substr(exponent + 1)) == 308 &&
         std::abs(parse_number(word.substr(0, exponent)).value_or(2)) <= 1.8;
}

}  // namespace

bool read_value(Scanner& scanner, Attribute& column) {
  if (column.type == ScalarType::int64 && read_long<std::int64_t>(scanner, column)) return true;
  if (column.type == ScalarType::uint64 && read_long<std::uint64_t>(scanner, column)) return true;
  Scanner ahead = scanner;
  double value = ahead.any_number("a number");
  if (std::isinf(value) && spells_largest_double(Scanner(scanner).word()))
    value = std::copysign(std::numeric_limits<double>::max(), value);
  if (!fits(column.type, value)) return false;
  column.push_back(value);
  scanner = ahead;
  return true;
}

void swap_bytes(Attribute& column) {
  const auto size = static_cast<std::ptrdiff_t>(size_of(column.type));
  for (auto value = column.bytes.begin(); value != column.bytes.end(); value += size)
    std::reverse(value, value + size);
}

void settle_points(MeshFile& file, const Warn& warn, std::span<const BadPoint> places) {
  Buffer<Point>& points = file.points;
  const auto is_bad = [&](std::size_t vertex) { return !is_position(points[vertex]); };
  if (parallel_find(points.size(), is_bad) == points.size()) return;
  std::vector<bool> needed(points.size(), file.corners.empty());
  for (const Index vertex : file.corners) needed[vertex] = true;
  for (const Statement& statement : file.statements) {
    if (!statement.is_line()) continue;
    for (const Index vertex : statement.vertices()) needed[vertex] = true;
  }
  for (auto [vertex, place] : places) {
    if (needed[vertex]) place.point("a coordinate");
  }
  const bool has_stand_in = !file.corners.empty() && !is_bad(file.corners[0]);
  std::size_t settled = 0;
  for (std::size_t vertex = 0; vertex < points.size(); ++vertex) {
    if (needed[vertex] || !is_bad(vertex)) continue;
    points[vertex] = has_stand_in ? points[file.corners[0]] : Point{};
    ++settled;
  }
  check_points(points);
  warn_of_settled_points(settled, file.corners[0], warn);
}

void warn_of_settled_points(std::size_t count, Index stand_in, const Warn& warn) {
  if (!warn) return;
  warn(fmt::format("putting {} without a finite position at vertex {}",
                   count_of(count, "unused vertex", "unused vertices"), stand_in));
}

void warn_of_colors(std::size_t count, const Warn& warn) {
  if (count > 0 && warn)
    warn("going on without " + count_of(count, "colour that is", "colours that are") +
         " not finite");
}

void add_strip(std::span<const Index> strip, MeshFile& file) {
  if (file.corners.size() + 3 * strip.size() > most_corners)
    throw ParseError("the mesh has too many faces");
  for (std::size_t i = 0; i + 2 < strip.size(); ++i) {
    const Triangle corners{strip[i + i % 2], strip[i + 1 - i % 2], strip[i + 2]};
    if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) continue;
    file.corners.insert(file.corners.end(), corners.begin(), corners.end());
    file.close_face();
  }
}

}  // namespace facetflow::internal
