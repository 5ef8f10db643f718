// Fields, to and from arrays with a row for each vertex, edge or face as the caller numbers them.
#include <limits>

#include <fmt/format.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/frame.h"
#include "tools/python/core/values.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using internal::Columns;
using internal::FieldKind;
using internal::Numbering;
using internal::On;
using internal::tabulate;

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
  module.def("belongs_to", [](const Held& held, const Held& frame) {
    const auto owner = held.value().type().owner;
    return owner != nullptr && owner(held.value()) == Frame(frame.value()).numbering()->id;
  });
}

}  // namespace facetflow::python
