#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/scanner.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t title_bytes = 80;
constexpr std::size_t header_bytes = 84;
constexpr std::size_t facet_bytes = 50;

template <class T>
T load(std::string_view bytes, std::size_t at) {
  T value{};
  std::memcpy(&value, &bytes[at], sizeof value);
  return value;
}

std::size_t announced_facets(std::string_view bytes) {
  return load<std::uint32_t>(bytes, title_bytes);
}

/// Binary files often start with "solid" too, so the size decides, and then the content.
bool is_binary(std::string_view bytes) {
  if (bytes.size() < header_bytes) return false;
  if (bytes.size() == header_bytes + facet_bytes * announced_facets(bytes)) return true;
  const bool wide_text =
      bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
      bytes.substr(0, 4).find(std::string_view("s\0o", 3)) != std::string_view::npos;
  return !wide_text && bytes.substr(0, 2 * header_bytes).find('\0') != std::string_view::npos;
}

MeshFile parse_binary(std::string_view bytes, const Warn& warn) {
  const std::size_t room = (bytes.size() - header_bytes) / facet_bytes;
  // Programs that write to a stream cannot go back to fill in the count.
  const bool uncounted =
      announced_facets(bytes) == 0 && bytes.size() == header_bytes + facet_bytes * room;
  const std::size_t facets = uncounted ? room : announced_facets(bytes);
  if (facets > room || 3 * facets > most_corners) {
    throw ParseError::at_byte(
        title_bytes, fmt::format("the header announces {} faces, but the file has room for {}; "
                                 "it may be cut short",
                                 facets, room));
  }
  if (facets < room && warn) {
    warn(fmt::format("{} after the {} announced faces were ignored",
                     format_bytes(bytes.size() - header_bytes - facets * facet_bytes), facets));
  }
  MeshFile file;
  const std::string_view title = bytes.substr(0, title_bytes);
  const std::size_t title_end = title.find_last_not_of(std::string_view(" \0", 2));
  if (title_end != std::string_view::npos)
    file.comments.emplace_back(title.substr(0, title_end + 1));
  file.points.reserve(3 * facets);
  Attribute extra{.name = "stl_attribute", .type = ScalarType::uint16};
  for (std::size_t facet = 0, at = header_bytes; facet < facets; ++facet, at += facet_bytes) {
    for (const Vector& corner : load<std::array<Vector, 3>>(bytes, at + sizeof(Vector))) {
      if (!is_finite(corner)) {
        throw ParseError::at_byte(
            at, fmt::format("face {} has a coordinate that is not finite", facet));
      }
      file.points.push_back(corner.as<double>());
    }
    file.face_starts.push_back(static_cast<Index>(file.points.size()));
    extra.push_back(load<std::uint16_t>(bytes, at + 4 * sizeof(Vector)));
  }
  if (std::ranges::any_of(extra.bytes, [](char byte) { return byte != 0; })) {
    file.face_attributes.push_back(std::move(extra));
  }
  return file;
}

MeshFile parse_text(std::string_view bytes) {
  std::string storage;
  const std::string_view text = plain_text(bytes, storage);
  Scanner scanner(text, text, false);
  MeshFile file;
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
  const std::string ending =
      lowercase(text.substr(text.size() - std::min<std::size_t>(text.size(), 1024)));
  const bool closed =
      ending.find("endsolid") != std::string::npos || ending.find("end solid") != std::string::npos;
  if (file.points.size() != file.face_starts.back() || (!closed && !file.points.empty())) {
    scanner.fail("the file ends without 'endsolid'; it may be cut short");
  }
  // A single solid's name is a title, not a group.
  if (file.statements.size() == 1) {
    if (!file.statements[0].arguments.empty())
      file.comments.push_back(file.statements[0].arguments);
    file.statements.clear();
  }
  return file;
}

/// STL has no shared vertices, so equal points become one, numbered by first appearance.
void index_corners(MeshFile& file, bool weld) {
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

/// Whether rounding to float moves no vertex by more than a thousandth of the mean edge length.
bool floats_suffice(const Export& job) {
  double lengths = 0;
  double worst = 0;
  for (std::size_t face = 0; face < job.file.face_count(); ++face) {
    const std::span<const Index> polygon = job.file.face(face);
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      const Point& point = job.points[polygon[k]];
      if (norm(point) > std::numeric_limits<float>::max()) return false;
      lengths += norm(point - job.points[polygon[(k + 1) % polygon.size()]]);
      worst = std::max(worst, norm(point - rounded_to_floats(point)));
    }
  }
  return worst <= 1e-3 * lengths / static_cast<double>(job.file.corners.size());
}

