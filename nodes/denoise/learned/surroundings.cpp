#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/surroundings.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/denoise/learned/logarithm-inl.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats inner_product(const Vectors& a, const Vectors& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, hn::Mul(a.z, b.z)));
}

/// Writes the columns of one vector's worth of faces.
class Columns {
 public:
  Columns(Features& features, std::size_t first_column)
      : features_(&features), first_(first_column) {}

  HWY_INLINE void add(const Vectors& v) {
    float* row = features_->vectors[next_.vector++] + first_;
    hn::Store(v.x, Tag(), row);
    hn::Store(v.y, Tag(), row + tile_size);
    hn::Store(v.z, Tag(), row + 2 * tile_size);
  }
  HWY_INLINE void add(Floats magnitude) {
    hn::Store(magnitude, Tag(), features_->scalars[next_.scalar++] + first_);
  }

 private:
  Features* features_;
  std::size_t first_;
  FeatureRows next_ = near_rows;
};

/// A neighbour, as the faces in the lanes see it.
struct Nearby {
  Vectors offset;  ///< To its centroid, in edge lengths.
  /// Spatial weights of 1.6, 0.8 and 0.4 edge lengths; 0 in lanes that it is no neighbour of.
  Floats wide, middle, narrow;
  Index face;
};

/// The faces in the lanes, and their neighbours.
class Surroundings {
 public:
  Surroundings(const Evidence& evidence, std::size_t first, std::vector<Nearby>& nearby)
      : evidence_(&evidence), first_(first), nearby_(&nearby) {
    Floats unused;
    guide = load(evidence.guides, first, unused);
    residual = load(evidence.residuals, first, scale_);
    residual = scaled(scale_, residual);
    const Vectors centroids = load(evidence.centroids, first, unused);
    const Floats exponent = all(gaussian_exponent(1.6));
    const NeighborLists::Row row = evidence.lists->row(first / block_size);
    nearby.clear();
    for (std::size_t i = 0; i < row.samples.size(); ++i) {
      const auto near = lanes_of(row.masks[i], first % block_size);
      if (hn::AllFalse(Tag(), near)) continue;
      const Index face = row.samples[i];
      Vectors offset = difference(all(evidence.centroids[face]), centroids);
      offset = scaled(hn::IfThenElseZero(near, scale_), offset);
      const Floats power = hn::Max(hn::Mul(exponent, inner_product(offset, offset)), all(-2));
      nearby.push_back({offset, hn::IfThenElseZero(near, power_of_two(power)),
                        hn::IfThenElseZero(near, power_of_two(hn::Mul(all(4), power))),
                        hn::IfThenElseZero(near, power_of_two(hn::Mul(all(16), power))), face});
    }
  }

  /// Adds the averages in which a neighbour counts by `range(neighbour)`, and the face by `own`.
  template <class Range>
  HWY_INLINE void add_averages(Columns& columns, float own, const Range& range) const {
    const Signals& signals = evidence_->weighted;
    // A trace of the guide keeps an average steady where no neighbour counts.
    const Floats trace = hn::Div(all(1e-4F), hn::Mul(scale_, scale_));
    Floats total;
    Vectors narrow = scaled(all(own), load(signals.present, first_, total));
    add_scaled(narrow, trace, guide);
    total = hn::MulAdd(all(own), total, trace);
    Floats unused;
    Vectors noisy_middle = scaled(all(own), load(signals.noisy, first_, unused));
    add_scaled(noisy_middle, trace, guide);
    Vectors middle = narrow;
    Vectors wide = narrow;
    Vectors noisy_wide = noisy_middle;
    Vectors offset = all(Vector{});
    for (const Nearby& other : *nearby_) {
      const Floats kernel = range(other);
      const Vectors present = all(signals.present[other.face]);
      const Vectors noisy = all(signals.noisy[other.face]);
      add_scaled(narrow, hn::Mul(kernel, other.narrow), present);
      Floats weight = hn::Mul(kernel, other.wide);
      add_scaled(wide, weight, present);
      add_scaled(noisy_wide, weight, noisy);
      weight = hn::Mul(kernel, other.middle);
      add_scaled(middle, weight, present);
      add_scaled(noisy_middle, weight, noisy);
      weight = hn::Mul(weight, all_fourth(signals.present[other.face]));
      add_scaled(offset, weight, other.offset);
      total = hn::Add(total, weight);
    }
    const Vectors mean = divided(middle, total, guide);
    add_direction(columns, narrow);
    add_direction(columns, middle);
    add_direction(columns, wide);
    add_direction(columns, noisy_middle);
    add_direction(columns, noisy_wide);
    columns.add(divided(offset, hn::Mul(all(4), total), all(Vector{})));
    const Floats support = hn::Mul(total, hn::Mul(scale_, scale_));
    columns.add(hn::Mul(all(0.1F), hn::Mul(support, support)));
    columns.add(hn::Sub(all(1), inner_product(mean, mean)));
  }

