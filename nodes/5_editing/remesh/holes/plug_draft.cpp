#include "facetflow/nodes/remesh/holes/plug_draft.h"

#include <map>

#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

using Weights = std::vector<SparseEntry<double>>;

/// Mean value coordinates (Floater 2003) over the rim's vertices. Far from the point, every few of
/// them are enough, which keeps the work near linear (Farbman et al. 2009).
Weights mean_value_weights(const Point& point, std::span<const Point> rim) {
  Weights weights;
  for (Index i = 0; i < rim.size();) {
    const double distance = norm(rim[i] - point);
    weights.push_back({i, 1 / (distance + 1e-300)});
    for (double path = 0; i < rim.size() && path <= 0.25 * distance; ++i)
      path += norm(rim[(i + 1) % rim.size()] - rim[i]);
  }
  const auto half_tangent = [&](std::size_t k) {
    const double angle = angle_between(rim[weights[k % weights.size()].column] - point,
                                       rim[weights[(k + 1) % weights.size()].column] - point);
    return std::tan(std::clamp(angle, 1e-6, 3.14) / 2);
  };
  for (std::size_t k = 0; k < weights.size(); ++k)
    weights[k].value *= half_tangent(k + weights.size() - 1) + half_tangent(k);
  return weights;
}

/// The samples and faces of one plug.
class PlugSamples {
 public:
  PlugSamples() = default;

  PlugSamples(const Mesh& mesh, const CornerValues& uvs, const Rim& rim, const Plug& plug)
      : sides_(rim.halfedges),
        following_(rim.following),
        rim_(std::span(plug.points).first(plug.rim_size)),
        preceding_(sides_.size()) {
    if (plug.triangles.empty()) return;
    for (Index side = 0; side < sides_.size(); ++side) preceding_[following_[side]] = side;
    find_runs(mesh, uvs);
    std::vector<Weights> weights;
    std::vector<Index> nearest;
    for (Index vertex = 0; vertex < plug.points.size(); ++vertex) {
      const Point& point = plug.points[vertex];
      weights.push_back(vertex < rim_.size() ? Weights{{vertex, 1}}
                                             : mean_value_weights(point, rim_));
      nearest.push_back(std::ranges::min(weights.back(), {}, [&](const auto& entry) {
                          return squared_norm(rim_[entry.column] - point);
                        }).column);
      add_sample(point, weights.back(), no_index);
    }
    const bool by_vertex = mesh.file().uvs.empty() && !uv_columns(mesh.file()).empty();
    std::map<std::pair<Index, Index>, Index> in_runs;
    for (const Triangle& triangle : plug.triangles) {
      const Index side = side_for(triangle, nearest, plug);
      Triangle own = triangle;
      for (Index& sample : std::span(own).first(run_count_ > 0 ? 3 : 0)) {
        const auto [entry, is_new] = in_runs.emplace(std::pair(sample, runs_[side]), points.size());
        if (is_new) add_sample(plug.points[sample], weights[sample], runs_[side]);
        sample = entry->second;
      }
      vertices.push_back(by_vertex ? own : triangle);
      corners.push_back(own);
      models.push_back(face_of(sides_[side]));
    }
  }

  std::vector<Point> points;
  std::vector<Weights> blends;
  std::vector<Triangle> vertices;
  std::vector<Triangle> corners;
  std::vector<Index> models;

 private:
  [[nodiscard]] std::size_t before(std::size_t side) const { return preceding_[side]; }

  /// Side i starts at vertex i. A run is a stretch of sides between two seams.
  void find_runs(const Mesh& mesh, const CornerValues& uvs) {
    const auto uv_at = [&](Index corner) {
      const Index index = uvs.empty() ? no_index : uvs.indices[file_corner(mesh, corner)];
      return index != no_index ? std::optional(uvs.values[index]) : std::nullopt;
    };
    for (std::size_t side = 0; side < sides_.size(); ++side) {
      if (uv_at(next_of(sides_[side])) != uv_at(sides_[before(side)])) ++run_count_;
      runs_.push_back(run_count_);
    }
    for (Index& run : runs_) run %= std::max(run_count_, 1U);
  }

