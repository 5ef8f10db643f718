#include "facetflow/nodes/io/stream/write_spooled.h"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/stream/look_up.h"
#include "facetflow/nodes/io/stream/tally.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/coincident.h"

namespace facetflow::internal {
namespace {

/// Leaves each distinct value once.
void share_equal_values(CornerValues& corners) {
  Buffer<Index> places = first_coincident(corners.values);
  Index kept = 0;
  for (Index i = 0; i < places.size(); ++i) {
    if (places[i] == i) corners.values[kept] = corners.values[i];
    places[i] = places[i] == i ? kept++ : places[places[i]];
  }
  corners.values.resize(kept);
  for (Index& index : corners.indices) index = index != no_index ? places[index] : no_index;
}

class PieceWriter {
 public:
  PieceWriter(const SpooledFile& file, const Format& format, const Workspace& workspace,
              const Progress& progress)
      : file_(&file),
        format_(&format),
        workspace_(&workspace),
        progress_(&progress),
        outline_(with_textures_for(format, file.outline, [](const std::string&) {
                 }).value_or(file.outline)) {}

  [[nodiscard]] const MeshFile& outline() const { return outline_; }

  void write_ply(const Export& job) const {
    const PlyTotals totals{file_->vertices.rows(), file_->faces.rows(), file_->longest_face,
                           file_->has_large_uvs};
    write_ply_header(job.of(outline_), totals);
    const auto write = [&](std::size_t, const MeshFile& rows) {
      write_ply_rows(job.of(rows), totals);
    };
    each(file_->vertices, 0, 0.5, write);
    PieceTable faces = file_->faces;
    WarningTally tally;
    if (file_->outline.extension == ".obj") tie_textures_for_ply(faces, tally);
    each(faces, 0.5, 1, write);
    tally.report(0, "piece of the file", job.warn);
    for (const PieceTable& element : file_->elements) each(element, 1, 1, write);
  }

  void write_obj(const Export& job) const {
    write_obj_header(job.of(outline_));
    each(file_->vertices, 0, 0.4,
         [&](std::size_t, const MeshFile& rows) { write_obj_vertices(job.of(rows)); });
    const auto uv_indices = write_corner_values(
        file_->uvs, &MeshFile::uvs, uv_list(outline_) != nullptr, !uv_columns(outline_).empty(),
        corner_uvs, std::bind_front(write_obj_uvs, job));
    const auto normal_indices = write_corner_values(
        file_->normals, &MeshFile::normals, !outline_.normals.empty(),
        !normal_columns(outline_.vertex_attributes).empty(),
        [](const MeshFile& rows) { return corner_normals(rows, rows.points); },
        std::bind_front(write_obj_normals, job));

    std::string material;
    each(file_->faces, 0.4, 1, [&](std::size_t piece, MeshFile& rows) {
      if (!file_->outline.textures.empty()) name_materials(rows, material);
      write_obj_faces(job.of(rows), uv_indices(piece, rows), normal_indices(piece, rows));
    });
  }

  void write_stl(const Export& job, double edge) const {
    double rounding = 0;
    PieceTable vertices = file_->vertices;
    std::mutex mutex;
    vertices.amend([&](std::size_t piece, const MeshFile& rows) {
      double own = 0;
      for (std::size_t row = 0; row < rows.points.size(); ++row) {
        if (file_->used[file_->vertices.first_row(piece) + row])
          own = std::max(own, rounding_to_floats(rows.points[row]));
      }
      const std::scoped_lock lock(mutex);
      rounding = std::max(rounding, own);
    });
    const CornerLookup points(
        vertices, file_->faces, [](const MeshFile& rows) -> auto& { return rows.corners; },
        *workspace_);
    PieceTable faces = file_->faces;
    faces.amend([&](std::size_t piece, MeshFile& rows) {
      rows.points = points.values(piece, rows);
      std::iota(rows.corners.begin(), rows.corners.end(), 0);
    });
    StlWriter writer(job.of(outline_), file_->triangles, rounding > 0 ? rounding / edge : 0);
    each(faces, 0.3, 1, [&](std::size_t, const MeshFile& rows) { writer.add_faces(job.of(rows)); });
    writer.finish(job);
  }

 private:
  /// In order, while the next ones are loaded. The pass makes this share of the progress.
  void each(const PieceTable& pieces, double from, double to,
            const std::function<void(std::size_t, MeshFile&)>& write) const {
    run_in_order(pieces.size(), [&](std::size_t piece) -> Finish {
      return [&, piece, rows = std::make_shared<MeshFile>(pieces[piece])] {
        write(piece, *rows);
        if (*progress_)
          (*progress_)(std::lerp(
              from, to, static_cast<double>(piece + 1) / static_cast<double>(pieces.size())));
      };
    });
  }

