#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {
namespace {

/// The furthest that rounding to floats moves a vertex, in mean edge lengths.
double rounding_of_corners(const Export& job) {
  double lengths = 0;
  double worst = 0;
  for (std::size_t face = 0; face < job.file.face_count(); ++face) {
    const std::span<const Index> polygon = job.file.face(face);
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      const Point& point = job.points[polygon[k]];
      lengths += norm(point - job.points[polygon[(k + 1) % polygon.size()]]);
      worst = std::max(worst, rounding_to_floats(point));
    }
  }
  return worst > 0 ? worst / (lengths / static_cast<double>(job.file.corners.size())) : 0;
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

void write_binary_facets(const Export& job) {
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

std::string solid_line(std::string_view keyword, std::string_view name) {
  return fmt::format("{} {}\n", keyword, replace_all(printable(as_utf8(name)), "\n", " "));
}

}  // namespace

double rounding_to_floats(const Point& point) {
  return norm(point) > std::numeric_limits<float>::max() ? std::numeric_limits<double>::infinity()
                                                         : norm(point - rounded_to_floats(point));
}

bool writes_solids(const MeshFile& file, Encoding encoding) {
  return encoding == Encoding::ascii ||
         (encoding == Encoding::automatic && file.extension == ".stl" && !file.statements.empty());
}

StlWriter::StlWriter(const Export& job, std::size_t triangles, double rounding)
    : is_binary_(!writes_solids(job.file, job.encoding)) {
  if (is_binary_ && rounding > 1e-3) {
    is_binary_ = job.encoding == Encoding::binary;
    job.warn(is_binary_ ? "the single precision of binary STL visibly moves these vertices"
                        : "written as text, since the single precision of binary STL would visibly "
                          "move these vertices");
  }
  if (!is_binary_) {
    if (find_attribute(job.file.face_attributes, "stl_attribute") != nullptr)
      job.warn("text STL cannot hold the faces' colour bytes");
    const bool has_title = job.file.extension == ".stl" && !job.file.comments.empty();
    solid_ = has_title ? comment_lines(job.file).front() : "mesh";
    return;
  }
  std::string title = job.file.comments.empty() ? "" : job.file.comments.front();
  if (lowercase(title).starts_with("solid"))
    title.insert(0, "binary ");  // Or it would pass for text.
  title.resize(stl_header_bytes - sizeof(std::uint32_t), ' ');
  job.write(Bytes().text(title).binary(static_cast<std::uint32_t>(triangles)).view());
}

void StlWriter::add_faces(const Export& job) {
  if (is_binary_) {
    write_binary_facets(job);
    return;
  }
  std::size_t begin = 0;
  for (const Statement& statement : job.file.statements) {
    if (statement.keyword != "o") continue;
    add_to_solid(job, std::exchange(begin, statement.before_face), statement.before_face);
    finish(job);
    solid_ = statement.arguments;
  }
  add_to_solid(job, begin, job.file.face_count());
}

void StlWriter::add_to_solid(const Export& job, std::size_t begin, std::size_t end) {
  if (begin == end) return;
  if (!std::exchange(is_in_solid_, true)) job.write(solid_line("solid", solid_));
  write_facets(job, begin, end, [](const Facet& facet, std::size_t /*face*/, Bytes& lines) {
    lines.text("facet normal").spaced(facet[0]).text("\n outer loop\n");
    for (const Point& corner : std::span(facet).subspan(1))
      lines.text("  vertex").spaced(corner).text("\n");
    lines.text(" endloop\nendfacet\n");
  });
}

void StlWriter::finish(const Export& job) {
  if (std::exchange(is_in_solid_, false)) job.write(solid_line("endsolid", solid_));
}

void write_stl(const Export& job) {
  const double rounding = writes_solids(job.file, job.encoding) ? 0 : rounding_of_corners(job);
  StlWriter writer(job, job.file.triangle_count(), rounding);
  writer.add_faces(job);
  writer.finish(job);
}

}  // namespace facetflow::internal
