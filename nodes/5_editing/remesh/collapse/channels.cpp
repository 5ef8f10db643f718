#include "facetflow/nodes/remesh/collapse/channels.h"

#include <bit>
#include <numbers>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/box_tree.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Up to three channels, by halfedge.
struct Group {
  std::size_t width;
  std::function<Point(Index)> value;
};

/// Any two of these are about a unit apart, so any number of things can share three channels.
Point direction_for(std::size_t thing, double value) {
  return 0.75 * Random(thing, std::bit_cast<std::uint64_t>(value + 0.0)).direction();
}

class ChannelSearch {
 public:
  ChannelSearch(const Features& features, double contrast)
      : features_(&features), mesh_(&features.mesh), file_(&mesh_->file()), contrast_(contrast) {}

  std::vector<Group> find() {
    if (CornerValues uvs = corner_uvs(*file_); !uvs.empty()) {
      add_texture([this, all = std::move(uvs)](Index halfedge) {
        const Index row = all.indices[file_corner(*mesh_, halfedge)];
        return row != no_index ? all.values[row] : Point{};
      });
    }
    add_colors();
    add_labels();
    add_riders();
    if (!marks_.empty()) add_by_row(3, [this](Index row) { return contrast_ * marks_[row]; });
    if (!offsets_.empty()) add_by_row(3, [this](Index row) { return offsets_[row]; });
    return std::move(groups_);
  }

 private:
  [[nodiscard]] Index row_at(Index halfedge) const {
    return file_->corners[file_corner(*mesh_, halfedge)];
  }

  void add_by_row(std::size_t width, const std::function<Point(Index)>& value) {
    groups_.push_back({width, [this, value](Index halfedge) { return value(row_at(halfedge)); }});
  }

  void add_to(Buffer<Point>& sums, const auto& value) const {
    sums.resize(file_->points.size(), Point{});
    parallel_for(sums.size(), [&](std::size_t row) { sums[row] += value(row); });
  }

  /// Each chart may have its own scale, and repeat its image.
  void add_texture(const std::function<Point(Index)>& uv) {
    const Connectivity& connectivity = mesh_->connectivity();
    boost::disjoint_sets_with_storage<> charts(mesh_->face_count());
    for (Index halfedge = 0; halfedge < connectivity.opposite.size(); ++halfedge) {
      if (features_->walls[halfedge] == 0 && halfedge < connectivity.opposite[halfedge])
        charts.union_set(face_of(halfedge), face_of(connectivity.opposite[halfedge]));
    }
    std::vector<std::pair<double, double>> areas(mesh_->face_count());
    for (Index face = 0; face < areas.size(); ++face) {
      const auto [a, b, c] = corners_of(connectivity.triangles[face], mesh_->points().values());
      auto& [in_space, in_image] = areas[charts.find_set(face)];
      in_space += norm(cross(b - a, c - a));
      in_image += norm(cross(uv(3 * face + 1) - uv(3 * face), uv(3 * face + 2) - uv(3 * face)));
    }
    Buffer<double> scales(areas.size());
    for (Index face = 0; face < areas.size(); ++face) {
      const auto [in_space, in_image] = areas[charts.find_set(face)];
      scales[face] = in_image > 1e-12 ? std::sqrt(in_space / in_image) : 0;
    }
    groups_.push_back(
        {2, [uv, all = std::move(scales)](Index h) { return all[face_of(h)] * uv(h); }});
  }

  void add_colors() {
    const Colors colors(file_->vertex_attributes);
    if (!colors) return;
    add_by_row(3, [colors, scale = contrast_ * std::numbers::inv_sqrt3](Index row) {
      return scale * colors.rgb(row);
    });
    if (!colors.is_opaque())
      add_by_row(1,
                 [this, colors](Index row) { return Point{contrast_ * colors.fraction(row, 3)}; });
  }

  /// A label that changes from nearly each vertex to the next marks no regions.
  void add_labels() {
    const Connectivity& connectivity = mesh_->connectivity();
    std::size_t number = 0;
    for (const Attribute& column : file_->vertex_attributes) {
      if (column.is_list() || kind_of(column, file_->vertex_attributes) != PropertyKind::label)
        continue;
      const std::size_t changes = parallel_sum(mesh_->face_count(), [&](std::size_t face) {
        const auto [a, b, c] = connectivity.triangles[face];
        const auto at = [&](Index vertex) { return column[mesh_->source_vertex(vertex)]; };
        return at(a) < at(b) || at(b) < at(c) || at(c) < at(a) ? std::size_t{1} : 0;
      });
      if (changes > 0 && 2 * changes < mesh_->face_count())
        add_to(marks_,
               [&, own = ++number](std::size_t row) { return direction_for(own, column[row]); });
    }
  }

  void add_riders() {
    std::size_t textures = 0;
    std::size_t targets = 0;
    for (const Rider& rider : file_->payload.riders()) {
      if (rider.kind == Rider::Kind::texture && ++textures <= 1) {
        add_texture([this, &rider](Index halfedge) {
          const std::span<const float> uv = rider[row_at(halfedge)];
          return Point{uv[0], uv[1], 0};
        });
      } else if (rider.kind == Rider::Kind::offset) {
        // Targets that undo each other must not cancel, so each is turned its own way.
        const Matrix3 turn = rotation_between({0, 0, 1}, Random(0, ++targets).direction());
        add_to(offsets_, [&](std::size_t row) {
          return rider.scale * (turn * Point{rider[row][0], rider[row][1], rider[row][2]});
        });
      } else if (rider.kind == Rider::Kind::influences) {
        add_to(marks_, [&](std::size_t row) {
          Point sum{};
          for (std::size_t k = 0; k < rider.width; k += 2)
            sum += static_cast<double>(rider[row][k + 1]) * direction_for(0, rider[row][k]);
          return sum;
        });
      }
    }
  }

  const Features* features_;
  const Mesh* mesh_;
  const MeshFile* file_;
  double contrast_;
  Buffer<Point> marks_;    ///< By the file's vertex: its labels and joints,
  Buffer<Point> offsets_;  ///< and its morph targets.
  std::vector<Group> groups_;
};

}  // namespace

Channels::Channels(const Features& features, double contrast, double weight) {
  if (weight == 0) return;
  ChannelSearch search(features, contrast);
  const std::vector<Group> groups = search.find();
  for (const Group& group : groups) count += group.width;
  values.resize(count * features.walls.size());
  parallel_for(count > 0 ? features.walls.size() : 0, [&](std::size_t halfedge) {
    std::size_t place = halfedge * count;
    for (const Group& group : groups) {
      const auto [x, y, z] = (weight * group.value(static_cast<Index>(halfedge))).as<float>();
      const std::array parts{x, y, z};
      for (const float part : std::span(parts).first(group.width))
        values[place++] = std::isfinite(part) ? part : 0;
    }
  });
}

}  // namespace facetflow::internal
