#include "facetflow/nodes/denoise/spectrum/patterns.h"

#include <algorithm>
#include <functional>
#include <numbers>

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/denoise/sampling/edge_sample.h"
#include "facetflow/nodes/denoise/spectrum/plane_waves.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/lots.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr int patch_rings = 20;
/// Up to here a patch counts in full, and it keeps so far from borders.
constexpr int core_rings = 13;
/// Every vertex is this near the middle of some patch.
constexpr int cover_rings = 11;

float window(int ring) {
  return 0.5F +
         0.5F * std::cos(std::numbers::pi_v<float> * static_cast<float>(ring) / (patch_rings + 1));
}

/// Finds the vertices around one, ring by ring.
class Rings {
 public:
  explicit Rings(const Connectivity& connectivity)
      : connectivity_(&connectivity), seen_in_(connectivity.vertex_count()) {}

  /// Calls `visit(vertex, ring)`. It goes around hubs, and beside a smaller pole it stops early.
  void walk(Index seed, int rings, const auto& visit) {
    const auto most = 10 * static_cast<std::size_t>(rings * rings);
    queue_.assign(1, seed);
    seen_in_[seed] = ++walks_;
    std::size_t next = 0;
    for (int ring = 0; ring <= rings; ++ring) {
      for (const std::size_t end = std::min(queue_.size(), most); next < end; ++next) {
        visit(queue_[next], ring);
        if (ring == rings || queue_.size() >= most) continue;
        if (ring > 0 && connectivity_->is_hub(queue_[next])) continue;
        for_each_neighbor(*connectivity_, queue_[next], [&](Index other, Index) {
          if (std::exchange(seen_in_[other], walks_) != walks_) queue_.push_back(other);
        });
      }
    }
  }

 private:
  const Connectivity* connectivity_;
  Index walks_ = 0;
  std::vector<Index> seen_in_;  ///< By vertex: the last walk that came there.
  std::vector<Index> queue_;
};

/// By vertex: how many rings it lies from a border, up to `core_rings`.
std::vector<int> depths_of(const Connectivity& connectivity) {
  std::vector<int> depths(connectivity.vertex_count(), core_rings);
  std::vector<Index> queue;
  const auto reach = [&](Index vertex, int depth) {
    if (depth >= depths[vertex]) return;
    depths[vertex] = depth;
    queue.push_back(vertex);
  };
  for (Index vertex = 0; vertex < depths.size(); ++vertex) {
    if (connectivity.on_border(vertex)) reach(vertex, 0);
  }
  while (!queue.empty()) {
    for (const Index vertex : std::exchange(queue, {})) {
      for_each_neighbor(connectivity, vertex,
                        [&](Index other, Index) { reach(other, depths[vertex] + 1); });
    }
  }
  return depths;
}

/// They keep away from borders, since what is left of a patch there is too small to show lines.
std::vector<Index> patch_middles(const Connectivity& connectivity,
                                 std::span<const std::uint64_t> lots) {
  const std::vector<int> depths = depths_of(connectivity);
  Rings rings(connectivity);
  std::vector<std::uint8_t> covered(connectivity.vertex_count());
  std::vector<Index> middles;
  const auto cover = [&](Index vertex) {
    Index middle = vertex;
    if (depths[vertex] < core_rings) {
      const auto rank = [&](Index any) { return std::pair(depths[any], lots[any]); };
      rings.walk(vertex, cover_rings,
                 [&](Index near, int) { middle = rank(near) > rank(middle) ? near : middle; });
    }
    middles.push_back(middle);
    rings.walk(middle, cover_rings, [&](Index near, int) { covered[near] = 1; });
  };
  take_by_lot(lots, [&](std::size_t vertex) { return covered[vertex] == 0; }, cover, [](Index) {});
  std::ranges::sort(middles);
  return middles;
}

