#include "facetflow/nodes/shapes/subdivide.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/carry/seams.h"
#include "facetflow/nodes/shapes/resolution.h"

namespace facetflow {
namespace internal {
namespace {

/// The mesh with a file in which faces share the vertices that were joined, so that the result is
/// one surface as it stands. Texture coordinates go to the corners, where they keep their seams.
Mesh as_one_surface(const Mesh& mesh, const Warn& warn) {
  const MeshFile& old = mesh.file();
  const Repairs& repairs = mesh.connectivity().repairs;
  const bool is_joined = repairs.welded_vertices + repairs.rounded_vertices > 0;
  if (!is_joined && uv_columns(old).empty() && uv_list(old) == nullptr) return mesh;
  if (const auto seams = seams_of_properties(mesh); warn && !seams.empty())
    warn("subdividing drops " + join(seams, ", "));
  MeshFile file = old;
  move_uvs_to_corners(file);
  for (Index& row : file.corners) {
    const Index vertex = mesh.connectivity().numbering->vertices[row];
    if (vertex != no_index) row = mesh.source_vertex(vertex);
  }
  return mesh.with_file(std::move(file));
}

/// The samples at a face's corners, and then at the midpoints of the sides after them.
using Six = std::array<Index, 6>;

/// Four triangles for each face.
Buffer<Triangle> quarters(std::size_t faces, const auto& samples_of) {
  Buffer<Triangle> triangles(4 * faces);
  parallel_for(faces, [&](std::size_t face) {
    const auto [a, b, c, ab, bc, ca] = samples_of(face);
    std::ranges::copy(
        std::array<Triangle, 4>{{{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}}},
        &triangles[4 * face]);
  });
  return triangles;
}

/// Each vertex and each edge is a sample. A face that touches a seam has six more, for the texture
/// coordinates and normals of its own side.
class Subdivision {
 public:
  explicit Subdivision(const Mesh& mesh) : mesh_(&mesh), flat_(&mesh.connectivity()) {
    const Buffer<Index>& edges = flat_->derived<Edges>().halfedges;
    const std::size_t vertices = mesh.vertex_count();
    samples_ = tabulate(vertices + edges.size(), [&](std::size_t i) {
      return i < vertices ? Sample{flat_->fan(i).front(), false}
                          : Sample{edges[i - vertices], true};
    });
    midpoints_ = by_halfedge(*flat_, tabulate(edges.size(), [&](std::size_t edge) {
      return static_cast<Index>(vertices + edge);
    }));
  }

  Draft draft() {
    const std::size_t faces = mesh_->face_count();
    Draft result{
        .stays = filled(faces, std::uint8_t{0}),
        .vertices = quarters(faces, [&](std::size_t face) { return shared_samples(face); }),
        .models = tabulate(4 * faces, [](std::size_t i) { return static_cast<Index>(i / 4); }),
        .refines = true};
    if (!mesh_->file().uvs.empty() || !mesh_->file().normals.empty()) add_corners(result);
    add_samples(result);
    return result;
  }

 private:
  struct Sample {
    Index halfedge;
    bool is_midpoint;  ///< Or else it is the corner that the halfedge starts at.
  };

  [[nodiscard]] Six shared_samples(std::size_t face) const {
    const auto [a, b, c] = flat_->triangles[face];
    return {a, b, c, midpoints_[3 * face], midpoints_[3 * face + 1], midpoints_[3 * face + 2]};
  }

  void add_corners(Draft& draft) {
    const Buffer<Seam> seams = find_seams(*mesh_);
    std::vector<bool> on_seam(mesh_->vertex_count());
    for (Index halfedge = 0; halfedge < seams.size(); ++halfedge) {
      if (seams[halfedge].in_corners) on_seam[flat_->tail(halfedge)] = true;
    }
    Buffer<Index> firsts(mesh_->face_count(), no_index);
    for (Index face = 0; face < firsts.size(); ++face) {
      const auto [a, b, c] = flat_->triangles[face];
      if (!on_seam[a] && !on_seam[b] && !on_seam[c]) continue;
      firsts[face] = static_cast<Index>(samples_.size());
      for (Index k = 0; k < 6; ++k) samples_.push_back({3 * face + k % 3, k >= 3});
    }
    draft.corners = quarters(firsts.size(), [&](std::size_t face) {
      const Index i = firsts[face];
      return i == no_index ? shared_samples(face) : Six{i, i + 1, i + 2, i + 3, i + 4, i + 5};
    });
  }

  void add_samples(Draft& draft) const {
    const auto row_at = [&](Index corner) { return mesh_->source_vertex(flat_->tail(corner)); };
    const Buffer<Point> points = mesh_->source_points();
    draft.points = tabulate(samples_.size(), [&](std::size_t i) {
      const auto [corner, is_midpoint] = samples_[i];
      return is_midpoint ? 0.5 * (points[row_at(corner)] + points[row_at(next_of(corner))])
                         : mesh_->points()[flat_->tail(corner)];
    });
    draft.blends = {samples_.size(), [&](std::size_t i, RowBuilder<double>& blend) {
                      const auto [corner, is_midpoint] = samples_[i];
                      if (!is_midpoint) {
                        blend.append(corner, 1);
                        return;
                      }
                      // Of equal weights the first gives the labels: the earlier end in the file.
                      const auto [a, b] =
                          std::ranges::minmax({corner, next_of(corner)}, {}, row_at);
                      blend.append(a, 0.5);
                      blend.append(b, 0.5);
                    }};
  }

  const Mesh* mesh_;
  const Connectivity* flat_;
  Buffer<Sample> samples_;
  Buffer<Index> midpoints_;  ///< By halfedge: its edge's sample.
};

}  // namespace
}  // namespace internal

void internal::check_room_to_subdivide(const Mesh& mesh, int levels) {
  const MeshFile& file = mesh.file();
  double bytes = (file.uvs.empty() ? 0 : 48) + (file.normals.empty() ? 0 : 48);
  for (const Attribute& column : file.vertex_attributes)
    bytes += static_cast<double>(column.bytes.size()) / static_cast<double>(2 * file.points.size());
  for (const Attribute& column : file.face_attributes)
    bytes += static_cast<double>(column.bytes.size()) / static_cast<double>(file.face_count());
  check_room(std::ldexp(static_cast<double>(mesh.face_count()), 2 * levels),
             levels > 1 ? "lower 'levels'" : "it cannot be subdivided here", bytes);
}

Mesh subdivide_at_midpoints(const Mesh& mesh, const Warn& warn) {
  internal::check_room_to_subdivide(mesh, 1);
  const Mesh surface = internal::as_one_surface(mesh, warn);
  internal::Draft draft = internal::Subdivision(surface).draft();
  return assemble(surface, std::move(draft), warn);
}

}  // namespace facetflow