  HWY_INLINE void add_direction(Columns& columns, const Vectors& sum) const {
    columns.add(difference(normalized(sum, guide), guide));
  }

  Vectors guide;
  Vectors residual;  ///< In edge lengths.

 private:
  Floats scale_;
  const Evidence* evidence_;
  std::size_t first_;
  const std::vector<Nearby>* nearby_;
};

HWY_INLINE Floats gaussian(float exponent, Floats square) {
  return power_of_two(hn::Max(hn::Mul(all(exponent), square), all(-30)));
}

void add_near_features(const Evidence& evidence, const Surroundings& faces, std::size_t first,
                       Columns& columns) {
  const auto add_bilateral = [&](const Vectors& own, const Float4* others, double sigma) HWY_ATTR {
    const float exponent = gaussian_exponent(sigma);
    faces.add_averages(columns, 1, [&](const Nearby& other) HWY_ATTR {
      return gaussian(exponent, squared_distance(own, all(others[other.face])));
    });
  };
  const Float4* guides = evidence.guides.data();
  for (const double sigma : {0.1, 0.25, 0.6, 100.0}) add_bilateral(faces.guide, guides, sigma);
  Floats unused;
  const Vectors soft_guide = load(evidence.soft_guides, first, unused);
  add_bilateral(soft_guide, evidence.soft_guides.data(), 0.2);
  // Which side of an edge did the face start out facing?
  add_bilateral(load(evidence.noisy->geometry().normals.values(), first), guides, 0.35);

  // Whose planes pass through the noisy face,
  const float on_plane = gaussian_exponent(0.12);
  faces.add_averages(columns, 0, [&](const Nearby& other) HWY_ATTR {
    const Floats height =
        inner_product(difference(other.offset, faces.residual), all(guides[other.face]));
    return gaussian(on_plane, hn::Mul(height, height));
  });
  // and which of those that face another way pass near the present one?
  const float alike = gaussian_exponent(0.3);
  faces.add_averages(columns, 0, [&](const Nearby& other) HWY_ATTR {
    const Vectors normal = all(guides[other.face]);
    const Floats height = inner_product(other.offset, normal);
    const Floats unlike = hn::Sub(all(1), gaussian(alike, squared_distance(faces.guide, normal)));
    return hn::Mul(hn::Mul(unlike, unlike), gaussian(on_plane, hn::Mul(height, height)));
  });
}

}  // namespace

void describe_surroundings_of_tile(const Evidence& evidence, std::size_t first_face,
                                   Features& features) {
  static thread_local std::vector<Nearby> nearby;
  const std::size_t last_part = (evidence.mesh->face_count() - 1) / lanes * lanes;
  for (std::size_t column = 0; column < tile_size; column += lanes) {
    const std::size_t first = std::min(first_face + column, last_part);
    Columns columns(features, column);
    const Surroundings faces(evidence, first, nearby);
    add_near_features(evidence, faces, first, columns);
    for (const Signals& signals : evidence.wide) {
      for (const Buffer<Float4>* signal : {&signals.present, &signals.noisy}) {
        Floats noise;
        const Vectors mean = load(*signal, first, noise);
        faces.add_direction(columns, mean);
        columns.add(noise);
        if (signal == &signals.present) columns.add(hn::Sub(all(1), inner_product(mean, mean)));
      }
    }
  }
  for (std::size_t i = 0; i < setting_rows.scalar * tile_size; i += lanes) {
    float* numbers = &features.scalars.numbers[i];
    hn::Store(on_log_scale(hn::Load(Tag(), numbers)), Tag(), numbers);
  }
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(describe_surroundings_of_tile);

void describe_surroundings(const Evidence& evidence, std::size_t first_face, Features& features) {
  describe_surroundings_of_tile(evidence, first_face, features);
}

}  // namespace facetflow::internal
#endif
