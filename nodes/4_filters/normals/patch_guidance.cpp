#include "facetflow/nodes/normals/patch_guidance.h"

#include <bit>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/normals/patches.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/normals/patch_guidance.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

constexpr float epsilon = 1e-9F;  // Eq. 9

/// A patch's consistency H above its number. Since H is never negative, its bits sort as it does,
/// and the smallest of these is the best patch.
using Rank = std::uint64_t;

/// The saliencies of some edges (Eq. 10).
struct Saliency {
  float sum = 0;
  float max = 0;

  void add(const Saliency& other) {
    sum += other.sum;
    max = other.max > max ? other.max : max;
  }
};

/// The inner edges of a patch are those at its three central vertices, and rarely a few more. So
/// saliencies are summed once for each vertex instead of once for each patch.
struct Saliencies {
  Buffer<Float4> of_sides;  ///< By face; 0 on a border.
  Buffer<Saliency> around_vertices;
};

Saliencies find_saliencies(const Connectivity& mesh, std::span<const Float4> records) {
  Saliencies result{Buffer<Float4>(records.size() + 1), Buffer<Saliency>(mesh.vertex_count())};
  result.of_sides.back() = Float4{};
  for_each_index(records.size(), [&](std::size_t face) HWY_ATTR {
    prefetch_neighbors_beyond(records[face]);
    const auto step = [&](std::size_t k) HWY_ATTR {
      const Index other = mesh.opposite[3 * face + k];
      return records[other != no_index ? face_of(other) : face] - records[face];
    };
    result.of_sides[face] = square_roots(squared_norms(step(0), step(1), step(2)));
  });
  const auto* by_corner = reinterpret_cast<const float*>(result.of_sides.data());
  const auto& fans = mesh.derived<PaddedFans>();
  for_each_index(mesh.vertex_count(), [&](std::size_t vertex) HWY_ATTR {
    prefetch_neighbors_beyond(result.of_sides[fans.first_face(vertex)]);
    Saliency around;
    fans.for_each_corner(vertex,
                         [&](Index corner) { around.add({by_corner[corner], by_corner[corner]}); });
    result.around_vertices[vertex] = around;
  });
  return result;
}

/// For the patches of the faces from `first` on: stores their mean normals (Eq. 11) and the largest
/// difference of two normals (Eq. 8). `members` is working space.
void measure_patches(std::span<const Float4> records, std::span<const Index> rows,
                     std::size_t first, std::vector<Vectors>& members, std::span<Vector> means,
                     float* spreads) {
  const hn::RebindToUnsigned<Tag> indices;
  const std::size_t size = 1 + rows.size() / block_size;
  if (members.size() < size) members.resize(size);
  Floats area;
  members[0] = load(records, first, area);
  Vectors sum = all(Vector{});
  add_scaled(sum, area, members[0]);
  for (std::size_t row = 1; row < size; ++row) {
    const Index* faces = &rows[(row - 1) * block_size + first % block_size];
    members[row] = gather(records.data(), faces, area);
    const auto is_padding =
        hn::Eq(hn::LoadU(indices, faces), hn::Iota(indices, static_cast<Index>(first)));
    add_scaled(sum, hn::IfThenZeroElse(hn::RebindMask(Tag(), is_padding), area), members[row]);
  }
  Floats spread = all(0);
  for (std::size_t i = 1; i < size; ++i) {
    const Vectors member = members[i];
    for (std::size_t j = 0; j < i; ++j)
      spread = hn::Max(spread, squared_distance(member, members[j]));
  }
  store(normalized(sum, members[0]), means, first);
  hn::StoreU(hn::Sqrt(spread), Tag(), spreads);
}

