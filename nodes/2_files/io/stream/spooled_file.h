#pragma once

#include <bit>
#include <functional>
#include <vector>

#include "facetflow/nodes/io/stream/scratch.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// The rows of one table, in pieces on disk. Each piece is a MeshFile that has nothing else.
class PieceTable {
 public:
  void add(Stashed<MeshFile> piece, std::size_t rows) {
    pieces_.push_back(std::move(piece));
    firsts_.push_back(firsts_.back() + rows);
  }

  [[nodiscard]] std::size_t size() const { return pieces_.size(); }
  [[nodiscard]] std::size_t rows() const { return firsts_.back(); }
  /// With `size()`, the end of the last.
  [[nodiscard]] std::size_t first_row(std::size_t piece) const { return firsts_[piece]; }
  [[nodiscard]] std::size_t piece_with(std::size_t row) const;
  [[nodiscard]] MeshFile operator[](std::size_t piece) const;

  /// From now on, each piece is handed to `change` as it is loaded, after any earlier ones.
  using Change = std::function<void(std::size_t piece, MeshFile& rows)>;
  void amend(Change change) { changes_.push_back(std::move(change)); }

 private:
  std::vector<Stashed<MeshFile>> pieces_;
  std::vector<std::size_t> firsts_{0};
  std::vector<Change> changes_;
};

/// A flag for each of many items. Threads may set them at once.
class Bits {
 public:
  explicit Bits(std::size_t count = 0) : words_(count / 64 + 1) {}

  void set(std::size_t item);
  bool operator[](std::size_t item) const { return (words_[item / 64] >> item % 64 & 1U) != 0; }

  /// Call it once all are set. It returns how many are, and prepares `rank`.
  std::size_t count();
  /// How many before this one are set.
  [[nodiscard]] Index rank(std::size_t item) const {
    const std::uint64_t below = (std::uint64_t{1} << item % 64) - 1;
    return ranks_[item / 64] + static_cast<Index>(std::popcount(words_[item / 64] & below));
  }

 private:
  std::vector<std::uint64_t> words_;
  std::vector<Index> ranks_;
};

/// A mesh file that is too large for memory. All pieces of a table have the same columns, and all
/// indices count in the whole file.
struct SpooledFile {
  /// A few made-up faces with all that the file has beside its rows: columns, comments, companions
  /// and each kind of statement. Its elements have their numbers of rows, but no values.
  MeshFile outline;

  PieceTable vertices;  ///< With `points` and `vertex_attributes`.
  /// With polygons, `face_attributes`, `statements` and the indices of `uvs` and `normals`.
  PieceTable faces;
  PieceTable uvs;  ///< What those indices refer to, as `points`.
  PieceTable normals;
  std::vector<PieceTable> elements;  ///< For each of the outline's, with one of `elements`.

  Bits used;  ///< By vertex: whether a face has it.
  std::size_t unused_vertices = 0;
  std::size_t triangles = 0;
  std::size_t longest_face = 0;
  bool has_large_uvs = false;
  bool has_normals_by_vertex = false;  ///< Each corner's normal has the index of its vertex.
};

/// Gives `columns` those of `wanted`, in their order and types. One that it lacks has no values if
/// it is untyped, and else zeros.
void conform(std::vector<Attribute>& columns, std::size_t rows,
             const std::vector<Attribute>& wanted);

/// Adds to `all` the columns that it lacks, without rows, and widens the others' types to hold
/// these too.
void unite_columns(std::vector<Attribute>& all, const std::vector<Attribute>& more);

}  // namespace facetflow::internal
