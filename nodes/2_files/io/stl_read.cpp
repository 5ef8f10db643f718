#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/scanner.h"
#include "facetflow/nodes/mesh/file/coincident.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t title_bytes = stl_header_bytes - sizeof(std::uint32_t);

template <class T>
T load(std::string_view bytes, std::size_t at) {
  T value{};
  std::memcpy(&value, &bytes[at], sizeof value);
  return value;
}

std::size_t announced_facets(std::string_view bytes) {
  return load<std::uint32_t>(bytes, title_bytes);
}

bool ends_its_solid(std::string_view text) {
  const std::string ending =
      lowercase(text.substr(text.size() - std::min<std::size_t>(text.size(), 1024)));
  return ending.find("endsolid") != std::string::npos ||
         ending.find("end solid") != std::string::npos;
}

}  // namespace

// Binary files often start with "solid" too, so the size decides, and then the content.
bool is_binary_stl(std::string_view start, std::size_t file_size) {
  if (file_size < stl_header_bytes) return false;
  if (file_size == stl_header_bytes + stl_facet_bytes * announced_facets(start)) return true;
  const bool wide_text =
      start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF") ||
      start.substr(0, 4).find(std::string_view("s\0o", 3)) != std::string_view::npos;
  return !wide_text && start.substr(0, 2 * stl_header_bytes).find('\0') != std::string_view::npos;
}

std::size_t parse_stl_header(std::string_view start, std::size_t file_size, const Warn& warn,
                             MeshFile& file) {
  const std::size_t room = (file_size - stl_header_bytes) / stl_facet_bytes;
  // Programs that write to a stream cannot go back to fill in the count.
  const bool uncounted =
      announced_facets(start) == 0 && file_size == stl_header_bytes + stl_facet_bytes * room;
  const std::size_t facets = uncounted ? room : announced_facets(start);
  if (facets > room || 3 * facets > most_corners) {
    throw ParseError::at_byte(
        title_bytes, fmt::format("the header announces {} faces, but the file has room for {}; "
                                 "it may be cut short",
                                 facets, room));
  }
  if (facets < room && warn) {
    warn(fmt::format("{} after the {} announced faces were ignored",
                     format_bytes(file_size - stl_header_bytes - facets * stl_facet_bytes),
                     facets));
  }
  const std::string_view title = start.substr(0, title_bytes);
  const std::size_t title_end = title.find_last_not_of(std::string_view(" \0", 2));
  if (title_end != std::string_view::npos)
    file.comments.emplace_back(title.substr(0, title_end + 1));
  return facets;
}

void parse_binary_facets(std::string_view bytes, std::size_t first_facet, MeshFile& file) {
  file.points.reserve(3 * (bytes.size() / stl_facet_bytes));
  Attribute extra{.name = "stl_attribute", .type = ScalarType::uint16};
  for (std::size_t facet = first_facet, at = 0; at < bytes.size(); ++facet, at += stl_facet_bytes) {
    for (const Vector& corner : load<std::array<Vector, 3>>(bytes, at + sizeof(Vector))) {
      if (!is_finite(corner)) {
        throw ParseError::at_byte(
            stl_header_bytes + facet * stl_facet_bytes,
            fmt::format("face {} has a coordinate that is not finite", facet));
      }
      file.points.push_back(corner.as<double>());
    }
    file.face_starts.push_back(static_cast<Index>(file.points.size()));
    extra.push_back(load<std::uint16_t>(bytes, at + 4 * sizeof(Vector)));
  }
  if (std::ranges::any_of(extra.bytes, [](char byte) { return byte != 0; }))
    file.face_attributes.push_back(std::move(extra));
}

void parse_text_facets(std::string_view text, bool ends_file, MeshFile& file) {
  Scanner scanner(text, text, false);
  while (scanner.find_line()) {
    const Scanner before = scanner;
    const std::string keyword = lowercase(scanner.word());
    if (keyword == "vertex") {
      file.points.push_back(scanner.point("a coordinate"));
    } else if (keyword == "endloop") {
      if (file.points.size() < file.face_starts.back() + 3)
        scanner.fail("this face has fewer than 3 vertices");
      if (file.points.size() > most_corners) scanner.fail("the mesh has too many faces");
      file.face_starts.push_back(static_cast<Index>(file.points.size()));
      if (file.face_count() % default_grain == 0) check_cancelled();
    } else if (keyword == "normal") {
      for (int i = 0; i < 3; ++i) scanner.word();
    } else if (keyword == "solid") {
      file.statements.push_back(
          {static_cast<Index>(file.face_count()), "o", std::string(scanner.rest_of_line())});
    } else if (keyword == "endsolid" || keyword == "end") {
      scanner.skip_line();
    } else if (keyword != "facet" && keyword != "outer" && keyword != "loop" &&
               keyword != "endfacet") {
      before.expected("an STL keyword such as 'facet' or 'vertex'");
    }
  }
  if (file.points.size() != file.face_starts.back() ||
      (ends_file && !file.points.empty() && !ends_its_solid(text)))
    scanner.fail("the file ends without 'endsolid'; it may be cut short");
}

void take_solid_for_title(MeshFile& file) {
  if (file.statements.size() != 1) return;
  if (!file.statements[0].arguments.empty()) file.comments.push_back(file.statements[0].arguments);
  file.statements.clear();
}

void index_stl_corners(MeshFile& file, bool weld) {
  const Buffer<Index> first = weld ? first_coincident(file.points) : Buffer<Index>();
  file.corners.resize(file.points.size());
  Index count = 0;
  for (Index corner = 0; corner < file.corners.size(); ++corner) {
    const bool is_new = !weld || first[corner] == corner;
    if (is_new) file.points[count] = file.points[corner];
    file.corners[corner] = is_new ? count++ : file.corners[first[corner]];
  }
  file.points.resize(count);
  file.points.shrink_to_fit();
}

MeshFile parse_stl(std::string_view bytes, const Import& options) {
  MeshFile file;
  if (is_binary_stl(bytes, bytes.size())) {
    const std::size_t facets = parse_stl_header(bytes, bytes.size(), options.warn, file);
    parse_binary_facets(bytes.substr(stl_header_bytes, facets * stl_facet_bytes), 0, file);
  } else {
    std::string storage;
    parse_text_facets(plain_text(bytes, storage), true, file);
    take_solid_for_title(file);
  }
  index_stl_corners(file, options.weld);
  return file;
}

}  // namespace facetflow::internal
