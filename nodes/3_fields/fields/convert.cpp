#include "facetflow/nodes/fields/convert.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// By halfedge: the number of its edge.
Buffer<Index> edge_numbers(const Connectivity& mesh) {
  return by_halfedge(
      mesh, tabulate(mesh.edge_count(), [](std::size_t edge) { return static_cast<Index>(edge); }));
}

/// Calls `visit` with each element of the domain `from` that touches one vertex or face.
void for_each_touching(const Connectivity& mesh, On on, std::size_t element, On from,
                       const Buffer<Index>& edges, const auto& visit) {
  if (on == On::faces) {
    for (std::size_t k = 0; k < 3; ++k)
      visit(from == On::edges ? edges[3 * element + k] : mesh.triangles[element][k]);
  } else if (from == On::edges) {
    for_each_neighbor(mesh, element, [&](Index, Index halfedge) { visit(edges[halfedge]); });
  } else {
    for (const Index halfedge : mesh.fan(element)) visit(face_of(halfedge));
  }
}

/// For each vertex or face of `to`, that of `from`; or nothing if one has none.
Buffer<Index> counterparts(On on, const Numbering& from, const Numbering& to) {
  if (on == On::faces) {
    if (from.face_order.size() != to.face_order.size()) return {};
    Buffer<Index> places(from.face_order.size());
    for (Index face = 0; face < places.size(); ++face) places[from.face_order[face]] = face;
    return tabulate(places.size(), [&](std::size_t face) { return places[to.face_order[face]]; });
  }
  const Buffer<Index> vertices = tabulate(to.file_vertices.size(), [&](std::size_t vertex) {
    return from.vertices[to.file_vertices[vertex]];
  });
  return std::ranges::count(vertices, no_index) == 0 ? vertices : Buffer<Index>();
}

/// A field that fits none of a node's meshes goes over to the first that has its faces. Without
/// such a mesh, the first field sets the numbering.
void renumber_fields(std::span<const BoundInput> inputs) {
  std::vector<std::shared_ptr<const Numbering>> known;
  for (const auto& [name, input] : inputs) {
    if (input->is<Mesh>()) known.push_back(input->as<Mesh>().points().numbering());
  }
  for (const auto& [name, input] : inputs) {
    if (!*input || !field_kind(&input->type())) continue;
    const std::shared_ptr<const Numbering> own = FieldView(*input).numbering();
    if (std::ranges::count(known, own->id, &Numbering::id) > 0) continue;
    const auto other = std::ranges::find(known, own->faces, &Numbering::faces);
    if (other == known.end()) {
      known.push_back(own);
    } else {
      *input = renumbered(*input, *other).value_or(*input);
    }
  }
}

/// In a standard node, whatever was made for a mesh must be for that of its first mesh port. So the
/// functions that only nodes call need no check of their own. A plugin's node may mean otherwise.
void bind_to_mesh(const NodeType& node, std::span<const BoundInput> inputs) {
  renumber_fields(inputs);
  const auto ports = inputs.first(node.inputs.size());
  const auto first =
      std::ranges::find_if(ports, [](const BoundInput& port) { return port.value->is<Mesh>(); });
  if (!node.is_standard || first == ports.end()) return;
  for (const auto& [name, input] : inputs) {
    if (*input && !input->is<Mesh>() && input->type().owner != nullptr)
      first->value->as<Mesh>().check_owner(input->type().owner(*input), name);
  }
}

std::string advice_on_fields(const ValueType& given, const ValueType& wanted) {
  const std::optional<FieldKind> from = field_kind(&given);
  const std::optional<FieldKind> to = field_kind(&wanted);
  if (!from) return "";
  if (&wanted == &type_of<Mesh>())
    return from->width() == 3 ? "put a set_points node between them" : "";
  if (&wanted == &type_of<double>() || &wanted == &type_of<int>())
    return "put a statistics node between them, and take one of its outputs, such as .mean";
  if (!to || (to->on != from->on && to->on == On::edges)) return "";
  const char* value = from->width() == 3 ? "length(a)" : "1 * a";
  if (to->item == Item::flag) value = from->width() == 3 ? "a.z > 0" : "a > 0";
  if (to->width() == 3) value = to->item == Item::point ? "p + a * n" : "a * n";
  return fmt::format("put {}a compute node between them, with a value like '{}'{}",
                     to->on != from->on ? fmt::format("a to_{} node and ", to_text(to->on)) : "",
                     value, to->width() == 3 ? ", where n is a normal" : "");
}

template <class Domain>
Value widened(const Value& vectors) {
  const auto& field = vectors.as<Field<Domain, Vector>>();
  return Value::of(Field<Domain, Point>(
      field.numbering(),
      tabulate(field.size(), [&](std::size_t i) { return field[i].template as<double>(); })));
}

template <class Domain>
Value narrowed(const Value& points) {
  const auto& field = points.as<Field<Domain, Point>>();
  const auto count = [&](const auto& holds) { return std::ranges::count_if(field, holds); };
  if (const auto gaps = count([](const Point& p) { return !is_finite(p); }); gaps > 0) {
    throw Error(fmt::format(
        "takes directions, but {} of these are missing; fill them in with if(isnan(...), ...)",
        gaps));
  }
  // A filter that takes longer ones for normals would blow the mesh up.
  if (const auto long_ones = count([](const Point& p) { return norm(p) > 1.001; }); long_ones > 0) {
    throw Error(fmt::format("takes directions, but {} of these are longer than 1; normalize() them",
                            long_ones));
  }
  return Value::of(Field<Domain, Vector>(
      field.numbering(),
      tabulate(field.size(), [&](std::size_t i) { return field[i].template as<float>(); })));
}

}  // namespace

Columns moved_to(On on, const Mesh& mesh, Columns field) {
  const On from = std::exchange(field.kind.on, on);
  if (from == on) return field;
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index> edges = from == On::edges ? edge_numbers(connectivity) : Buffer<Index>();
  for (Buffer<double>& part : field.parts) {
    part = tabulate(on == On::faces ? mesh.face_count() : mesh.vertex_count(), [&](std::size_t i) {
      double sum = 0;
      double count = 0;
      for_each_touching(connectivity, on, i, from, edges, [&](Index other) {
        if (std::isnan(part[other])) return;
        sum += part[other];
        ++count;
      });
      if (field.kind.item != Item::flag) return sum / count;
      return from == On::vertices ? std::floor(sum / count) : std::ceil(sum / count);
    });
  }
  return field;
}

std::optional<Value> renumbered(const Value& field, const std::shared_ptr<const Numbering>& other) {
  const FieldView view(field);
  if (view.owner() == other->id) return field;
  if (view.numbering()->faces != other->faces || view.kind().on == On::edges) return std::nullopt;
  const Buffer<Index> sources = counterparts(view.kind().on, *view.numbering(), *other);
  if (sources.empty()) return std::nullopt;
  Columns columns = Columns::of(field);
  columns.numbering = other;
  for (Buffer<double>& part : columns.parts)
    part = tabulate(sources.size(), [&](std::size_t i) { return part[sources[i]]; });
  const Value result = columns.field();
  return columns.adds_up ? Value::of(result.as<FaceScalars>().adding_up()) : result;
}

void add_field_conversions(Registry& registry) {
  registry.add_conversions<VertexVectors, VertexPoints>(widened<Vertex>, narrowed<Vertex>);
  registry.add_conversions<FaceVectors, FacePoints>(widened<Face>, narrowed<Face>);
  registry.reconcile_with(bind_to_mesh);
  registry.advise_with(advice_on_fields);
}

}  // namespace facetflow::internal
