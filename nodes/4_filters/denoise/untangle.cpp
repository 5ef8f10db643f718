#include <algorithm>
#include <functional>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/plane_steps.h"
#include "facetflow/nodes/vertices/vertex_update.h"

namespace facetflow {
namespace {

/// Moves each inner vertex towards the mean of its neighbours, by up to half the way, as far as one
/// of its faces is off its normal: not at all up to 25°, and fully from 60°.
Mesh loosen(const Mesh& mesh, const FaceVectors& normals) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const FaceVectors& actual = mesh.geometry().normals;
  const VertexPoints& points = mesh.points();
  return mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    float least = 1;
    for (const Index halfedge : connectivity.fan(vertex)) {
      const Index face = internal::face_of(halfedge);
      if (actual[face] != Vector{}) least = std::min(least, dot(actual[face], normals[face]));
    }
    if (least > 0.9F || connectivity.on_border(vertex)) return points[vertex];
    Point pull{};
    for (const Index halfedge : connectivity.fan(vertex)) {
      pull += points[connectivity.head(halfedge)] - points[vertex];
    }
    const double share = 0.5 * std::min((0.9 - least) / 0.4, 1.0);
    return points[vertex] + share / static_cast<double>(connectivity.fan(vertex).size()) * pull;
  }));
}

/// By vertex: how far its faces are from the wanted normals, or more if that is usual around it.
/// The top of a bump of noise is level too, and must not be taken for clean.
Buffer<float> tilts_around(const Mesh& mesh, const FaceVectors& normals) {
  const internal::Connectivity& connectivity = mesh.connectivity();
  const FaceVectors& actual = mesh.geometry().normals;
  const auto own = internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    float square = 0;
    for (const Index halfedge : connectivity.fan(vertex)) {
      const Index face = internal::face_of(halfedge);
      if (actual[face] != Vector{})
        square = std::max(square, squared_norm(normals[face] - actual[face]));
    }
    return std::sqrt(square);
  });
  const auto averaged = [&](const Buffer<float>& values) {
    return internal::tabulate(values.size(), [&](std::size_t vertex) {
      float sum = 0;
      for (const Index halfedge : connectivity.fan(vertex))
        sum += values[connectivity.head(halfedge)];
      return sum / static_cast<float>(connectivity.fan(vertex).size());
    });
  };
  const Buffer<float> usual = averaged(averaged(own));
  return internal::tabulate(own.size(),
                            [&](std::size_t i) { return std::max(own[i], 3 * usual[i]); });
}

/// A clean model's slivers are so thin that the faintest tilt of their neighbours would turn them
/// over. So where all its faces had nearly the wanted normals from the start, a vertex stays near
/// its start, the more so the thinner they are. From 12° on it is free.
Buffer<double> leeways(const Mesh& noisy, const FaceVectors& normals) {
  constexpr float free_from = 0.2F;
  constexpr float still_below = 0.0005F;
  const internal::Connectivity& connectivity = noisy.connectivity();
  const VertexPoints& starts = noisy.points();
  const Buffer<float> tilts = tilts_around(noisy, normals);
  return internal::tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
    const float tilt = tilts[vertex];
    double leeway = std::numeric_limits<double>::max();
    if (tilt >= free_from) return leeway;
    for (const Index halfedge : connectivity.fan(vertex)) {
      const auto [a, b, c] = connectivity.triangles[internal::face_of(halfedge)];
      const double longest = std::max(
          {norm(starts[a] - starts[b]), norm(starts[b] - starts[c]), norm(starts[c] - starts[a])});
      const double height = norm(cross(starts[b] - starts[a], starts[c] - starts[a])) / longest;
      if (height > 0) leeway = std::min(leeway, 12 * height * (height / longest));
    }
    return leeway * std::max(tilt - still_below, 0.0F) / (1 - tilt / free_from);
  });
}

Mesh tethered(const Mesh& mesh, const VertexPoints& starts, std::span<const double> lengths) {
  return mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const Point move = mesh.points()[vertex] - starts[vertex];
    return norm(move) <= lengths[vertex] ? mesh.points()[vertex]
                                         : starts[vertex] + lengths[vertex] / norm(move) * move;
  }));
}

/// Two rounds of `update`, with the vertices at folds loosened in between.
Mesh fit_twice(const Mesh& mesh, const Mesh& noisy, const FaceVectors& normals,
               const std::function<Mesh(const Mesh&)>& update) {
  const Buffer<double> lengths = leeways(noisy, normals);
  const auto fit = [&](const Mesh& from) {
    return tethered(update(from), noisy.points(), lengths);
  };
  return fit(loosen(fit(mesh), normals));
}

/// Wider noise takes more steps, by the square of its width.
int steps_for(const Mesh& mesh, const internal::NoiseField& noise) {
  constexpr int least_steps = 24;  // Plain ones flatten a bump about three edges wide.
  const double squares = internal::mean_over_vertices(mesh, "width of noise", [&](std::size_t i) {
    const double width = 1.5 * noise.pooled[i][internal::Impression::width] + 1.5;
    return std::pow(std::clamp(width, 1.0, 2.5), 2);
  });
  return static_cast<int>(std::lround(least_steps * squares));
}

}  // namespace

Mesh fit_and_untangle(const Mesh& mesh, const Mesh& noisy, const FaceVectors& normals) {
  mesh.check_owns(noisy, "noisy", normals, "normals");
  return fit_twice(mesh, noisy, normals, [&](const Mesh& from) {
    return update_vertices(from, normals, {.iterations = 14});
  });
}

Mesh internal::fit_to_estimate(const Mesh& mesh, const Mesh& noisy,
                               const NormalEstimate& estimate) {
  const FaceVectors& normals = estimate.normals();
  const FaceScalars& lifts = estimate.prediction().lifts;
  const int plain_steps = steps_for(mesh, estimate.prediction().noise);
  if (const auto& grid = estimate.grid())
    return fit_along_rays(mesh, grid->rays, normals, lifts, plain_steps);
  const Mesh lifted = mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t i) {
    return mesh.points()[i] + mean_around(mesh.connectivity(), i, [&](Index face) {
             return lifts[face] * normals[face].as<double>();
           });
  }));
  // A face that is sure of its normal is followed more than one in doubt.
  const auto weights = tabulate(mesh.face_count(), [&](std::size_t face) {
    const float doubt = estimate.prediction().doubts[face];
    return 1 / (1 + 400 * doubt * doubt);
  });
  const auto quick_steps = static_cast<int>(std::lround(2.5 * std::sqrt(plain_steps)));
  return fit_twice(lifted, noisy, normals, [&](const Mesh& from) {
    return displaced(
        from, PlaneSteps(from, normals.values(), {}, weights).quick_moves_after(quick_steps, 0.2F));
  });
}

Mesh follow_estimate(const Mesh& mesh, const Mesh& noisy, const NormalEstimate& estimate) {
  mesh.check_owns(noisy, "noisy", estimate, "estimate");
  const Mesh fitted = internal::fit_to_estimate(mesh, noisy, estimate);
  // Earlier stages go all the way, since what they remove tells the later ones if it is noise.
  return estimate.stages_left() > 0 ? fitted
                                    : spare_clean_parts(fitted, noisy, estimate, estimate.clean());
}

}  // namespace facetflow
