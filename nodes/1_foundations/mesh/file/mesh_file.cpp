#include "facetflow/nodes/mesh/file/mesh_file.h"

#include <algorithm>
#include <charconv>
#include <map>

#include <fmt/format.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

std::vector<Index> Statement::vertices() const {
  std::vector<Index> numbers;  // Readers leave them as "1 2" or "1/4 2/5".
  for (std::size_t at = 0; at < arguments.size();
       at = std::min(arguments.find(' ', at), arguments.size()) + 1) {
    std::from_chars(&arguments[at], arguments.data() + arguments.size(), numbers.emplace_back());
    --numbers.back();
  }
  return numbers;
}

Index MeshFile::row_of_stored(std::size_t number) const {
  const auto next = std::ranges::lower_bound(left_out, number);
  if (next != left_out.end() && *next == number) return no_index;
  return static_cast<Index>(number) - static_cast<Index>(next - left_out.begin());
}

std::size_t MeshFile::longest_face() const {
  Index longest = 0;
  for (std::size_t i = 0; i < face_count(); ++i)
    longest = std::max(longest, face_starts[i + 1] - face_starts[i]);
  return longest;
}

std::size_t MeshFile::triangle_count() const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < face_count(); ++i)
    count += std::max<Index>(face_starts[i + 1] - face_starts[i], 2) - 2;
  return count;
}

Buffer<Index> statements_in_force(const MeshFile& file, std::string_view keyword) {
  std::map<std::string_view, Index> firsts;
  Buffer<Index> by_face;
  Index current = no_index;
  for (Index i = 0; i < file.statements.size(); ++i) {
    if (file.statements[i].keyword != keyword) continue;
    by_face.resize(file.statements[i].before_face, current);
    current = firsts.emplace(file.statements[i].arguments, i).first->second;
  }
  by_face.resize(file.face_count(), current);
  return by_face;
}

MeshFile without_geometry(const MeshFile& file) {
  return {.extension = file.extension,
          .frame = file.frame,
          .arrays = file.arrays,
          .comments = file.comments,
          .material_libraries = file.material_libraries,
          .material_space = file.material_space,
          .textures = file.textures,
          .payload = file.payload.for_other_faces()};
}

void check_point(const Point& point, std::size_t vertex) {
  if (is_position(point)) return;
  throw Error(
      fmt::format("vertex {} is at ({}, {}, {}), but coordinates must be finite and within ±{}",
                  vertex, point.x, point.y, point.z, largest_coordinate));
}

void check_points(std::span<const Point> points) {
  const std::size_t bad =
      parallel_find(points.size(), [&](std::size_t i) { return !is_position(points[i]); });
  if (bad < points.size()) check_point(points[bad], bad);
}

}  // namespace facetflow::internal
