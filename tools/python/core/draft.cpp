// Makes meshes of arrays.
#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <nanobind/stl/optional.h>

#include "facetflow/framework/run/scheduler.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/python/core/arrays.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"
#include "tools/python/core/values.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using AnyItems = nb::ndarray<nb::ro, nb::c_contig, nb::device::cpu>;
using Starts = std::optional<Items<std::int64_t>>;

/// @throws Error unless they rise from 0 to `total`, by at least `least`.
Buffer<Index> checked_starts(std::span<const std::int64_t> given, std::size_t total, Index least) {
  Buffer<Index> starts(given.begin(), given.end());
  if (starts.empty() || starts.front() != 0 || starts.back() != total)
    throw Error("the rows do not add up to their values");
  for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
    const std::int64_t size = std::int64_t{starts[row + 1]} - starts[row];
    if (std::cmp_less(size, least))
      throw Error(fmt::format("face {} has {} corners, but needs at least 3", row, size));
  }
  return starts;
}

internal::ScalarType scalar_type_of(const AnyItems& array) {
  for (auto type = internal::ScalarType::int8; type <= internal::ScalarType::uint64;
       type = static_cast<internal::ScalarType>(static_cast<int>(type) + 1)) {
    if (visit_scalar(type, [&]<class T>(T) { return array.dtype() == nb::dtype<T>(); }))
      return type;
  }
  throw Error("no file holds numbers of this type");
}

/// A mesh's file in the making.
class Draft {
 public:
  /// Without `starts`, the faces are triangles.
  template <class Number>
  Draft(const PointItems& points, const Items<Number>& corners, const Starts& starts) {
    without_gil([&] {
      const std::span<const Point> given = span_of(points);
      file_.points = internal::tabulate(given.size(), [&](std::size_t i) { return given[i]; });
      internal::check_points(file_.points);
      set_faces(span_of(corners), starts);
    });
  }

  explicit Draft(const Held& mesh) {
    without_gil([&] {
      base_ = internal::with_current_normals(mesh.value().as<Mesh>());
      file_ = base_->file();
    });
  }

  void remove(bool of_faces, nb::handle columns) {
    for (const std::string& name : texts_of(columns)) {
      std::erase_if(attributes(of_faces), [&](const auto& column) { return column.name == name; });
      std::erase_if(file_.arrays, [&](const internal::ArrayLayout& layout) {
        return layout.place == place(of_faces) && std::ranges::count(layout.columns, name) > 0;
      });
    }
  }

  /// With `starts`, each row is a list.
  void add_column(bool of_faces, nb::handle name, const AnyItems& values, const Starts& starts) {
    internal::Attribute column{.name = text_of(name), .type = scalar_type_of(values)};
    const std::span bytes(static_cast<const char*>(values.data()), values.nbytes());
    column.bytes.assign(bytes.begin(), bytes.end());
    if (starts) {
      column.starts = checked_starts(span_of(*starts), values.size(), 0);
      column.count_type = internal::ScalarType::uint32;
    }
    const std::size_t rows = starts ? column.starts.size() - 1 : values.size();
    if (rows != (of_faces ? file_.face_count() : file_.points.size()))
      throw Error("a column has the wrong number of rows");
    attributes(of_faces).push_back(std::move(column));
  }

  void add_layout(bool of_faces, nb::handle name, nb::handle role, nb::handle columns,
                  nb::handle form) {
    file_.arrays.push_back({place(of_faces), "", text_of(name), text_of(role), texts_of(columns)});
    file_.arrays.back().form = text_of(form);
  }

  /// Removes the UVs or normals of the corners, which would overrule those of the vertices.
  void clear_corners(bool of_uvs) {
    (of_uvs ? file_.uvs : file_.normals) = {};
    if (of_uvs)
      std::erase_if(file_.face_attributes, [](auto& own) { return own.name == "texcoord"; });
  }