using Facet = std::array<Point, 4>;  // The normal, then the corners.

void write_facets(const Export& job, std::size_t begin, std::size_t end,
                  const std::function<void(const Facet&, std::size_t, Bytes&)>& format) {
  write_rows(job, end - begin, [&](std::size_t row, Bytes& bytes) {
    const std::size_t face = begin + row;
    thread_local std::vector<Triangle> triangles;
    const std::span<const Index> polygon = job.file.face(face);
    triangulate(polygon, job.file.points, triangles);
    for (const auto& [i, j, k] : triangles) {
      const Point& a = job.points[polygon[i]];
      const Point& b = job.points[polygon[j]];
      const Point& c = job.points[polygon[k]];
      format({normalized(cross(b - a, c - a)), a, b, c}, face, bytes);
    }
  });
}

void write_binary(const Export& job) {
  std::string title = job.file.comments.empty() ? "" : job.file.comments.front();
  if (lowercase(title).starts_with("solid"))
    title.insert(0, "binary ");  // Or it would pass for text.
  title.resize(title_bytes, ' ');
  std::uint32_t facets = 0;
  for (std::size_t face = 0; face < job.file.face_count(); ++face) {
    facets += static_cast<std::uint32_t>(std::max<std::size_t>(job.file.face(face).size(), 2) - 2);
  }
  job.write(Bytes().text(title).binary(facets).view());
  const Attribute* extra = find_attribute(job.file.face_attributes, "stl_attribute");
  if (extra != nullptr && (extra->is_list() || extra->type != ScalarType::uint16)) extra = nullptr;
  write_facets(job, 0, job.file.face_count(),
               [&](const Facet& facet, std::size_t face, Bytes& bytes) {
                 for (const Point& point : facet) {
                   if (norm(point) > std::numeric_limits<float>::max())
                     throw Error("a coordinate is too large for binary STL");
                   bytes.binary(point.as<float>());
                 }
                 bytes.binary(static_cast<std::uint16_t>(extra != nullptr ? (*extra)[face] : 0));
               });
}

void write_solid(const Export& job, std::string_view name, std::size_t begin, std::size_t end) {
  if (begin == end) return;
  const std::string line = replace_all(printable(as_utf8(name)), "\n", " ");
  job.write(fmt::format("solid {}\n", line));
  write_facets(job, begin, end, [](const Facet& facet, std::size_t /*face*/, Bytes& lines) {
    lines.text("facet normal").spaced(facet[0]).text("\n outer loop\n");
    for (const Point& corner : std::span(facet).subspan(1))
      lines.text("  vertex").spaced(corner).text("\n");
    lines.text(" endloop\nendfacet\n");
  });
  job.write(fmt::format("endsolid {}\n", line));
}

void write_text(const Export& job) {
  if (find_attribute(job.file.face_attributes, "stl_attribute") != nullptr) {
    job.warn("text STL cannot hold the faces' colour bytes");
  }
  const bool has_title = job.file.extension == ".stl" && !job.file.comments.empty();
  std::string name = has_title ? comment_lines(job.file).front() : "mesh";
  std::size_t begin = 0;
  for (const Statement& statement : job.file.statements) {
    if (statement.keyword != "o") continue;
    write_solid(job, name, begin, statement.before_face);
    name = statement.arguments;
    begin = statement.before_face;
  }
  write_solid(job, name, begin, job.file.face_count());
}

}  // namespace

MeshFile parse_stl(std::string_view bytes, const Import& options) {
  MeshFile file = is_binary(bytes) ? parse_binary(bytes, options.warn) : parse_text(bytes);
  index_corners(file, options.weld);
  return file;
}

bool writes_solids(const MeshFile& file, Encoding encoding) {
  return encoding == Encoding::ascii ||
         (encoding == Encoding::automatic && file.extension == ".stl" && !file.statements.empty());
}

void write_stl(const Export& job) {
  bool binary = !writes_solids(job.file, job.encoding);
  if (binary && !floats_suffice(job)) {
    binary = job.encoding == Encoding::binary;
    job.warn(binary ? "the single precision of binary STL visibly moves these vertices"
                    : "written as text, since the single precision of binary STL would visibly "
                      "move these vertices");
  }
  if (binary) {
    write_binary(job);
  } else {
    write_text(job);
  }
}

}  // namespace facetflow::internal
