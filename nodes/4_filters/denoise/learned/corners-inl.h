// Like simd-inl.h, this is compiled once for each SIMD target.
#if defined(FACETFLOW_CORNERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FACETFLOW_CORNERS_INL_H
#undef FACETFLOW_CORNERS_INL_H
#else
#define FACETFLOW_CORNERS_INL_H
#endif

#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

HWY_INLINE Vectors cross_product(const Vectors& a, const Vectors& b) {
  return {hn::NegMulAdd(a.z, b.y, hn::Mul(a.y, b.z)), hn::NegMulAdd(a.x, b.z, hn::Mul(a.z, b.x)),
          hn::NegMulAdd(a.y, b.x, hn::Mul(a.x, b.y))};
}

/// A face in each lane, from `first` on. The order of a file's corners must not matter, so the
/// corner across from the most bent side comes first. Lengths are in the edges around the face.
struct Corners {
  Corners(const Evidence& evidence, std::size_t first_face) : first(first_face) {
    Floats unused;
    guide = load(evidence.guides, first, unused);
    load(evidence.residuals, first, scale);
    noisy_scale = hn::Mul(scale, all(static_cast<float>(evidence.noisy->geometry().samples.unit /
                                                        evidence.mesh->geometry().samples.unit)));
    Records records;
    for (std::size_t lane = 0; lane < lanes; ++lane)
      take_face(evidence, std::min(first + lane, evidence.guides.size() - 1), lane, records);
    const std::array counts{&valences.x, &valences.y, &valences.z};
    const std::array others{&handedness, &border_corners, &roughness};
    for (std::size_t k = 0; k < 3; ++k) {
      arms[k] = load(records.arms[k], 0, *counts[k]);
      residuals[k] = load(records.residuals[k], 0, *others[k]);
    }
    ray = load(records.rays, 0, unused);
  }

  Vectors guide;
  Vectors ray;                       ///< The line of sight, or else the guide.
  std::array<Vectors, 3> arms;       ///< From the centroid to each corner,
  std::array<Vectors, 3> residuals;  ///< and on to where the input has it.
  Vectors valences;
  Floats scale;        ///< From the mesh's unit to edges,
  Floats noisy_scale;  ///< and from the input's.
  Floats handedness;   ///< −1 if the corners run clockwise in this order.
  Floats border_corners;
  Floats roughness;  ///< Of the input.
  std::array<std::array<Index, lanes>, 3> vertices{};
  std::array<std::array<Index, lanes>, 3> across{};  ///< At a border, the face itself.
  std::size_t first;

 private:
  /// The last lanes hold the members that are numbers.
  struct Records {
    std::array<std::array<Float4, lanes>, 3> arms;
    std::array<std::array<Float4, lanes>, 3> residuals;
    std::array<Float4, lanes> rays;
  };

  void take_face(const Evidence& evidence, std::size_t face, std::size_t lane, Records& records) {
    const Connectivity& connectivity = evidence.mesh->connectivity();
    const Triangle& triangle = connectivity.triangles[face];
    std::array<Index, 3> others{};
    for (std::size_t k = 0; k < 3; ++k) {
      const Index opposite = connectivity.opposite[3 * face + (k + 1) % 3];
      others[k] = opposite != no_index ? face_of(opposite) : static_cast<Index>(face);
    }
    const Float4 own = evidence.guides[face];
    const Float4 bends =
        squared_norms(evidence.guides[others[0]] - own, evidence.guides[others[1]] - own,
                      evidence.guides[others[2]] - own);
    const auto before = [&](int a, int b) -> std::size_t { return bends[a] >= bends[b] ? 1 : 0; };
    const std::array ranks{2 - before(0, 1) - before(0, 2), 1 + before(0, 1) - before(1, 2),
                           before(0, 2) + before(1, 2)};

    const std::span<const Point> points = evidence.mesh->points().values();
    const std::span<const Point> noisy = evidence.noisy->points().values();
    const double to_edges = evidence.residuals[face][3] / evidence.mesh->geometry().samples.unit;
    const Point centroid =
        points[triangle[0]] + (1.0 / 3) * ((points[triangle[1]] - points[triangle[0]]) +
                                           (points[triangle[2]] - points[triangle[0]]));
    const auto& grid = evidence.estimate->grid();
    Vector sight{};
    float borders = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const Index vertex = triangle[k];
      const std::size_t rank = ranks[k];
      vertices[rank][lane] = vertex;
      across[rank][lane] = others[k];
      records.arms[rank][lane] = to_float4((to_edges * (points[vertex] - centroid)).as<float>(),
                                           static_cast<float>(connectivity.fan(vertex).size()));
      records.residuals[rank][lane] =
          to_float4((to_edges * (noisy[vertex] - points[vertex])).as<float>());
      borders += connectivity.on_border(vertex) ? 1.0F : 0.0F;
      if (grid) sight += grid->rays[vertex] / 3;
    }
    records.residuals[0][lane][3] = (ranks[0] + 1) % 3 == ranks[1] ? 1 : -1;
    records.residuals[1][lane][3] = borders;
    records.residuals[2][lane][3] =
        internal::roughness(connectivity, evidence.noisy->geometry().normals, face);
    records.rays[lane] = grid ? to_float4(sight) : own;
  }
};

/// The records of the vertices at those corners.
struct CornerValues {
  HWY_NOINLINE CornerValues(const Corners& faces, std::span<const Float4> records) {
    vectors[0] = gather(records.data(), faces.vertices[0].data(), fourths.x);
    vectors[1] = gather(records.data(), faces.vertices[1].data(), fourths.y);
    vectors[2] = gather(records.data(), faces.vertices[2].data(), fourths.z);
  }

  /// One number of the records, at the three corners.
  [[nodiscard]] HWY_INLINE Vectors lane(std::size_t index) const {
    if (index == 3) return fourths;
    const auto axis = std::array{&Vectors::x, &Vectors::y, &Vectors::z}[index];
    return {vectors[0].*axis, vectors[1].*axis, vectors[2].*axis};
  }
  [[nodiscard]] HWY_INLINE Floats mean(std::size_t index) const {
    const Vectors values = lane(index);
    return hn::Mul(all(1.0F / 3), hn::Add(values.x, hn::Add(values.y, values.z)));
  }
  [[nodiscard]] HWY_INLINE Vectors mean_vector() const { return {mean(0), mean(1), mean(2)}; }

  std::array<Vectors, 3> vectors;
  Vectors fourths;
};

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