  /// A row of u, v and 0 for each corner.
  void set_corner_uvs(const PointItems& uvs) {
    const std::span<const Point> values = span_of(uvs);
    if (values.size() != file_.corners.size()) throw Error("each corner needs one pair of UVs");
    file_.uvs.values.assign(values.begin(), values.end());
    file_.uvs.indices = internal::tabulate(values.size(), [&](std::size_t corner) {
      return is_finite(values[corner]) ? static_cast<Index>(corner) : no_index;
    });
    std::ranges::replace_if(
        file_.uvs.values, [](const Point& uv) { return !is_finite(uv); }, Point{});
  }

  void add_texture(nb::handle name, const nb::bytes& content) {
    internal::Companion& texture = file_.textures.emplace_back();
    texture.reference = text_of(name);
    texture.set_content({content.c_str(), content.size()});
  }

  /// The mesh, and its defects in words. Nothing is left of the draft.
  nb::tuple finish(bool weld) {
    if (base_) return nb::make_tuple(held(base_->with_file(std::exchange(file_, {}))), nb::list());
    const auto mesh = std::make_shared<Mesh>();
    work_aside(nb::none(), [mesh, weld, file = std::exchange(file_, {})](Line& line) mutable {
      internal::run_on_threads(thread_limit(), line.stop(), [&] {
        *mesh = Mesh(std::move(file), weld ? internal::Weld::rounded : internal::Weld::none);
      });
    });
    return nb::make_tuple(held(*mesh), strs_of(describe(mesh->connectivity().repairs)));
  }

 private:
  static Held held(Mesh mesh) { return Held(internal::Value::of(std::move(mesh))); }

  static internal::ArrayLayout::Place place(bool of_faces) {
    return of_faces ? internal::ArrayLayout::Place::faces : internal::ArrayLayout::Place::vertices;
  }

  std::vector<internal::Attribute>& attributes(bool of_faces) {
    return of_faces ? file_.face_attributes : file_.vertex_attributes;
  }

  template <class Number>
  void set_faces(std::span<const Number> corners, const Starts& starts) {
    if (corners.size() > internal::most_corners || file_.points.size() > internal::most_corners)
      throw Error("the mesh is too large");
    if (corners.empty()) throw Error("there are no faces; a point cloud must be meshed first");
    if (!starts && corners.size() % 3 != 0) throw Error("the faces are not triangles");
    file_.face_starts = starts ? checked_starts(span_of(*starts), corners.size(), 3)
                               : internal::tabulate(corners.size() / 3 + 1, [](std::size_t face) {
                                   return static_cast<Index>(3 * face);
                                 });
    // The copy is what is checked, since another thread may change the array.
    file_.corners = internal::tabulate(corners.size(), [&](std::size_t i) {
      const Number vertex = corners[i];
      return vertex >= 0 && vertex < std::ssize(file_.points) ? static_cast<Index>(vertex)
                                                              : no_index;
    });
    const std::size_t bad = internal::parallel_find(
        corners.size(), [&](std::size_t i) { return file_.corners[i] == no_index; });
    if (bad == corners.size()) return;
    const auto face = std::ranges::upper_bound(file_.face_starts, bad) - file_.face_starts.begin();
    throw Error(fmt::format("face {} uses point {}, but there are {} points, numbered from 0",
                            face - 1, corners[bad], file_.points.size()));
  }

  std::optional<Mesh> base_;
  internal::MeshFile file_;
};

}  // namespace

void bind_draft(nb::module_& module) {
  nb::class_<Draft>(module, "Draft")
      .def(nb::init<const PointItems&, const Items<std::int32_t>&, const Starts&>(), nb::arg(),
           nb::arg().noconvert(), nb::arg().none())
      .def(nb::init<const PointItems&, const Items<std::int64_t>&, const Starts&>(), nb::arg(),
           nb::arg().noconvert(), nb::arg().none())
      .def(nb::init<const Held&>())
      .def("remove", &Draft::remove)
      .def("add_column", &Draft::add_column, nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("add_layout", &Draft::add_layout)
      .def("clear_corners", &Draft::clear_corners)
      .def("set_corner_uvs", &Draft::set_corner_uvs)
      .def("add_texture", &Draft::add_texture)
      .def("finish", &Draft::finish);
}

}  // namespace facetflow::python
