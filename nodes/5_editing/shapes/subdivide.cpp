#include "facetflow/nodes/shapes/subdivide.h"

#include <algorithm>
#include <numeric>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/shapes/resolution.h"

namespace facetflow {
namespace internal {
namespace {

/// The four children of a face, by its corners 0 to 2 and the midpoints 3 to 5 of the sides after
/// them.
constexpr std::array<std::array<Index, 3>, 4> children{
    {{0, 3, 5}, {1, 4, 3}, {2, 5, 4}, {3, 4, 5}}};

class Subdivision {
 public:
  explicit Subdivision(const Mesh& mesh)
      : mesh_(&mesh),
        old_(&mesh.file()),
        edges_(mesh.connectivity().derived<Edges>().halfedges),
        order_(mesh.face_count()),
        file_(without_geometry(*old_)) {
    file_.points = mesh.source_points();
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {},
                      [&](Index face) { return std::pair(mesh.source_face(face), face); });
    add_faces();
    add_uvs();
    add_vertex_attributes();
    add_face_attributes();
    add_statements();
    if (!old_->normals.empty()) lost_.emplace_back("stored normals");
    for (const Element& element : old_->elements) {
      if (is_array_element(*old_, element)) {
        file_.elements.push_back(element);
      } else {
        lost_.push_back("the element " + in_quotes(element.name));
      }
    }
  }

  MeshFile take(const Warn& warn) {
    if (warn && !lost_.empty()) warn("subdividing drops " + join(lost_, ", "));
    return std::move(file_);
  }

 private:
  [[nodiscard]] std::pair<Index, Index> source_ends(Index halfedge) const {
    return {mesh_->source_vertex(mesh_->connectivity().tail(halfedge)),
            mesh_->source_vertex(mesh_->connectivity().head(halfedge))};
  }

  void add_faces() {
    const Buffer<Index>& opposite = mesh_->connectivity().opposite;
    Buffer<Index> midpoints(opposite.size());
    for (const Index halfedge : edges_) {
      const auto [a, b] = source_ends(halfedge);
      midpoints[halfedge] = static_cast<Index>(file_.points.size());
      if (opposite[halfedge] != no_index) midpoints[opposite[halfedge]] = midpoints[halfedge];
      file_.points.push_back(0.5 * (file_.points[a] + file_.points[b]));
    }
    for (const Index face : order_) {
      for (const auto& child : children) {
        for (const Index k : child)
          file_.corners.push_back(k < 3 ? source_ends(3 * face + k).first
                                        : midpoints[3 * face + k - 3]);
        file_.close_face();
      }
    }
  }

  void add_uvs() {
    const std::vector<FaceUvs> uvs = face_uvs(*mesh_);
    for (std::size_t i = 0; i < uvs.size(); ++i) {
      const FaceUvs& own = uvs[order_[i]];
      const auto first = static_cast<Index>(file_.uvs.values.size());
      for (std::size_t k = 0; own && k < 6; ++k) {
        file_.uvs.values.push_back(k < 3 ? (*own)[k] : 0.5 * ((*own)[k - 3] + (*own)[(k - 2) % 3]));
      }
      for (const auto& child : children) {
        for (const Index k : child) file_.uvs.indices.push_back(own ? first + k : no_index);
      }
    }
  }

  /// Whole numbers other than colours are taken for labels, which have no mean.
  void add_vertex_attributes() {
    const std::vector<const Attribute*> colors = Colors(old_->vertex_attributes).columns();
    const std::vector<const Attribute*> uvs = uv_columns(*old_);
    for (const Attribute& old : old_->vertex_attributes) {
      if (old.is_list()) lost_.push_back("the vertex property " + in_quotes(old.name));
      if (old.is_list() || std::ranges::count(uvs, &old) > 0) continue;
      const bool is_label = is_integer(old.type) && std::ranges::count(colors, &old) == 0;
      Attribute& column = file_.vertex_attributes.emplace_back(old);
      for (const Index halfedge : edges_) {
        const auto [a, b] = source_ends(halfedge);
        if (is_label) {
          column.append(old, std::min(a, b), 1);
        } else {
          column.push_back(nearest_of(old.type, std::midpoint(old[a], old[b])));
        }
      }
    }
  }

  void add_face_attributes() {
    for (const Attribute& old : old_->face_attributes) {
      if (old.is_list() && &old != uv_list(*old_))
        lost_.push_back("the face property " + in_quotes(old.name));
      if (old.is_list()) continue;
      Attribute& column = file_.face_attributes.emplace_back(
          Attribute{.name = old.name, .type = old.type, .untyped = old.untyped});
      for (std::size_t child = 0; child < 4 * order_.size(); ++child)
        column.append(old, mesh_->source_face(order_[child / 4]), 1);
    }
  }

  void add_statements() {
    for (Statement statement : old_->statements) {
      const auto next = std::ranges::lower_bound(
          order_, statement.before_face, {}, [&](Index face) { return mesh_->source_face(face); });
      statement.before_face = static_cast<Index>(4 * (next - order_.begin()));
      // A line keeps its vertices, but the texture coordinates are numbered anew.
      if (statement.keyword == "l" && statement.arguments.find('/') != std::string::npos) {
        if (std::ranges::count(lost_, "textured lines") == 0) lost_.emplace_back("textured lines");
      } else {
        file_.statements.push_back(std::move(statement));
      }
    }
  }

  const Mesh* mesh_;
  const MeshFile* old_;
  std::span<const Index> edges_;
  Buffer<Index> order_;  ///< The faces in the order of the file.
  MeshFile file_;
  std::vector<std::string> lost_;
};

}  // namespace
}  // namespace internal

void internal::check_room_to_subdivide(const Mesh& mesh, int levels) {
  const MeshFile& file = mesh.file();
  double bytes = file.uvs.empty() ? 0 : 48;
  for (const Attribute& column : file.vertex_attributes)
    bytes += static_cast<double>(size_of(column.type)) / 2;
  for (const Attribute& column : file.face_attributes)
    bytes += static_cast<double>(size_of(column.type));
  check_room(std::ldexp(static_cast<double>(mesh.face_count()), 2 * levels),
             levels > 1 ? "lower 'levels'" : "it cannot be subdivided here", bytes);
}

Mesh subdivide_at_midpoints(const Mesh& mesh, const Warn& warn) {
  internal::check_room_to_subdivide(mesh, 1);
  return {internal::Subdivision(mesh).take(warn), internal::Weld::none};
}

}  // namespace facetflow
