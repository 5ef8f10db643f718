// Neighbourhoods and Laplacians, to and from compressed rows in the mesh's own numbering.
#include <nanobind/stl/string.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/laplacian/operator_matrix.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/neighborhoods/vertex_neighborhood.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/frame.h"
#include "tools/python/core/values.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using internal::NeighborLists;
using internal::VertexNeighborhood;

struct CompressedRows {
  Buffer<std::int64_t> starts{0};
  Buffer<Index> columns;
  Buffer<double> weights;  ///< None for a neighbourhood.
};

CompressedRows compressed(const NeighborLists& lists) {
  CompressedRows rows;
  for (Index sample = 0; sample < lists.sample_count(); ++sample) {
    rows.columns.push_back(sample);
    lists.for_each_neighbor(sample, [&](Index other) { rows.columns.push_back(other); });
    rows.starts.push_back(std::ssize(rows.columns));
  }
  return rows;
}

CompressedRows compressed(const internal::SparseRows<double>& matrix) {
  CompressedRows rows;
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    for (const auto& [column, weight] : matrix[row]) {
      rows.columns.push_back(column);
      rows.weights.push_back(weight);
    }
    rows.starts.push_back(std::ssize(rows.columns));
  }
  return rows;
}

nb::tuple rows_of_matrix(const Held& held, const Held& mesh) {
  const internal::Value& value = held.value();
  CompressedRows rows;
  without_gil([&] {
    if (value.is<Laplacian>()) {
      rows = compressed(internal::matrix_of(mesh.value().as<Mesh>(), value.as<Laplacian>()));
    } else {
      rows = compressed(value.is<Neighborhood>() ? value.as<Neighborhood>().all_lists()
                                                 : *value.as<VertexNeighborhood>().lists);
    }
  });
  return nb::make_tuple(array_of<std::int64_t>(std::move(rows.starts)),
                        array_of<Index>(std::move(rows.columns)),
                        array_of<double>(std::move(rows.weights)));
}

NeighborLists lists_of(std::span<const std::int64_t> starts, std::span<const Index> columns) {
  const std::size_t size = starts.size() - 1;
  const auto search = [&](std::size_t block, std::vector<internal::Neighbor>& found) {
    std::map<Index, unsigned> masks;
    for (std::size_t row = block * internal::block_size;
         row < std::min((block + 1) * internal::block_size, size); ++row) {
      for (auto i = static_cast<std::size_t>(starts[row]); std::cmp_less(i, starts[row + 1]); ++i)
        masks[columns[i]] |= 1U << row % internal::block_size;
    }
    for (const auto& [sample, mask] : masks)
      found.push_back({sample, static_cast<internal::LaneMask>(mask)});
  };
  return {size, search, "the number of its entries", internal::available_memory()};
}

/// The package has checked the arrays. Without a mesh, it can only be a neighbourhood of vertices.
Held matrix_from_rows(const std::string& type, const Items<std::int64_t>& row_starts,
                      const Items<Index>& row_columns, const Items<double>& row_weights,
                      bool is_symmetric, const Held* like) {
  const auto starts = span_of(row_starts);
  const auto columns = span_of(row_columns);
  const auto weights = span_of(row_weights);
  internal::Value value;
  without_gil([&] {
    const Frame frame = like != nullptr ? Frame(like->value()) : Frame(starts.size() - 1);
    if (type == "vertex_neighborhood") {
      value = internal::Value::of(
          VertexNeighborhood(frame.numbering(), lists_of(starts, columns), {.rings = no_index}));
      return;
    }
    if (frame.mesh() == nullptr) throw Error("needs its mesh in the same call");
    if (type == "neighborhood") {
      value = internal::Value::of(Neighborhood::across_components(
          *frame.mesh(), lists_of(starts, columns), is_symmetric, {.radius = 0}));
      return;
    }
    const auto fill = [&](std::size_t row, internal::RowBuilder<float>& builder) {
      for (auto i = static_cast<std::size_t>(starts[row]); std::cmp_less(i, starts[row + 1]); ++i)
        builder.append(columns[i], static_cast<float>(weights[i]));
    };
    value = internal::Value::of(internal::laplacian_of(*frame.mesh(), {starts.size() - 1, fill}));
  });
  return Held(value);
}

}  // namespace

void bind_matrices(nb::module_& module) {
  module.def("rows_of_matrix", rows_of_matrix);
  module.def("matrix_from_rows", matrix_from_rows, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg().none());
  module.def("rows_of_elements", [](const Held& frame, bool of_faces) {
    return array_of<Index>(
        Frame(frame.value()).rows(of_faces ? internal::On::faces : internal::On::vertices));
  });
  module.def("vertices_of_rows", [](const Held& frame) {
    return array_of<Index>(Frame(frame.value()).numbering()->vertices);
  });
}

}  // namespace facetflow::python