/// What a denoising has taken from some of the vertices, and how much each counts.
struct FlatPatch {
  std::vector<Index> vertices;
  std::vector<float> weights;
  std::vector<Vector> places;  ///< In a plane, and within about 1 of its origin.
  std::vector<float> heights;

  [[nodiscard]] float product(std::span<const float> a, std::span<const float> b) const {
    float sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) sum += weights[i] * a[i] * b[i];
    return sum;
  }

  [[nodiscard]] float root_mean_square() const {
    return std::sqrt(product(heights, heights) /
                     std::reduce(weights.begin(), weights.end(), 1e-9F));
  }
};

/// Centres the places and scales them to fill the unit disc, unless they all coincide.
bool standardize(std::span<Vector> places, std::span<const float> weights) {
  const float total = std::reduce(weights.begin(), weights.end());
  Vector center{};
  for (std::size_t i = 0; i < places.size(); ++i) center += weights[i] / total * places[i];
  float variance = 0;
  for (std::size_t i = 0; i < places.size(); ++i)
    variance += weights[i] / total * squared_norm(places[i] - center);
  if (!(variance > 0)) return false;
  for (Vector& place : places) place = (place - center) / (2.1F * std::sqrt(variance));
  return true;
}

/// Unrolls the surface around `middle`, as far as it faces the same way.
FlatPatch patch_around(Index middle, Rings& rings, const Mesh& denoised, const Mesh& noisy,
                       std::span<const Vector> ups) {
  static const auto windows =
      tabulate(patch_rings + 1, [](std::size_t ring) { return window(static_cast<int>(ring)); });
  const Vector up = ups[middle];
  const Vector across = perpendicular(up.as<double>()).as<float>();
  const Vector along = cross(up, across);
  const double unit = mesh_unit(noisy);
  const VertexPoints& points = noisy.points();
  FlatPatch patch;
  rings.walk(middle, patch_rings, [&](Index vertex, int ring) {
    const float facing = dot(ups[vertex], up);
    if (!(facing > 0.3F)) return;
    const auto relative = [&](const Point& p) {
      return to_vector(sample_record((points[vertex] - p) / unit, 0));
    };
    // On a circle, this is the length of the arc to the third order.
    const Vector offset = 3 / (2 + facing) * relative(points[middle]);
    const float weight =
        windows[static_cast<std::size_t>(ring)] * std::min(3 * facing - 0.9F, 1.0F);
    patch.vertices.push_back(vertex);
    patch.weights.push_back(weight);
    patch.places.push_back({dot(offset, across), dot(offset, along), 0});
    patch.heights.push_back(dot(relative(denoised.points()[vertex]), ups[vertex]));
  });
  if (patch.vertices.size() < 150 || !standardize(patch.places, patch.weights)) return {};
  return patch;
}

/// The part of a patch's heights that its spectral lines explain, and the share that it has of
/// their sum of squares.
struct Pattern {
  FlatPatch patch;
  float share = 0;
};

/// The power of noise is over k times its median in one wave of 2^k. A line far below the strongest
/// wave may be that of a border, which cuts the window short. And an instrument that makes lumps
/// makes stripes too: unless a pattern is `expected`, a line must stand out against the lumps.
PlaneWaves::Lines sure_lines(const PlaneWaves::Spectrum& spectrum, double finest, bool expected) {
  constexpr float sure = 40;
  PlaneWaves::Lines lines = PlaneWaves::lines_in(spectrum, sure, {}, 1.1 * finest);
  if (lines.none()) return lines;
  const auto size = [](const auto& wave) { return std::hypot(wave[0], wave[1]); };
  const float least =
      std::max(size(std::ranges::max(spectrum, {}, size)) / 4,
               expected ? 0 : std::sqrt(sure * PlaneWaves::loudest_floor(spectrum)));
  for (std::size_t wave = 0; wave < spectrum.size(); ++wave) {
    if (size(spectrum[wave]) < least) lines.reset(wave);
  }
  return lines;
}