  /// Each piece of an OBJ file gets the material that is in force at its start, and its own texture
  /// coordinates. It can then be treated as a whole file is.
  void tie_textures_for_ply(PieceTable& faces, WarningTally& tally) const {
    if (file_->uvs.rows() == 0 && outline_.textures.empty()) return;
    std::vector<std::vector<Statement>> in_force(1);
    each(faces, 0.5, 0.5, [&](std::size_t, const MeshFile& rows) {
      in_force.push_back(in_force.back());
      for (const Statement& statement : rows.statements) {
        if (statement.keyword == "usemtl") in_force.back() = {{0, "usemtl", statement.arguments}};
      }
    });
    const CornerLookup uvs(
        file_->uvs, faces, [](const MeshFile& rows) -> auto& { return rows.uvs.indices; },
        *workspace_);
    faces.amend([this, in_force, uvs, &tally](std::size_t piece, MeshFile& rows) {
      rows.uvs = uvs.corner_values(piece, rows);
      rows.statements.insert(rows.statements.begin(), in_force[piece].begin(),
                             in_force[piece].end());
      rows.material_libraries = file_->outline.material_libraries;
      if (auto tied = with_textures_for(*format_, rows, tally.for_part(piece)))
        rows = std::move(*tied);
      conform(rows.face_attributes, rows.face_count(), outline_.face_attributes);
    });
  }

  /// For faces of a PLY file. `material` is the one that is in force.
  void name_materials(MeshFile& rows, std::string& material) const {
    rows.textures = file_->outline.textures;
    if (auto tied = with_textures_for(*format_, rows, {})) rows = std::move(*tied);
    std::erase_if(rows.statements, [&](const Statement& statement) {
      return std::exchange(material, statement.arguments) == statement.arguments;
    });
  }

  /// Writes texture coordinates or normals: those of a table, or else what `values_of` finds in the
  /// pieces of faces or of vertices. It returns what gives a piece of faces its indices.
  std::function<Buffer<Index>(std::size_t, const MeshFile&)> write_corner_values(
      const PieceTable& table, CornerValues MeshFile::* own, bool faces_have_them,
      bool vertices_have_them, CornerValues (*values_of)(const MeshFile&),
      const std::function<void(std::span<const Point>)>& write) const {
    each(table, 0.4, 0.4, [&](std::size_t, const MeshFile& rows) { write(rows.points); });
    if (table.rows() > 0 || !(faces_have_them || vertices_have_them))
      return [own](std::size_t, const MeshFile& rows) { return (rows.*own).indices; };
    if (!faces_have_them) {
      each(file_->vertices, 0.4, 0.4,
           [&](std::size_t, const MeshFile& rows) { write(values_of(rows).values); });
      return [](std::size_t, const MeshFile& rows) { return rows.corners; };
    }
    const auto shared_in = [values_of](const MeshFile& rows) {
      CornerValues corners = values_of(rows);
      share_equal_values(corners);
      return corners;
    };
    std::vector<Index> firsts{0};
    each(file_->faces, 0.4, 0.4, [&](std::size_t, const MeshFile& rows) {
      const Buffer<Point> values = shared_in(rows).values;
      write(values);
      firsts.push_back(firsts.back() + static_cast<Index>(values.size()));
    });
    return [=](std::size_t piece, const MeshFile& rows) {
      Buffer<Index> indices = shared_in(rows).indices;
      for (Index& index : indices) index += index != no_index ? firsts[piece] : 0;
      return indices;
    };
  }

  const SpooledFile* file_;
  const Format* format_;
  const Workspace* workspace_;
  const Progress* progress_;
  MeshFile outline_;
};

}  // namespace

void write_spooled(const SpooledFile& file, double edge, const std::filesystem::path& path,
                   const WriteOptions& options, const Workspace& workspace,
                   const Progress& progress) {
  const Format& format = format_of(path);
  const PieceWriter writer(file, format, workspace, progress);
  write_with_companions(path, options, [&](const Export& job) {
    if (format.extension == ".obj") writer.write_obj(job);
    if (format.extension == ".ply") writer.write_ply(job);
    if (format.extension == ".stl") writer.write_stl(job, edge);
  });
  warn_of_losses(writer.outline(), path, options);
}

}  // namespace facetflow::internal
