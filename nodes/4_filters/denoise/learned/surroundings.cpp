#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/surroundings.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/denoise/learned/columns-inl.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// A neighbour of some of the faces in the lanes. Places are relative to the first of those.
struct alignas(sizeof(Floats)) Nearby {
  /// Its area times spatial weights of 1.2 and 0.6 edge lengths; 0 where it is no neighbour.
  Floats wide, narrow;
  Float4 guide;  ///< And the height of its place along that.
  Float4 soft_guide;
  Float4 present;
  Float4 noisy;  ///< Longer where the noise has enlarged the face, which cancels that noise best.
  Float4 place;
};

HWY_INLINE Floats gaussian(Floats exponent) {
  return rough_power_of_two(hn::Max(exponent, all(-30)));
}

/// The Gaussian of the distance from each lane's unit vector to another.
struct Likeness {
  HWY_INLINE Likeness(const Vectors& own, double sigma)
      : direction(scaled(all(-2 * gaussian_exponent(sigma)), own)),
        start(all(2 * gaussian_exponent(sigma))) {}

  HWY_INLINE Floats operator()(const Float4& other) const {
    const Vectors v = all(other);
    return gaussian(hn::MulAdd(direction.x, v.x,
                               hn::MulAdd(direction.y, v.y, hn::MulAdd(direction.z, v.z, start))));
  }

  Vectors direction;
  Floats start;
};

/// The faces in the lanes, and their neighbours.
class Surroundings {
 public:
  Surroundings(const Evidence& evidence, std::size_t first, std::vector<Nearby>& storage) {
    const FaceGeometry& now = evidence.mesh->geometry();
    const FaceGeometry& before = evidence.noisy->geometry();
    const auto units = static_cast<float>(std::pow(before.samples.unit / now.samples.unit, 2));
    const Float4 origin = evidence.centroids[first];
    Floats area;
    Floats noisy_area;
    guide = load(evidence.guides, first, weight_);
    residual = load(evidence.residuals, first, scale);
    place = difference(load(evidence.centroids, first, area), all(origin));
    load(before.samples.records, first, noisy_area);
    present_ = load(now.normals.values(), first);
    const Floats growth = hn::Div(hn::Mul(all(units), noisy_area), hn::Max(area, all(1e-20F)));
    noisy_ = scaled(hn::Min(growth, all(4)), load(before.normals.values(), first));

    const Floats exponent = hn::Mul(all(gaussian_exponent(1.2)), hn::Mul(scale, scale));
    const NeighborLists::Row row = evidence.lists->row(first / block_size);
    if (storage.size() < row.samples.size()) storage.resize(row.samples.size());
    std::size_t count = 0;
    for (std::size_t i = 0; i < row.samples.size(); ++i) {
      const auto near = lanes_of(row.masks[i], first % block_size);
      if (hn::AllFalse(Tag(), near)) continue;
      const Index face = row.samples[i];
      Nearby& other = storage[count++];
      other.place = evidence.centroids[face] - origin;
      const Vector normal = to_vector(evidence.guides[face]);
      other.guide = to_float4(normal, dot(normal, to_vector(other.place)));
      other.soft_guide = to_float4(evidence.soft_guides[face]);
      other.present = to_float4(now.normals[face]);
      const float enlarged =
          units * before.samples.records[face][3] / std::max(evidence.centroids[face][3], 1e-20F);
      other.noisy = std::min(enlarged, 4.0F) * to_float4(before.normals[face]);
      const Floats distance = squared_distance(all(other.place), place);
      const Floats kernel = rough_power_of_two(hn::Max(hn::Mul(exponent, distance), all(-4)));
      other.wide = hn::IfThenElseZero(near, hn::Mul(kernel, all_fourth(evidence.guides[face])));
      other.narrow = hn::Mul(hn::Mul(other.wide, kernel), hn::Mul(kernel, kernel));
    }
    nearby_ = std::span(storage).first(count);
  }

