#include "facetflow/nodes/io/stream/spooler.h"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Without their rows.
std::vector<Attribute> columns_like(const std::vector<Attribute>& attributes) {
  const bool reaches_255 = Colors(attributes).full() == 255;
  std::vector<Attribute> columns;
  unite_columns(columns, attributes);
  for (Attribute& column : columns) column.reaches_255 = reaches_255;
  return columns;
}

void add_outline_face(MeshFile& outline, std::initializer_list<Index> corners) {
  outline.corners.insert(outline.corners.end(), corners);
  outline.close_face();
}

}  // namespace

/// What one piece tells of the whole file.
struct Spooler::Traits {
  explicit Traits(const MeshFile& piece)
      : vertex_columns(columns_like(piece.vertex_attributes)),
        face_columns(columns_like(piece.face_attributes)),
        statements(piece.statements),
        faces(piece.face_count()),
        triangles(piece.triangle_count()),
        longest_face(piece.longest_face()),
        has_bad_points(!std::ranges::all_of(piece.points, is_position)),
        is_opaque(Colors(piece.vertex_attributes).is_opaque()),
        has_large_uvs(internal::has_large_uvs(piece.uvs.values)),
        has_uv_indices(!piece.uvs.empty()),
        has_normal_indices(!piece.normals.empty()),
        has_other_normal_indices(piece.normals.indices != piece.corners) {}

  std::vector<Attribute> vertex_columns;
  std::vector<Attribute> face_columns;
  std::vector<Statement> statements;
  std::size_t faces;
  std::size_t triangles;
  std::size_t longest_face;
  bool has_bad_points;
  bool is_opaque;
  bool has_large_uvs;
  bool has_uv_indices;
  bool has_normal_indices;
  bool has_other_normal_indices;
};

Finish Spooler::add_table(PieceTable& table, const MeshFile& piece, std::size_t rows) {
  if (rows == 0 && piece.statements.empty()) return [] {};
  return [&table, stashed = Stashed<MeshFile>(spool_, piece), rows] { table.add(stashed, rows); };
}

Finish Spooler::add(MeshFile piece) {
  const Traits traits(piece);
  for (const Index vertex : piece.corners) file_.used.set(vertex);
  const auto add_points = [this](PieceTable& table, Buffer<Point>& points,
                                 std::vector<Attribute> columns) {
    const std::size_t rows = points.size();
    return add_table(table,
                     {.points = std::exchange(points, {}), .vertex_attributes = std::move(columns)},
                     rows);
  };
  const std::array steps{
      add_points(file_.vertices, piece.points, std::exchange(piece.vertex_attributes, {})),
      add_points(file_.uvs, piece.uvs.values, {}),
      add_points(file_.normals, piece.normals.values, {}),
      add_table(file_.faces, piece, piece.face_count())};
  return [this, traits, steps] {
    note(traits);
    for (const Finish& step : steps) step();
  };
}

Finish Spooler::add_element(std::size_t number, Element rows) {
  const std::size_t count = rows.rows;
  const std::vector<Attribute> columns = columns_like(rows.attributes);
  const Stashed<MeshFile> stashed(spool_, {.elements = {std::move(rows)}});
  return [=, this] {
    file_.elements.resize(head.elements.size());
    file_.elements[number].add(stashed, count);
    unite_columns(head.elements[number].attributes, columns);
  };
}

void Spooler::note(const Traits& traits) {
  unite_columns(vertex_columns_, traits.vertex_columns);
  unite_columns(face_columns_, traits.face_columns);
  for (const Statement& statement : traits.statements) {
    const bool is_material = statement.keyword == "usemtl";
    if (is_material && file_.faces.rows() + statement.before_face == 0)
      starts_without_material_ = false;
    const bool is_off = statement.arguments == "off" || statement.arguments == "0";
    kinds_of_statement_.try_emplace(
        {statement.keyword, is_material || is_off ? statement.arguments : ""}, statement);
  }
  file_.triangles += traits.triangles;
  file_.longest_face = std::max(file_.longest_face, traits.longest_face);
  file_.has_large_uvs |= traits.has_large_uvs;
  has_other_polygons_ |= traits.longest_face > 3 || traits.triangles != traits.faces;
  has_bad_points_ |= traits.has_bad_points;
  is_opaque_ &= traits.is_opaque;
  has_uv_indices_ |= traits.has_uv_indices;
  has_normal_indices_ |= traits.has_normal_indices;
  has_other_normal_indices_ |= traits.has_other_normal_indices;
}

SpooledFile Spooler::finish(const Warn& warn) {
  require_surface(file_.vertices.rows(), file_.faces.rows());
  if (3 * file_.triangles > most_corners) throw ParseError("the mesh has too many faces");
  file_.unused_vertices = file_.vertices.rows() - file_.used.count();
  complete_pieces();
  if (has_bad_points_) settle_bad_points(warn);
  draw_outline();
  return std::move(file_);
}

