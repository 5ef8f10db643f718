#pragma once

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::python {

/// What says which row belongs to which element: a mesh; or a field, which knows less. Its faces
/// are the triangles that the mesh uses, and its edges are in no set order.
class Frame {
 public:
  /// The value must outlive it.
  explicit Frame(const internal::Value& value);
  /// For an array that comes without any mesh.
  explicit Frame(std::size_t rows);

  [[nodiscard]] const auto& numbering() const { return numbering_; }
  /// Null if it has none.
  [[nodiscard]] const Mesh* mesh() const { return mesh_; }
  [[nodiscard]] std::size_t row_count(internal::On on) const;
  /// By element.
  [[nodiscard]] Buffer<Index> rows(internal::On on) const;
  /// Row by row. What the mesh leaves out is NaN.
  [[nodiscard]] Buffer<double> by_row(internal::Columns field) const;

 private:
  [[nodiscard]] Buffer<double> by_row(internal::On on, const Buffer<double>& values) const;

  const Mesh* mesh_ = nullptr;
  std::shared_ptr<const internal::Numbering> numbering_;
  std::size_t edge_count_ = 0;
};

}  // namespace facetflow::python