  /// Adds the averages in which a neighbour counts by `range(neighbour)`, and the face by `own`.
  /// Returns the height of their centre over the face.
  template <class Range>
  HWY_INLINE Floats add_averages(Columns& columns, float own, const Range& range) const {
    // A trace of the guide keeps an average steady where no neighbour counts.
    const Floats trace = hn::Div(all(1e-4F), hn::Mul(scale, scale));
    const Floats own_weight = hn::Mul(all(own), weight_);
    Vectors narrow = scaled(trace, guide);
    Vectors noisy = narrow;
    add_scaled(narrow, own_weight, present_);
    add_scaled(noisy, own_weight, noisy_);
    Vectors wide = narrow;
    Floats total = hn::Add(own_weight, trace);
    Vectors center = scaled(total, place);
    for (const Nearby& other : nearby_) {
      const Floats kernel = range(other);
      const Floats weight = hn::Mul(kernel, other.wide);
      const Vectors present = all(other.present);
      add_scaled(narrow, hn::Mul(kernel, other.narrow), present);
      add_scaled(wide, weight, present);
      add_scaled(noisy, weight, all(other.noisy));
      add_scaled(center, weight, all(other.place));
      total = hn::Add(total, weight);
    }
    for (const Vectors& sum : {narrow, wide, noisy})
      columns.add(difference(normalized(sum, guide), guide));
    const Vectors offset = scaled(scale, difference(divided(center, total, place), place));
    columns.add(scaled(all(0.25F), offset));
    const Vectors mean = divided(wide, total, guide);
    const Floats support = hn::Mul(total, hn::Mul(scale, scale));
    columns.add_magnitude(hn::Mul(all(0.1F), hn::Mul(support, support)));
    columns.add_magnitude(hn::Sub(all(1), inner_product(mean, mean)));
    return inner_product(offset, guide);
  }

  Vectors guide;
  Vectors place;
  Vectors residual;
  Floats scale;

 private:
  Floats weight_;
  Vectors present_;
  Vectors noisy_;
  std::span<const Nearby> nearby_;
};

void add_near_features(const Evidence& evidence, const Surroundings& faces, std::size_t first,
                       Columns& columns) {
  const auto add_bilateral = [&](const Likeness& likeness, Float4 Nearby::* normal) HWY_ATTR {
    return faces.add_averages(
        columns, 1, [&](const Nearby& other) HWY_ATTR { return likeness(other.*normal); });
  };
  for (const double sigma : {0.1, 0.25, 0.7})
    columns.add_height(add_bilateral({faces.guide, sigma}, &Nearby::guide));
  columns.add_height(add_bilateral({load(evidence.soft_guides, first), 0.2}, &Nearby::soft_guide));
  // Which side of an edge did the face start out facing?
  add_bilateral({load(evidence.noisy->geometry().normals.values(), first), 0.35}, &Nearby::guide);

  const Floats steepness = hn::Mul(all(gaussian_exponent(0.12)), hn::Mul(faces.scale, faces.scale));
  const auto on_plane = [&](const Vectors& place, const Nearby& other) HWY_ATTR {
    const Floats height = hn::Sub(inner_product(place, all(other.guide)), all_fourth(other.guide));
    return gaussian(hn::Mul(steepness, hn::Mul(height, height)));
  };
  // Whose planes pass through the noisy face,
  Vectors noisy_place = faces.place;
  add_scaled(noisy_place, all(1), faces.residual);
  faces.add_averages(columns, 0,
                     [&](const Nearby& other) HWY_ATTR { return on_plane(noisy_place, other); });
  // and which of those that face another way pass near the present one?
  const Likeness alike(faces.guide, 0.3);
  faces.add_averages(columns, 0, [&](const Nearby& other) HWY_ATTR {
    const Floats unlike = hn::Sub(all(1), alike(other.guide));
    return hn::Mul(hn::Mul(unlike, unlike), on_plane(faces.place, other));
  });
}

}  // namespace

void describe_surroundings_of_tile(const Evidence& evidence, std::size_t first_face,
                                   TileFeatures& features) {
  static thread_local std::vector<Nearby> storage;
  const std::size_t last_part = (evidence.mesh->face_count() - 1) / lanes * lanes;
  for (std::size_t column = 0; column < tile_size; column += lanes) {
    const std::size_t first = std::min(first_face + column, last_part);
    Columns columns(features, column, near_rows);
    add_near_features(evidence, Surroundings(evidence, first, storage), first, columns);
  }
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(describe_surroundings_of_tile);

void describe_surroundings(const Evidence& evidence, std::size_t first_face,
                           TileFeatures& features) {
  describe_surroundings_of_tile(evidence, first_face, features);
}

}  // namespace facetflow::internal
#endif