/// Fits the lines by steepest descent. As the strong ones go, fainter ones come out. Those that
/// the sampling has too are the terraces of a lattice.
Pattern pattern_in(FlatPatch patch, PlaneWaves& waves, bool expected) {
  constexpr float likely = 10;
  const float before = patch.product(patch.heights, patch.heights);
  if (!(before > 0)) return {};
  waves.set_points(patch.places);
  std::vector<float> rest = patch.heights;
  const auto spectrum_of_rest = [&] {
    std::vector<float> weighted(rest.size());
    std::ranges::transform(rest, patch.weights, weighted.begin(), std::multiplies());
    return waves.analyze(weighted);
  };
  // Waves two edges long. Past them, a regular sampling repeats the spectrum.
  const double finest = std::sqrt(std::reduce(patch.weights.begin(), patch.weights.end()));
  const PlaneWaves::Lines strong = sure_lines(spectrum_of_rest(), finest, expected);
  if (strong.none()) return {};
  const PlaneWaves::Lines sampled = waves.lines_of_sampling(patch.weights);
  if ((strong & ~sampled).none()) return {};
  PlaneWaves::Lines lines;
  for (int step = 0; step < 10; ++step) {
    PlaneWaves::Spectrum spectrum = spectrum_of_rest();
    lines |= PlaneWaves::lines_in(spectrum, likely, lines | sampled, 1.5 * finest);
    for (std::size_t wave = 0; wave < spectrum.size(); ++wave) {
      if (!lines[wave]) spectrum[wave] = {};
    }
    const std::vector<float> direction = waves.synthesize(spectrum);
    const float length = patch.product(direction, rest) / patch.product(direction, direction);
    if (!std::isfinite(length)) break;
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= length * direction[i];
  }
  std::ranges::transform(patch.heights, rest, patch.heights.begin(), std::minus());
  const float share = 1 - patch.product(rest, rest) / before;
  return {std::move(patch), share};
}

/// Patches overlap widely, and few meshes have a pattern. So on a large one the search starts from
/// every fourth patch. It goes on to those around each find, where a pattern is expected.
Buffer<Pattern> search_patches(const Connectivity& connectivity,
                               const std::function<Pattern(Index middle, bool expected)>& examine) {
  const Buffer<std::uint64_t> lots = lots_of_vertices(connectivity);
  const std::vector<Index> middles = patch_middles(connectivity, lots);
  const TileOfMesh* tile = tile_of(connectivity);
  const std::size_t faces = tile != nullptr ? tile->whole.triangles : connectivity.face_count();
  const std::size_t stride = std::clamp<std::size_t>(faces / 120'000, 1, 4);
  Buffer<Pattern> patterns = tabulate(
      middles.size(),
      [&](std::size_t i) {
        return (lots[middles[i]] >> 32U) % stride == 0 ? examine(middles[i], false) : Pattern();
      },
      1);
  std::vector<std::size_t> latest;
  std::vector<std::size_t> left;
  for (std::size_t i = 0; i < middles.size(); ++i)
    (patterns[i].patch.vertices.empty() ? left : latest).push_back(i);
  Rings rings(connectivity);
  std::vector<bool> reached(connectivity.vertex_count());
  while (!latest.empty()) {
    for (const std::size_t i : std::exchange(latest, {})) {
      if (patterns[i].patch.vertices.empty()) continue;
      rings.walk(middles[i], 2 * core_rings + 1,
                 [&](Index vertex, int) { reached[vertex] = true; });
    }
    for (const std::size_t i : std::exchange(left, {}))
      (reached[middles[i]] ? latest : left).push_back(i);
    const auto follow = [&](std::size_t k) {
      patterns[latest[k]] = examine(middles[latest[k]], true);
    };
    parallel_for(latest.size(), follow, 1);
  }
  return patterns;
}

/// The directions of the removed heights: the rays, or the normals of the ground under the pattern.
Buffer<Vector> ups_of(const Mesh& mesh, const NormalEstimate& estimate) {
  if (const auto& grid = estimate.grid()) return {grid->rays.begin(), grid->rays.end()};
  const Connectivity& connectivity = mesh.connectivity();
  const auto normals = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return to_float4(
        mean_around(connectivity, vertex, [&](Index face) { return estimate.normals()[face]; }));
  });
  const Buffer<Float4> means = blurred(connectivity, normals, std::array{12.0}).front();
  return tabulate(means.size(), [&](std::size_t i) { return normalized(to_vector(means[i])); });
}