  /// The side that a face lies on, or else one that is near.
  [[nodiscard]] Index side_for(const Triangle& triangle, std::span<const Index> nearest,
                               const Plug& plug) const {
    for (std::size_t k = 0; k < 3; ++k) {
      if (triangle[k] < rim_.size() && triangle[(k + 1) % 3] == following_[triangle[k]])
        return triangle[k];
    }
    const Point sum =
        plug.points[triangle[0]] + plug.points[triangle[1]] + plug.points[triangle[2]];
    return nearest[std::ranges::min(triangle, {}, [&](Index vertex) {
      return squared_norm(3.0 * rim_[nearest[vertex]] - sum);
    })];
  }

  /// It blends only the corners of one run, unless that is `no_index`.
  void add_sample(const Point& point, const Weights& weights, Index run) {
    Weights& blend = blends.emplace_back();
    points.push_back(point);
    for (const auto& [vertex, weight] : weights) {
      if (run == no_index || runs_[vertex] == run)
        blend.push_back({next_of(sides_[vertex]), weight});
      else if (runs_[before(vertex)] == run)
        blend.push_back({sides_[before(vertex)], weight});
    }
    if (blend.empty()) {
      const auto distance = [&](std::size_t side) {
        return std::pair(runs_[side] != run, squared_norm(rim_[side] - point));
      };
      blend.push_back({next_of(sides_[std::ranges::min(
                           std::views::iota(std::size_t{0}, sides_.size()), {}, distance)]),
                       1});
    }
    double total = 0;
    for (const auto& entry : blend) total += entry.value;
    for (auto& entry : blend) entry.value /= total;
  }

  std::span<const Index> sides_;
  std::span<const Index> following_;
  std::span<const Point> rim_;
  std::vector<Index> preceding_;
  std::vector<Index> runs_;  ///< By side.
  Index run_count_ = 0;      ///< None if the rim crosses no seam.
};

}  // namespace

Draft draft_of_plugs(const Mesh& mesh, std::span<const Rim> rims,
                     std::span<const FittedPlug> plugs) {
  const CornerValues uvs = corner_uvs(mesh.file());
  const auto parts = tabulate(
      plugs.size(), [&](std::size_t i) { return PlugSamples(mesh, uvs, rims[i], plugs[i]); }, 1);
  Draft draft{.stays = filled(mesh.face_count(), std::uint8_t{1}), .appends = true};
  std::vector<const Weights*> blends;
  for (const PlugSamples& part : parts) {
    const auto shifted = [first = static_cast<Index>(blends.size())](const Triangle& samples) {
      return Triangle{first + samples[0], first + samples[1], first + samples[2]};
    };
    std::ranges::transform(part.vertices, std::back_inserter(draft.vertices), shifted);
    std::ranges::transform(part.corners, std::back_inserter(draft.corners), shifted);
    draft.models.insert(draft.models.end(), part.models.begin(), part.models.end());
    draft.points.insert(draft.points.end(), part.points.begin(), part.points.end());
    for (const Weights& blend : part.blends) blends.push_back(&blend);
  }
  for (const FittedPlug& plug : plugs)
    draft.is_apart.insert(draft.is_apart.end(), plug.triangles.size(), plug.is_flat);
  draft.blends = {blends.size(), [&](std::size_t sample, RowBuilder<double>& row) {
                    for (const auto& [corner, weight] : *blends[sample]) row.append(corner, weight);
                  }};
  // A far stretch of the rim can outweigh the nearest vertex.
  draft.nearest = tabulate(blends.size(), [&](std::size_t sample) {
    return std::ranges::min(
               *blends[sample], {},
               [&](const SparseEntry<double>& entry) {
                 return squared_norm(mesh.points()[mesh.connectivity().tail(entry.column)] -
                                     draft.points[sample]);
               })
        .column;
  });
  return draft;
}

}  // namespace facetflow::internal