/// Returns the rank of every patch, and a last one that loses to all.
Buffer<Rank> rank_patches(const Connectivity& mesh, std::span<const Float4> records,
                          std::span<Vector> means) {
  constexpr std::size_t chunk_size = Patches::blocks_per_chunk * block_size;
  const auto& patches = mesh.derived<Patches>();
  const Saliencies saliencies = find_saliencies(mesh, records.first(mesh.face_count()));
  Buffer<Rank> ranks(mesh.face_count() + 1);
  ranks.back() = ~Rank{0};
  parallel_chunks(mesh.face_count(), chunk_size, [&](std::size_t begin, std::size_t end) HWY_ATTR {
    std::array<float, chunk_size> spreads;
    std::vector<Vectors> members;
    for (std::size_t first = begin; first < end; first += lanes) {
      measure_patches(records, patches.rows(first / block_size), first, members, means,
                      &spreads[first - begin]);
    }
    std::span<const Patches::OuterEdge> outer = patches.outer_edges(begin / chunk_size);
    for (std::size_t face = begin; face < end; ++face) {
      prefetch_neighbors_beyond(records[face]);
      // The face's own sides are each at two of its vertices, and count once.
      Saliency inner{.sum = -sum_of_lanes(saliencies.of_sides[face])[0]};
      for (const Index vertex : mesh.triangles[face]) inner.add(saliencies.around_vertices[vertex]);
      for (; !outer.empty() && outer.front().patch == face; outer = outer.subspan(1)) {
        const Index halfedge = outer.front().halfedge;
        const float saliency = saliencies.of_sides[face_of(halfedge)][halfedge % 3];
        inner.add({saliency, saliency});
      }
      const float consistency =
          spreads[face - begin] * inner.max / (epsilon + inner.sum);  // Eq. 7, 9
      ranks[face] = Rank{std::bit_cast<std::uint32_t>(consistency)} << 32U | face;
    }
  });
  return ranks;
}

}  // namespace

/// Zhang 2015, Algorithm 2: each face takes the mean normal of the most consistent patch that holds
/// it. Its oracle is plain_guidance in tests/nodes/normals/guided_test.cpp.
Buffer<Vector> choose_patches(const Connectivity& mesh, std::span<const Float4> records) {
  Buffer<Vector> means(mesh.face_count());
  const Buffer<Rank> ranks = rank_patches(mesh, records, means);

  // The patches that contain a face are those of the faces around its three vertices.
  const auto& fans = mesh.derived<PaddedFans>();
  Buffer<Rank> best_around(mesh.vertex_count());
  for_each_index(mesh.vertex_count(), [&](std::size_t vertex) HWY_ATTR {
    prefetch_neighbors_beyond(ranks[fans.first_face(vertex)]);
    Rank best = ~Rank{0};
    fans.for_each_corner(vertex, [&](Index corner) { best = std::min(best, ranks[corner / 4]); });
    best_around[vertex] = best;
  });
  Buffer<Vector> guides(mesh.face_count());
  for_each_index(mesh.face_count(), [&](std::size_t face) HWY_ATTR {
    prefetch_neighbors_beyond(means[face]);
    const auto& [a, b, c] = mesh.triangles[face];
    const Rank of_two = std::min(best_around[a], best_around[b]);
    const Rank best = std::min(of_two, best_around[c]);
    guides[face] = means[static_cast<Index>(best)];
  });
  return guides;
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow {
namespace internal {
FACETFLOW_DISPATCH(choose_patches);
}

FaceVectors patch_guidance(const Mesh& mesh, const FaceVectors& normals) {
  mesh.check_owns(normals, "normals");
  const Buffer<internal::Float4>& samples = mesh.geometry().samples.records;
  const auto sectors = mesh.connectivity().derived<internal::Patches>().sectors();
  const auto records = internal::tabulate(samples.size() + sectors.size(), [&](std::size_t i) {
    if (i < samples.size()) return internal::to_float4(normals[i], samples[i][3]);
    Vector sum{};
    for (const Index halfedge : sectors[i - samples.size()]) {
      const Index face = internal::face_of(halfedge);
      sum += samples[face][3] * normals[face];
    }
    return internal::to_float4(normalized(sum), norm(sum));
  });
  return mesh.field<Face>(internal::choose_patches(mesh.connectivity(), records));
}

}  // namespace facetflow
#endif