/// A camera's steps may grow with the distance, so only their level edges can be told.
bool has_terraces(const Mesh& mesh, const PixelGrid& grid) {
  const EdgeSample edges(mesh);
  return edges.share_across(edges.commonest_axis_near(grid.rays[0].as<double>())) > 0.09;
}

/// By vertex: the height along `ups` of the lines in what `denoised` lacks, and their share of it.
Buffer<Point> lines_lacking(const Mesh& denoised, const Mesh& noisy, std::span<const Vector> ups,
                            const std::optional<PixelGrid>& grid) {
  // The terraces of rounded heights are regular too, with a root mean square of 0.29 steps.
  if (grid && grid->perspective && has_terraces(noisy, *grid)) return filled(ups.size(), Point{});
  const double unit = mesh_unit(noisy);
  const auto faintest = static_cast<float>(grid ? 0.4 * grid->step / unit : 0);
  const Connectivity& connectivity = noisy.connectivity();
  tbb::enumerable_thread_specific<std::pair<Rings, PlaneWaves>> workspaces(
      [&] { return std::pair(Rings(connectivity), PlaneWaves()); });
  const Buffer<Pattern> patterns = search_patches(connectivity, [&](Index middle, bool expected) {
    auto& [rings, waves] = workspaces.local();
    Pattern found = pattern_in(patch_around(middle, rings, denoised, noisy, ups), waves, expected);
    return found.patch.root_mean_square() > faintest ? std::move(found) : Pattern();
  });

  std::vector<Vector> sums(noisy.vertex_count());  // Of heights, shares and weights.
  for (const auto& [patch, share] : patterns) {
    for (std::size_t i = 0; i < patch.vertices.size(); ++i)
      sums[patch.vertices[i]] += patch.weights[i] * Vector{patch.heights[i], share, 1};
  }
  return tabulate(sums.size(), [&](std::size_t i) {
    const Point mean = (sums[i] / std::max(sums[i].z, window(core_rings))).as<double>();
    return Point{mean.x * unit, mean.y, 0};
  });
}

}  // namespace

Mesh restore_patterns(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate) {
  if (std::ranges::equal(denoised.points(), noisy.points())) return denoised;
  const Buffer<Vector> ups = ups_of(denoised, estimate);
  const Buffer<Point> lines = lines_lacking(denoised, noisy, ups, estimate.grid());
  return denoised.with_points(tabulate(lines.size(), [&](std::size_t i) {
    const auto [height, share, unused] = lines[i];
    if (height == 0 || denoised.points()[i] == noisy.points()[i]) return denoised.points()[i];
    const Point restored = denoised.points()[i] + height * ups[i].as<double>();
    // Where the lines are most of what was taken, the rest is more likely theirs than noise.
    const double doubt = std::clamp((share - 0.5) / 0.25, 0.0, 1.0);
    return doubt == 1 ? noisy.points()[i] : restored + doubt * (noisy.points()[i] - restored);
  }));
}

Buffer<double> pattern_heights(const Mesh& mesh, const PixelGrid& grid) {
  static const std::array low_pass{TransferFunction::windowed_sinc(16, 0.12)};
  const Mesh ground = apply_sinc_filters(mesh, Laplacian::isotropic(mesh), low_pass).front();
  const Buffer<Point> lines = lines_lacking(ground, mesh, grid.rays.values(), grid);
  return tabulate(lines.size(), [&](std::size_t i) { return lines[i].x; });
}

}  // namespace facetflow::internal
