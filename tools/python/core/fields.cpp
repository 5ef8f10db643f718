// Fields, to and from arrays with a row for each vertex, edge or face as the caller numbers them.
#include <limits>

#include <fmt/core.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/edge_rows.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/values.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using internal::Columns;
using internal::FieldKind;
using internal::FieldView;
using internal::Numbering;
using internal::On;
using internal::tabulate;

/// What says which row belongs to which element: a mesh; or a field, which knows less. Its faces
/// are the triangles that the mesh uses, and its edges are in no set order.
class Frame {
 public:
  explicit Frame(const internal::Value& value) {
    if (value.is<Mesh>()) {
      mesh_ = &value.as<Mesh>();
      numbering_ = mesh_->points().numbering();
    } else {
      const FieldView field(value);
      numbering_ = field.numbering();
      if (field.kind().on == On::edges) edge_count_ = field.size();
    }
  }

  /// For an array that comes without any mesh.
  explicit Frame(std::size_t rows) : edge_count_(rows) {
    const internal::Digest id = internal::Hasher().add("rows").add(rows).digest();
    const Buffer<Index> same = tabulate(rows, [](std::size_t i) { return static_cast<Index>(i); });
    numbering_ = std::make_shared<const Numbering>(Numbering{id, id, same, same, same});
  }

  [[nodiscard]] const auto& numbering() const { return numbering_; }

  [[nodiscard]] std::size_t row_count(On on) const {
    if (on == On::vertices) return numbering_->vertices.size();
    if (on == On::edges) return mesh_ != nullptr ? mesh_->edge_count() : edge_count_;
    return mesh_ != nullptr ? mesh_->file().face_count() : numbering_->face_order.size();
  }

  /// By element.
  [[nodiscard]] Buffer<Index> rows(On on) const {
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

  /// Row by row. What the mesh leaves out is NaN.
  [[nodiscard]] Buffer<double> by_row(Columns field) const {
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

 private:
  [[nodiscard]] Buffer<double> by_row(On on, const Buffer<double>& values) const {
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

  const Mesh* mesh_ = nullptr;
  std::shared_ptr<const Numbering> numbering_;
  std::size_t edge_count_ = 0;
};

FieldKind kind_named(const std::string& type) {
  const std::optional<FieldKind> kind = internal::field_kind(&type_named(type));
  if (!kind) throw Error(type + " is no type of field");
  return *kind;
}

/// Copies of a vertex at a seam are one vertex. It is selected if any of them is, and otherwise has
/// the value of the first. Returns how many copies that overrules.
std::size_t join_copies(const Numbering& numbering, std::span<const double> table, Columns& field) {
  const std::size_t width = field.parts.size();
  std::size_t overruled = 0;
  for (std::size_t row = 0; row < numbering.vertices.size(); ++row) {
    const Index vertex = numbering.vertices[row];
    if (vertex == no_index || numbering.file_vertices[vertex] == row) continue;
    if (field.kind.item == internal::Item::flag) {
      if (table[row] != 0) field.parts[0][vertex] = 1;
      continue;
    }
    bool differs = false;
    for (std::size_t k = 0; k < width; ++k) {
      const double own = table[row * width + k];
      const double kept = field.parts[k][vertex];
      differs = differs || (std::isfinite(own) && !(std::abs(own - kept) <= 1e-6 * std::abs(own)));
    }
    overruled += differs ? 1 : 0;
  }
  return overruled;
}

nb::tuple field_of(const std::string& type, const Items<double>& array, const Held* like) {
  FieldKind kind = kind_named(type);
  const std::span<const double> table = span_of(array);
  const std::size_t width = kind.width();
  const bool is_direction = kind.item == internal::Item::direction;
  if (is_direction) kind.item = internal::Item::point;
  internal::Value value;
  std::size_t overruled = 0;
  without_gil([&] {
    const Frame frame = like != nullptr ? Frame(like->value()) : Frame(table.size() / width);
    if (table.size() != frame.row_count(kind.on) * width)
      throw Error(fmt::format("needs {} rows", frame.row_count(kind.on)));
    const Buffer<Index> rows = frame.rows(kind.on);
    Columns field{kind, frame.numbering()};
    for (std::size_t k = 0; k < width; ++k) {
      field.parts.push_back(tabulate(rows.size(), [&](std::size_t i) {
        const double number = table[rows[i] * width + k];
        return std::isfinite(number) ? number : std::numeric_limits<double>::quiet_NaN();
      }));
    }
    if (kind.on == On::vertices) overruled = join_copies(*frame.numbering(), table, field);
    value = field.field();
    if (is_direction)
      value = standard().catalog().conversion(kind.type(), &type_named(type))(value);
  });
  return nb::make_tuple(Held(value), overruled);
}

}  // namespace

void bind_fields(nb::module_& module) {
  module.def("field_of", field_of, nb::arg(), nb::arg(), nb::arg().none());
  module.def("rows_of", [](const Held& field, const Held& frame) {
    Buffer<double> table;
    without_gil([&] { table = Frame(frame.value()).by_row(Columns::of(field.value())); });
    return array_of<double>(std::move(table));
  });
  module.def("row_count", [](const Held& frame, const std::string& type) {
    return Frame(frame.value()).row_count(kind_named(type).on);
  });
  module.def("belongs_to", [](const Held& field, const Held& frame) {
    return FieldView(field.value()).owner() == Frame(frame.value()).numbering()->id;
  });
}

}  // namespace facetflow::python
