#include "tools/python/core/frame.h"

#include <limits>

#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/edge_rows.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::python {

using internal::Columns;
using internal::FieldView;
using internal::Numbering;
using internal::On;
using internal::tabulate;

Frame::Frame(const internal::Value& value) {
  if (value.is<Mesh>()) {
    mesh_ = &value.as<Mesh>();
    numbering_ = mesh_->points().numbering();
  } else {
    const FieldView field(value);
    numbering_ = field.numbering();
    if (field.kind().on == On::edges) edge_count_ = field.size();
  }
}

Frame::Frame(std::size_t rows) : edge_count_(rows) {
  const internal::Digest id = internal::Hasher().add("rows").add(rows).digest();
  const Buffer<Index> same = tabulate(rows, [](std::size_t i) { return static_cast<Index>(i); });
  numbering_ = std::make_shared<const Numbering>(Numbering{id, id, same, same, same});
}

std::size_t Frame::row_count(On on) const {
  if (on == On::vertices) return numbering_->vertices.size();
  if (on == On::edges) return mesh_ != nullptr ? mesh_->edge_count() : edge_count_;
  return mesh_ != nullptr ? mesh_->file().face_count() : numbering_->face_order.size();
}

Buffer<Index> Frame::rows(On on) const {
  if (on == On::vertices) return numbering_->file_vertices;
  if (on == On::faces)
    return mesh_ != nullptr ? mesh_->connectivity().file_faces : numbering_->face_order;
  Buffer<Index> rows(row_count(on));
  const auto* order =
      mesh_ != nullptr ? &mesh_->connectivity().derived<internal::EdgeRows>() : nullptr;
  for (Index row = 0; row < rows.size(); ++row)
    rows[order != nullptr ? order->edges[row] : row] = row;
  return rows;
}

Buffer<double> Frame::by_row(Columns field) const {
  if (field.owner() != numbering_->id) throw Error("the field was made for another mesh");
  const On on = field.kind.on;
  if (mesh_ != nullptr) field = whole_polygons(*mesh_, std::move(field));
  const std::size_t width = field.parts.size();
  Buffer<double> table(row_count(on) * width);
  for (std::size_t k = 0; k < width; ++k) {
    const Buffer<double> column = by_row(on, field.parts[k]);
    parallel_for(column.size(), [&](std::size_t row) { table[row * width + k] = column[row]; });
  }
  return table;
}

Buffer<double> Frame::by_row(On on, const Buffer<double>& values) const {
  if (mesh_ != nullptr) return by_file_row(*mesh_, on, values);
  if (on == On::vertices) {
    return tabulate(row_count(on), [&](std::size_t row) {
      const Index vertex = numbering_->vertices[row];
      return vertex != no_index ? values[vertex] : std::numeric_limits<double>::quiet_NaN();
    });
  }
  const Buffer<Index> places = rows(on);
  Buffer<double> column(places.size());
  parallel_for(places.size(), [&](std::size_t i) { column[places[i]] = values[i]; });
  return column;
}

}  // namespace facetflow::python
