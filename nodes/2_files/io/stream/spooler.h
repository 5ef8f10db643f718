#pragma once

#include <map>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/stream/spooled_file.h"

namespace facetflow::internal {

/// Makes a SpooledFile of the pieces that a reader finds.
class Spooler {
 public:
  explicit Spooler(const Workspace& workspace) : spool_(workspace.new_spool()) {}

  /// What a file has beside its rows. Its vertex attributes may be whole columns.
  MeshFile head;

  /// Call it before any face is added.
  void expect_vertices(std::size_t count) { file_.used = Bits(count); }

  /// Stores whatever rows the piece has. Threads may call this at once. What it returns must be
  /// called in the file's order.
  Finish add(MeshFile piece);
  /// The same for rows of the element `head.elements[number]`.
  Finish add_element(std::size_t number, Element rows);

  /// @throws ParseError if there is no face, or one has a vertex without a position.
  SpooledFile finish(const Warn& warn);

 private:
  struct Traits;

  Finish add_table(PieceTable& table, const MeshFile& piece, std::size_t rows);
  void note(const Traits& traits);
  void complete_pieces();
  void settle_bad_points(const Warn& warn);
  void draw_outline();

  std::shared_ptr<Spool> spool_;
  SpooledFile file_;
  std::vector<Attribute> vertex_columns_;
  std::vector<Attribute> face_columns_;
  std::map<std::pair<std::string, std::string>, Statement> kinds_of_statement_;
  bool starts_without_material_ = true;
  bool has_other_polygons_ = false;
  bool has_bad_points_ = false;
  bool is_opaque_ = true;
  bool has_uv_indices_ = false;
  bool has_normal_indices_ = false;
  bool has_other_normal_indices_ = false;  ///< Than those of the vertices.
};

}  // namespace facetflow::internal
