#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/own_features.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/denoise/learned/columns-inl.h"
#include "facetflow/nodes/denoise/learned/corners-inl.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats square(Floats x) {
  return hn::Mul(x, x);
}

/// The faces' normals so far, their shapes, and how their corners have moved.
void add_shape(const Evidence& evidence, const Corners& faces, Columns& columns) {
  const Vectors& guide = faces.guide;
  const Vectors noisy = load(evidence.noisy->geometry().normals.values(), faces.first);
  columns.add(guide);
  columns.add(difference(load(evidence.mesh->geometry().normals.values(), faces.first), guide));
  columns.add(difference(noisy, guide));
  columns.add(difference(load(evidence.soft_guides, faces.first), guide));

  Floats spread = all(0);
  Floats heights = all(0);
  Floats least = all(1e3F);
  for (std::size_t k = 0; k < 3; ++k) {
    Floats unused;
    const Vectors across = gather(evidence.guides.data(), faces.across[k].data(), unused);
    columns.add(difference(across, guide));
    columns.add(scaled(all(0.25F), faces.arms[k]));
    columns.add(faces.residuals[k]);
    const Floats height = square(inner_product(faces.residuals[k], guide));
    spread = hn::Add(spread, inner_product(faces.arms[k], faces.arms[k]));
    heights = hn::Add(heights, height);
    least = hn::Min(least, height);
  }
  Floats area;
  Floats noisy_area;
  Floats trusted;
  load(evidence.centroids, faces.first, area);
  load(evidence.noisy->geometry().samples.records, faces.first, noisy_area);
  load(evidence.guides, faces.first, trusted);
  const Floats to_edges = square(faces.scale);
  columns.add_magnitude(square(hn::Mul(area, to_edges)));
  columns.add_magnitude(square(hn::Mul(noisy_area, square(faces.noisy_scale))));
  columns.add_magnitude(hn::Sub(hn::Div(area, hn::Max(trusted, all(1e-20F))), all(1)));
  columns.add_magnitude(square(spread));
  columns.add_magnitude(heights);
  columns.add_magnitude(least);
}

/// The normals that the faces of the input have after its low-pass filters.
void add_smoothed(const Evidence& evidence, const Corners& faces, Columns& columns) {
  for (const Buffer<Float4>& moves : evidence.survey->smoothing) {
    const CornerValues at(faces, moves);
    std::array<Vectors, 3> places;
    Floats slides = all(0);  // A regular sampling has none.
    for (std::size_t k = 0; k < 3; ++k) {
      const Vectors slide = cross_product(scaled(faces.noisy_scale, at.vectors[k]), faces.guide);
      slides = hn::Add(slides, inner_product(slide, slide));
      places[k] = faces.arms[k];
      add_scaled(places[k], all(1), faces.residuals[k]);
      add_scaled(places[k], faces.noisy_scale, at.vectors[k]);
    }
    const Vectors normal =
        scaled(faces.handedness,
               cross_product(difference(places[1], places[0]), difference(places[2], places[0])));
    // The normal of a face that the filter has shrunk to nothing fades, and does not jump about.
    const Floats length = hn::Sqrt(hn::Add(inner_product(normal, normal), all(1e-8F)));
    columns.add(difference(divided(normal, length, faces.guide), faces.guide));
    columns.add_magnitude(slides);
  }
}

/// Each face takes the wide sums from those of its corners that lie on its own side of an edge.
void add_wide_means(const Evidence& evidence, const Corners& faces, Columns& columns) {
  const CornerValues ups(faces, evidence.ups);
  columns.add(difference(ups.mean_vector(), faces.guide));
  columns.add(difference(ups.vectors[0], faces.guide));
  for (const auto& [range, levels] : evidence.wide) {
    const Floats exponent = all(gaussian_exponent(1.4 * range));
    Vectors shares{};
    const std::array weights{&shares.x, &shares.y, &shares.z};
    for (std::size_t k = 0; k < 3; ++k) {
      const Floats power = hn::Mul(exponent, squared_distance(ups.vectors[k], faces.guide));
      *weights[k] = power_of_two(hn::Max(power, all(-14)));
    }
    columns.add_magnitude(inner_product(shares, all(Vector{1, 1, 1})));
    for (const Buffer<Float4>& level : levels) {
      const CornerValues at(faces, level);
      Vectors sum = all(Vector{});
      for (std::size_t k = 0; k < 3; ++k) add_scaled(sum, *weights[k], at.vectors[k]);
      const Vectors mean = divided(sum, inner_product(shares, at.lane(3)), faces.guide);
      columns.add(difference(normalized(mean, faces.guide), faces.guide));
      columns.add_magnitude(hn::Sub(all(1), inner_product(mean, mean)));
    }
  }
}

