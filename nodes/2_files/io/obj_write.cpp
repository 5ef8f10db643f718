#include <algorithm>

#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

void write_statements(std::span<const Statement> statements, std::size_t face, Bytes& lines) {
  for (const Statement& statement :
       std::ranges::equal_range(statements, face, {}, &Statement::before_face)) {
    lines.text(statement.keyword).text(statement.arguments.empty() ? "" : " ");
    lines.text(statement.arguments).text("\n");
  }
}

}  // namespace

void write_obj_header(const Export& job) {
  write_comments(job, "# ");
  for (const Companion& library : job.file.material_libraries) {
    std::string name =
        job.companions != nullptr ? job.companions->add_library(library) : library.reference;
    std::ranges::replace(name, '\r', ' ');  // A stray one would end the line.
    job.write("mtllib " + name + "\n");
  }
}

void write_obj_vertices(const Export& job) {
  const Colors colors(job.file.vertex_attributes);
  const auto weights = find_attributes(job.file.vertex_attributes, {"obj_weight"});
  write_rows(job, job.points.size(), [&](std::size_t row, Bytes& line) {
    line.text("v").spaced(job.points[row]);
    if (colors && colors.has(row)) {
      // Readers take only three fractions.
      for (std::size_t channel = 0; channel < 3; ++channel) {
        const double fraction = std::clamp(colors.fraction(row, channel), 0.0, 1.0);
        if (colors.columns()[channel]->type == ScalarType::float64 && colors.full() == 1) {
          line.spaced(fraction);
        } else {
          line.spaced(static_cast<float>(fraction));
        }
      }
    } else if (!weights.empty() && is_coordinate((*weights[0])[row])) {
      line.spaced((*weights[0])[row]);
    }
    line.text("\n");
  });
}

void write_obj_uvs(const Export& job, std::span<const Point> uvs) {
  const bool has_depth = std::ranges::any_of(uvs, [](const Point& uv) { return uv.z != 0; });
  write_rows(job, uvs.size(), [&](std::size_t row, Bytes& line) {
    line.text("vt").spaced(uvs[row].x).spaced(uvs[row].y);
    if (has_depth) line.spaced(uvs[row].z);
    line.text("\n");
  });
}

void write_obj_normals(const Export& job, std::span<const Point> normals) {
  write_rows(job, normals.size(), [&](std::size_t row, Bytes& line) {
    line.text("vn").spaced(normals[row]).text("\n");
  });
}

void write_obj_faces(const Export& job, std::span<const Index> uvs,
                     std::span<const Index> normals) {
  const MeshFile& file = job.file;
  write_rows(job, file.face_count() + 1, [&](std::size_t face, Bytes& line) {
    write_statements(file.statements, face, line);
    if (face == file.face_count()) return;
    line.text("f");
    for (Index corner = file.face_starts[face]; corner < file.face_starts[face + 1]; ++corner) {
      const Index uv = uvs.empty() ? no_index : uvs[corner];
      const Index normal = normals.empty() ? no_index : normals[corner];
      line.spaced(file.corners[corner] + 1);
      if (uv != no_index) line.text("/").number(uv + 1);
      if (normal != no_index) line.text(uv != no_index ? "/" : "//").number(normal + 1);
    }
    line.text("\n");
  });
}

void write_obj(const Export& job) {
  write_obj_header(job);
  write_obj_vertices(job);
  const CornerValues uvs = corner_uvs(job.file);
  write_obj_uvs(job, uvs.values);
  const CornerValues normals = corner_normals(job.file, job.points);
  write_obj_normals(job, normals.values);
  write_obj_faces(job, uvs.indices, normals.indices);
}

}  // namespace facetflow::internal
