#include "facetflow/nodes/denoise/learned/bands.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/denoise/learned/network.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// By vertex: the height of the input over the present surface; that of each over the mean of its
/// neighbours, the present one first; and the impression of the noise's level.
struct Heights {
  Buffer<Float4> values;
  /// These turn them into heights along the normals, in the edge lengths around each vertex. On a
  /// pixel grid they are filtered as depths, since a factor that varies with the slope would smear
  /// steep relief over all bands.
  Buffer<float> factors;
};

Heights heights_of(const Evidence& evidence) {
  const Connectivity& connectivity = evidence.mesh->connectivity();
  const VertexPoints& present = evidence.mesh->points();
  const VertexPoints& noisy = evidence.noisy->points();
  const double unit = evidence.mesh->geometry().samples.unit;
  const double edge = evidence.grid != nullptr ? mean_edge_length(*evidence.noisy) / unit : 0;
  Buffer<float> factors(present.size(), 1);
  auto values = tabulate(present.size(), [&](std::size_t vertex) {
    const Float4 around = mean_around(connectivity, vertex, [&](Index face) {
      return to_float4(to_vector(evidence.guides[face]), evidence.residuals[face][3]);
    });
    const Vector normal = normalized(to_vector(around));
    if (evidence.grid != nullptr) {
      const float facing = std::max(dot(normal, evidence.grid->rays[vertex]), 0.3F);
      factors[vertex] = std::clamp(facing * around[3] * static_cast<float>(edge), 0.1F, 10.0F);
    }
    const Point up = around[3] / factors[vertex] / unit * normal.as<double>();
    Point heights{};
    double count = 0;
    for_each_neighbor(connectivity, vertex, [&](Index other, Index) {
      heights.y += dot(up, present[vertex] - present[other]);
      heights.z += dot(up, noisy[vertex] - noisy[other]);
      ++count;
    });
    const auto bounded = [](double height) {
      return static_cast<float>(std::clamp(height, -4.0, 4.0));
    };
    return Float4{bounded(dot(up, noisy[vertex] - present[vertex])), bounded(heights.y / count),
                  bounded(heights.z / count), mean_around(connectivity, vertex, [&](Index face) {
                    return evidence.impressions[face].y;
                  })};
  });
  return {std::move(values), std::move(factors)};
}

/// A power of −0.7 Δ, which leaves only the very finest waves about as they are.
Buffer<Float4> high_passed(const Connectivity& connectivity, Buffer<Float4> values, int power) {
  Buffer<Float4> next(values.size());
  for (int pass = 0; pass < power; ++pass) {
    connectivity.derived<NeighborMean>().multiply(
        values, [&](std::size_t i, Float4 mean) { next[i] = 0.7F * (values[i] - mean); });
    values.swap(next);
  }
  return values;
}

}  // namespace

Bands::Bands(const Evidence& evidence) : records(evidence.mesh->vertex_count()) {
  const Connectivity& connectivity = evidence.mesh->connectivity();
  const Heights measured = heights_of(evidence);
  const Buffer<Float4>& heights = measured.values;
  const Buffer<Float4> once = high_passed(connectivity, heights, 1);
  const Buffer<Float4> thrice = high_passed(connectivity, once, 2);
  const Buffer<Float4> sharpest = high_passed(connectivity, thrice, 5);
  const auto levels = blurred(connectivity, heights, std::array{0.75, 3.0, 12.0, 48.0});
  parallel_for(records.size(), [&](std::size_t i) {
    const auto octaves = [&](int lane) {
      return Float4{heights[i][lane], levels[0][i][lane], levels[1][i][lane], levels[2][i][lane]} -
             Float4{levels[0][i][lane], levels[1][i][lane], levels[2][i][lane], levels[3][i][lane]};
    };
    auto& bands = records[i].heights;
    bands[removed] = octaves(0);
    // These are curvatures, which the square of an octave's width turns into heights.
    bands[present] = Float4{1, 3, 12, 40} * octaves(1);
    bands[finest] = Float4{sharpest[i][2], thrice[i][2], once[i][2], once[i][0]};
    bands[rest] = Float4{levels[3][i][0], heights[i][1], heights[i][2], 10 * levels[3][i][1]};
    for (Float4& group : bands) group *= measured.factors[i];
  });

  for (const std::size_t group : {removed, present, finest}) {
    const auto square = [&](std::size_t i) {
      return records[i].heights[group] * records[i].heights[group];
    };
    const Buffer<Float4> means = averaged(connectivity, tabulate(records.size(), square), 6);
    parallel_for(records.size(), [&](std::size_t i) {
      for (int lane = 0; lane < 4; ++lane)
        records[i].near[group][lane] = LogScale::of(means[i][lane]);
    });
  }
  // A mean of logarithms is that of the calm majority, which edges and strokes hardly raise.
  for (const std::size_t group : {removed, present, finest}) {
    const int first = group == present ? 1 : 0;
    const auto three = [&](std::size_t i) {
      const Float4 near = records[i].near[group];
      return Float4{near[first], near[first + 1], near[first + 2], 0};
    };
    const Buffer<Float4> means = spread_widely(connectivity, tabulate(records.size(), three));
    parallel_for(records.size(), [&](std::size_t i) {
      records[i].far[group] = to_float4(to_vector(means[i]), levels[group + 1][i][3]);
    });
  }
}

void describe_bands(const Evidence& evidence, std::size_t face, Column column) {
  const Triangle& corners = evidence.mesh->triangles()[face];
  const auto record = [&](std::size_t k) -> const Bands::Record& {
    return evidence.bands.records[corners[k]];
  };
  // Raising a corner by an edge length turns the normal by this much. On a sliver it is damped.
  const Vector guide = to_vector(evidence.guides[face]);
  const double to_edge_lengths =
      evidence.residuals[face][3] / evidence.mesh->geometry().samples.unit;
  std::array<Vector, 3> turns{};
  for (std::size_t k = 0; k < 3; ++k) {
    const VertexPoints& points = evidence.mesh->points();
    const Point side = points[corners[(k + 2) % 3]] - points[corners[(k + 1) % 3]];
    turns[k] = cross(to_vector(sample_record(to_edge_lengths * side, 0)), guide);
  }
  const float double_area = norm(cross(turns[0], turns[1]));
  const float squares = squared_norm(turns[0]) + squared_norm(turns[1]) + squared_norm(turns[2]);
  for (Vector& turn : turns) turn = turn / std::max({double_area, 0.04F * squares, 0.02F});

  for (std::size_t group = 0; group < 4; ++group) {
    const Float4 a = record(0).heights[group];
    const Float4 b = record(1).heights[group];
    const Float4 c = record(2).heights[group];
    const Float4 mean = (a + b + c) / 3;
    const Float4 x = turns[0].x * a + turns[1].x * b + turns[2].x * c;
    const Float4 y = turns[0].y * a + turns[1].y * b + turns[2].y * c;
    const Float4 z = turns[0].z * a + turns[1].z * b + turns[2].z * c;
    for (int lane = 0; lane < 4; ++lane) {
      column.add_height(mean[lane]);
      if (group != Bands::rest || lane < 3) column.add(Vector{x[lane], y[lane], z[lane]});
    }
  }
  for (std::size_t group = 0; group < 3; ++group) {
    const Float4 near = (record(0).near[group] + record(1).near[group] + record(2).near[group]) / 3;
    const Float4 far = (record(0).far[group] + record(1).far[group] + record(2).far[group]) / 3;
    for (int lane = 0; lane < 4; ++lane) {
      column.add(near[lane]);
      column.add(far[lane]);
    }
  }
}

}  // namespace facetflow::internal