void Spooler::complete_pieces() {
  unite_columns(vertex_columns_, head.vertex_attributes);
  file_.vertices.amend([table = file_.vertices, columns = vertex_columns_,
                        whole = std::make_shared<const std::vector<Attribute>>(
                            std::move(head.vertex_attributes))](std::size_t piece, MeshFile& rows) {
    for (const Attribute& column : *whole) {
      Attribute& own = rows.vertex_attributes.emplace_back(gathered(column, {}));
      own.append(column, table.first_row(piece), rows.points.size());
    }
    conform(rows.vertex_attributes, rows.points.size(), columns);
  });

  // Point-cloud tools write one for each vertex, and faces that do not refer to them.
  const std::size_t vertices = file_.vertices.rows();
  const bool implies_uvs = !has_uv_indices_ && file_.uvs.rows() == vertices;
  const bool implies_normals = !has_normal_indices_ && file_.normals.rows() == vertices;
  file_.has_normals_by_vertex =
      implies_normals || (!has_other_normal_indices_ && file_.normals.rows() == vertices);
  file_.faces.amend(
      [=, columns = face_columns_, has_uvs = file_.uvs.rows() > 0,
       has_normals = file_.normals.rows() > 0](std::size_t /*piece*/, MeshFile& rows) {
        if (implies_uvs) rows.uvs.indices = rows.corners;
        if (implies_normals) rows.normals.indices = rows.corners;
        if (has_uvs) rows.uvs.indices.resize(rows.corners.size(), no_index);
        if (has_normals) rows.normals.indices.resize(rows.corners.size(), no_index);
        conform(rows.face_attributes, rows.face_count(), columns);
      });

  file_.elements.resize(head.elements.size());
  for (std::size_t i = 0; i < file_.elements.size(); ++i) {
    file_.elements[i].amend([columns = head.elements[i].attributes](std::size_t, MeshFile& rows) {
      conform(rows.elements[0].attributes, rows.elements[0].rows, columns);
    });
  }
}

// As settle_points does in memory.
void Spooler::settle_bad_points(const Warn& warn) {
  std::size_t count = 0;
  for (std::size_t piece = 0; piece < file_.vertices.size(); ++piece) {
    std::size_t vertex = file_.vertices.first_row(piece);
    for (const MeshFile rows = file_.vertices[piece]; const Point& point : rows.points) {
      if (file_.used[vertex]) check_point(point, vertex);
      count += is_position(point) ? 0U : 1U;
      ++vertex;
    }
  }
  std::size_t first_piece = 0;
  while (file_.faces[first_piece].corners.empty() && first_piece + 1 < file_.faces.size())
    ++first_piece;
  const Buffer<Index> corners = file_.faces[first_piece].corners;
  if (corners.empty()) throw ParseError("no face has three distinct vertices");
  const std::size_t piece = file_.vertices.piece_with(corners[0]);
  file_.vertices.amend(
      [stand_in = file_.vertices[piece].points[corners[0] - file_.vertices.first_row(piece)]](
          std::size_t /*piece*/, MeshFile& rows) {
        std::ranges::replace_if(rows.points, std::not_fn(is_position), stand_in);
      });
  warn_of_settled_points(count, corners[0], warn);
}

void Spooler::draw_outline() {
  MeshFile& outline = file_.outline = std::move(head);
  outline.points = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
  if (file_.unused_vertices > 0) outline.points.push_back({0, 0, 1});
  for (auto [kind, statement] : kinds_of_statement_) {
    if (kind.first == "usemtl") continue;
    statement.before_face = 0;
    outline.statements.push_back(statement);
  }
  if (starts_without_material_) add_outline_face(outline, {0, 1, 2});
  for (const auto& [kind, statement] : kinds_of_statement_) {
    if (kind.first != "usemtl") continue;
    outline.statements.push_back(
        {static_cast<Index>(outline.face_count()), kind.first, kind.second});
    add_outline_face(outline, {0, 1, 2});
  }
  if (has_other_polygons_) add_outline_face(outline, {0, 1, 2, 0});
  if (file_.uvs.rows() > 0) outline.uvs = {outline.points, outline.corners};
  if (file_.normals.rows() > 0) outline.normals = {outline.points, outline.corners};
  outline.vertex_attributes.clear();
  conform(outline.vertex_attributes, outline.points.size(), vertex_columns_);
  conform(outline.face_attributes, outline.face_count(), face_columns_);
  // Its colours are opaque if the file's are. Bytes that are all set are, in a packed colour too.
  const std::vector<const Attribute*> colors = stored_colors(outline.vertex_attributes);
  if (colors.empty()) return;
  const double full = Colors(outline.vertex_attributes).full();
  Attribute& last =
      *std::ranges::find(outline.vertex_attributes, colors.back()->name, &Attribute::name);
  if (colors.size() == 1) std::ranges::fill(last.bytes, is_opaque_ ? '\xFF' : '\0');
  for (std::size_t row = 0; colors.size() == 4 && row < outline.points.size(); ++row)
    last.set(row, is_opaque_ ? full : 0);
}

}  // namespace facetflow::internal
