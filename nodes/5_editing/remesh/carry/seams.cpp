#include "facetflow/nodes/remesh/carry/seams.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// The share of all edges up to which seams are kept.
constexpr double of_textures = 1;
constexpr double of_labels = 0.5;
constexpr double of_shading = 0.2;

bool rows_differ(const Attribute& column, std::size_t a, std::size_t b) {
  if (a == b) return false;
  const auto bytes = [&, size = size_of(column.type)](std::size_t row) {
    const std::size_t first = column.is_list() ? column.starts[row] : row;
    const std::size_t end = column.is_list() ? column.starts[row + 1] : row + 1;
    return std::string_view(column.bytes.data() + first * size, (end - first) * size);
  };
  return bytes(a) != bytes(b);
}

class SeamSearch {
 public:
  explicit SeamSearch(const Mesh& mesh)
      : mesh_(&mesh), file_(&mesh.file()), seams_(filled(3 * mesh.face_count(), Seam{})) {}

  Buffer<Seam> find() {
    compare_vertices();
    compare_corner_values(corner_uvs(*file_), 0, of_textures);
    compare_corner_values(file_->normals, 1e-3, of_shading);
    compare_polygons();
    return std::move(seams_);
  }

 private:
  /// Marks the inner edges at which `differ(halfedge, opposite)`.
  void mark(Seam kind, double most, const std::function<bool(Index, Index)>& differ) {
    const Buffer<Index>& opposite = mesh_->connectivity().opposite;
    const auto found = tabulate(opposite.size(), [&](std::size_t halfedge) -> std::uint8_t {
      const Index other = opposite[halfedge];
      return other != no_index && halfedge < other && differ(static_cast<Index>(halfedge), other);
    });
    const bool is_kept = static_cast<double>(std::ranges::count(found, 1)) <=
                         most * static_cast<double>(mesh_->edge_count());
    for (std::size_t halfedge = 0; halfedge < found.size(); ++halfedge) {
      if (found[halfedge] == 0) continue;
      const Seam old = seams_[halfedge];
      seams_[halfedge] =
          seams_[opposite[halfedge]] = {old.in_vertices || kind.in_vertices,
                                        old.in_corners || kind.in_corners, old.is_kept || is_kept};
    }
  }

  /// The same, where `differ` holds for the file's corners at either end.
  void mark_by_corners(Seam kind, double most, const auto& differ) {
    if (corners_.empty()) {
      corners_ = tabulate(seams_.size(), [&](std::size_t halfedge) {
        return file_corner(*mesh_, static_cast<Index>(halfedge));
      });
    }
    mark(kind, most, [&](Index halfedge, Index other) {
      return differ(corners_[halfedge], corners_[next_of(other)]) ||
             differ(corners_[next_of(halfedge)], corners_[other]);
    });
  }

  void compare_vertices() {
    const Repairs& repairs = mesh_->connectivity().repairs;
    if (repairs.welded_vertices + repairs.rounded_vertices == 0) return;
    for (const Attribute& column : file_->vertex_attributes) {
      const PropertyKind kind = kind_of(column, file_->vertex_attributes);
      double most = kind == PropertyKind::label ? of_labels : of_shading;
      if (std::ranges::count(uv_columns(*file_), &column) > 0) most = of_textures;
      mark_by_corners({.in_vertices = true, .in_corners = true}, most, [&](Index a, Index b) {
        return rows_differ(column, file_->corners[a], file_->corners[b]);
      });
    }
    for (const Rider& rider : file_->payload.riders()) {
      if (rider.kind == Rider::Kind::place) continue;
      const double most = rider.kind == Rider::Kind::quantity ? of_shading : of_textures;
      mark_by_corners({.in_vertices = true, .in_corners = true}, most, [&](Index a, Index b) {
        return !std::ranges::equal(rider[file_->corners[a]], rider[file_->corners[b]]);
      });
    }
  }

  void compare_corner_values(const CornerValues& all, double tolerance, double most) {
    if (all.empty()) return;
    mark_by_corners({.in_corners = true}, most, [&](Index corner, Index other) {
      const Index a = all.indices[corner];
      const Index b = all.indices[other];
      return a != b &&
             (std::max(a, b) == no_index || norm(all.values[a] - all.values[b]) > tolerance);
    });
  }

  void compare_polygons() {
    const auto mark_by_polygons = [&](double most, const auto& differ) {
      mark({}, most, [&, polygons = std::span(mesh_->connectivity().file_faces)](Index a, Index b) {
        return differ(polygons[face_of(a)], polygons[face_of(b)]);
      });
    };
    for (const std::string_view keyword : {"usemtl", "o", "g", "s"}) {
      if (std::ranges::count(file_->statements, keyword, &Statement::keyword) == 0) continue;
      const Buffer<Index> in_force = statements_in_force(*file_, keyword);
      mark_by_polygons(keyword == "usemtl" ? of_textures : of_labels,
                       [&](Index a, Index b) { return in_force[a] != in_force[b]; });
    }
    if (const Payload& payload = file_->payload; payload.has_regions())
      mark_by_polygons(of_labels, [&](Index a, Index b) {
        return payload.region_of(a) != payload.region_of(b);
      });
    for (const Attribute& column : file_->face_attributes) {
      const PropertyKind kind = kind_of(column, file_->face_attributes);
      if (column.is_list() || (kind != PropertyKind::label && kind != PropertyKind::color))
        continue;
      const double most = kind == PropertyKind::label ? of_labels : of_shading;
      mark_by_polygons(column.name == "texnumber" ? of_textures : most,
                       [&](Index a, Index b) { return rows_differ(column, a, b); });
    }
  }

  const Mesh* mesh_;
  const MeshFile* file_;
  Buffer<Seam> seams_;
  Buffer<Index> corners_;  ///< The file's, by halfedge.
};

}  // namespace

Buffer<Seam> find_seams(const Mesh& mesh) {
  return SeamSearch(mesh).find();
}

}  // namespace facetflow::internal