/// How each band of the spectrum tilts and raises the faces, and how strong it is around them.
void add_bands(const Evidence& evidence, const Corners& faces, Columns& columns) {
  // Raising a corner by an edge length turns the normal by this much. On a sliver it is damped.
  std::array<Vectors, 3> turns;
  Floats squares = all(0);
  for (std::size_t k = 0; k < 3; ++k) {
    turns[k] =
        cross_product(difference(faces.arms[(k + 2) % 3], faces.arms[(k + 1) % 3]), faces.guide);
    squares = hn::Add(squares, inner_product(turns[k], turns[k]));
  }
  const Vectors across = cross_product(turns[0], turns[1]);
  const Floats divisor = hn::Max(hn::Sqrt(inner_product(across, across)),
                                 hn::Max(hn::Mul(all(0.04F), squares), all(0.02F)));
  for (Vectors& turn : turns) turn = scaled(hn::Div(faces.handedness, divisor), turn);

  const Survey& survey = *evidence.survey;
  for (const auto* bands : {&evidence.bands.removed, &evidence.bands.present, &survey.finest}) {
    const CornerValues at(faces, *bands);
    for (std::size_t lane = 0; lane < 4; ++lane) {
      const Vectors heights = at.lane(lane);
      Vectors slope = scaled(heights.x, turns[0]);
      add_scaled(slope, heights.y, turns[1]);
      add_scaled(slope, heights.z, turns[2]);
      columns.add(slope);
      columns.add_height(at.mean(lane));
    }
    const Vectors heights = at.lane(bands == &evidence.bands.removed ? 0 : 3);
    if (bands != &evidence.bands.present) columns.add_magnitude(inner_product(heights, heights));
  }
  for (const auto* powers :
       {&evidence.removed_powers, &evidence.present_powers, &survey.finest_powers}) {
    const CornerValues at(faces, *powers);
    for (std::size_t lane = 0; lane < 4; ++lane) columns.add_magnitude(at.mean(lane));
  }
}

/// The region, the last stage's judgement of the noise, and the sampling.
void add_setting(const Evidence& evidence, const Corners& faces, Columns& columns) {
  const auto& [grid, lattice] = evidence.estimate->sampling();
  columns.add(all(lattice));
  const NoiseField& noise = evidence.estimate->prediction().noise;
  const auto& region = evidence.survey->region;
  const CornerValues quads(faces, region[3]);
  columns.add(quads.mean(0));
  columns.add(quads.mean(1));
  for (const std::span<const Float4> values : std::initializer_list<std::span<const Float4>>{
           region[0], region[1], region[2], noise.pooled.values(), noise.nearby.values(),
           evidence.bands.others}) {
    const CornerValues at(faces, values);
    for (std::size_t lane = 0; lane < 4; ++lane)
      columns.add(hn::Min(hn::Max(at.mean(lane), all(-4)), all(4)));
  }

  columns.add(scaled(all(0.25F), difference(faces.ray, faces.guide)));
  columns.add(hn::Sub(all(1), inner_product(faces.ray, faces.guide)));
  columns.add(all(grid ? 1.0F : 0.0F));
  columns.add(all(grid && grid->perspective ? 1.0F : 0.0F));
  columns.add(all(grid && grid->step > 0 ? 1.0F : 0.0F));

  const auto& [a, b, c] = faces.valences;
  const auto add_valence = [&](Floats valence) HWY_ATTR {
    columns.add(hn::MulAdd(hn::Min(valence, all(14)), all(1.0F / 3), all(-2)));
  };
  add_valence(hn::Min(a, hn::Min(b, c)));
  add_valence(hn::Max(a, hn::Max(b, c)));
  add_valence(inner_product(faces.valences, all(Vector{1, 1, 1} / 3)));
  columns.add(hn::Mul(all(0.5F), faces.border_corners));
  columns.add_magnitude(faces.roughness);
}

}  // namespace

void describe_faces_of_tile(const Evidence& evidence, std::size_t first_face,
                            TileFeatures& features) {
  const std::size_t last_part = (evidence.mesh->face_count() - 1) / lanes * lanes;
  for (std::size_t column = 0; column < tile_size; column += lanes) {
    const Corners faces(evidence, std::min(first_face + column, last_part));
    Columns columns(features, column, own_rows);
    add_shape(evidence, faces, columns);
    add_smoothed(evidence, faces, columns);
    add_wide_means(evidence, faces, columns);
    add_bands(evidence, faces, columns);
    add_setting(evidence, faces, columns);
  }
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(describe_faces_of_tile);

void describe_faces(const Evidence& evidence, std::size_t first_face, TileFeatures& features) {
  describe_faces_of_tile(evidence, first_face, features);
}

}  // namespace facetflow::internal
#endif
