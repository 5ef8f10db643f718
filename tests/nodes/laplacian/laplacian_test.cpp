#include "facetflow/nodes/laplacian/laplacian.h"

#include <numbers>

#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/vertex_update.h"
#include "tests/nodes/laplacian/helpers.h"

namespace facetflow::test {
namespace {

using std::numbers::pi;

/// A square with very unequal spacing, on a slope.
Mesh irregular_plane() {
  return moved(make_plane(14), [](const Point& p) {
    const double x = p.x + 0.09 * std::sin(9 * p.x);
    return Point{x, p.y + 0.07 * std::sin(11 * p.y), 0.3 * x};
  });
}

/// A torus of 24 × 16 vertices, all of valence 6, whose z is a wave across that grid.
Mesh wave_on_torus(double amplitude, double u_angle, double v_angle) {
  Soup soup;
  const auto at = [](Index i, Index j) { return i % 24 * 16 + j % 16; };
  for (Index i = 0; i < 24; ++i) {
    for (Index j = 0; j < 16; ++j) {
      soup.points.push_back({static_cast<double>(i), static_cast<double>(j),
                             amplitude * std::cos(u_angle * i + v_angle * j)});
      soup.triangles.insert(soup.triangles.end(), {{at(i, j), at(i + 1, j), at(i + 1, j + 1)},
                                                   {at(i, j), at(i + 1, j + 1), at(i, j + 1)}});
    }
  }
  return soup.mesh();
}

}  // namespace

TEST_CASE("an eigenvector of the operator is scaled by the transfer function") {
  for (const auto& [u, v] :
       {std::pair{2 * pi / 24, 0.0}, {4 * pi / 24, 2 * pi / 16}, {pi / 2, pi / 2}}) {
    const double frequency = 1 - (std::cos(u) + std::cos(v) + std::cos(u + v)) / 3;
    const Mesh mesh = wave_on_torus(1, u, v);
    for (const TransferFunction& filter :
         {steps({0.5}, 3), steps({0.6307, -0.6732}, 10), steps({0.2, 0.9, -0.4}),
          TransferFunction::windowed_sinc(20, 0.1), TransferFunction::windowed_sinc(1, 1)}) {
      const Mesh result = apply_filter(mesh, Laplacian::isotropic(mesh), filter);
      double error = 0;
      for (Index i = 0; i < mesh.vertex_count(); ++i) {
        error =
            worse(error, std::abs(result.points()[i].z - filter(frequency) * mesh.points()[i].z));
      }
      CHECK(error < 1e-5);
    }
  }
  CHECK(steps({0.5, -0.25}, 2)(1) == doctest::Approx(0.625 * 0.625));
}

TEST_CASE("a windowed sinc keeps its pass band and removes what lies well above") {
  for (const auto& [degree, band] : {std::pair{20, 0.1}, {60, 0.01}, {15, 0.5}}) {
    const TransferFunction filter = TransferFunction::windowed_sinc(degree, band);
    CHECK(filter(0) == doctest::Approx(1).epsilon(1e-12));
    for (const double share : {0.25, 0.5, 1.0}) CHECK(std::abs(filter(share * band) - 1) < 0.01);
    const double stop = 2 - 2 * std::cos(std::acos(1 - band / 2) + 4 * pi / degree);
    for (const double share : {0.0, 0.3, 1.0})
      CHECK(std::abs(filter(std::lerp(stop, 2, share))) < 0.01);
  }
}

TEST_CASE("Laplacian smoothing shrinks a sphere, and the low-pass filters do not") {
  const Mesh sphere = make_sphere(16);
  const auto volume_after = [&](const TransferFunction& filter) {
    return volume_of(apply_filter(sphere, Laplacian::isotropic(sphere), filter)) /
           volume_of(sphere);
  };
  CHECK(volume_after(steps({0.6307}, 10)) < 0.9);
  CHECK(std::abs(volume_after(steps({0.6307, -0.6732}, 10)) - 1) < 0.02);
  CHECK(std::abs(volume_after(TransferFunction::windowed_sinc(20, 0.1)) - 1) < 0.01);
}

TEST_CASE(
    "on an irregular plane, unit weights drift most, and cotangent and anisotropic ones not at "
    "all") {
  const Mesh plane = irregular_plane();
  const auto drift = [&](const Laplacian& laplacian) {
    return largest_shift(apply_filter(plane, laplacian, steps({0.5}, 10)), plane);
  };
  const auto isotropic = [&](EdgeWeights weights) {
    return drift(Laplacian::isotropic(
        plane, {.weights = weights, .constraints = {.boundary = Boundary::fixed}}));
  };
  CHECK(isotropic(EdgeWeights::unit) > 0.05);
  CHECK(isotropic(EdgeWeights::fujiwara) < 0.8 * isotropic(EdgeWeights::unit));
  CHECK(isotropic(EdgeWeights::cotangent) < 1e-6);
  CHECK(drift(Laplacian::anisotropic(plane, face_normals(plane), {.boundary = Boundary::free})) <
        1e-6);
}

TEST_CASE("refreshed weights are those of the mesh at that step") {
  const Mesh mesh = noisy_part();
  const auto two_steps = [](const Mesh& start, std::vector<double> factors) {
    return apply_filter(start, Laplacian::isotropic(start, {.weights = EdgeWeights::cotangent}),
                        steps(std::move(factors)));
  };
  const Laplacian refreshed =
      Laplacian::isotropic(mesh, {.weights = EdgeWeights::cotangent, .refresh = 2});
  const Mesh result = apply_filter(mesh, refreshed, steps({0.5, 0.4, 0.3}));
  CHECK(largest_shift(result, two_steps(two_steps(mesh, {0.5, 0.4}), {0.3})) == 0);
  CHECK(largest_shift(result, two_steps(mesh, {0.5, 0.4, 0.3})) > 1e-4);
  CHECK(error_of([&] { apply_filter(mesh, refreshed, TransferFunction::windowed_sinc(5, 0.1)); }) ==
        Has("refresh"));
}

TEST_CASE("an anisotropic step of 2/3 is Sun's vertex update, on every SIMD target") {
  const Mesh mesh = noisy_part();
  const FaceVectors normals = face_normals(add_noise(mesh, {.sigma = 0.1, .seed = 3}));
  const Mesh expected = update_vertices(mesh, normals, {.iterations = 5});
  for_each_simd_target([&] {
    CHECK(
        largest_shift(
            apply_filter(mesh, Laplacian::anisotropic(mesh, normals, {.boundary = Boundary::free}),
                         steps({2.0 / 3}, 5)),
            expected) < 1e-6);
  });
}

TEST_CASE("a step on the sphere turns a normal by the arcsine of λ times the sine of the angle") {
  const Mesh pair = make_plane(1);
  const auto after_step = [&](const Vector& other, double factor,
                              const NormalSmoothingOptions& options = {}) {
    return smooth_normals(pair, pair.field<Face>(Buffer<Vector>{{0, 0, 1}, other}), steps({factor}),
                          options)[0];
  };
  CHECK(norm(after_step({0.6F, 0, 0.8F}, 1) - Vector{0.6F, 0, 0.8F}) < 1e-6);
  CHECK(norm(after_step({0.6F, 0, 0.8F}, 0.5) - Vector{0.3F, 0, std::sqrt(0.91F)}) < 1e-6);
  CHECK(norm(after_step({1, 0, 0}, 5) - Vector{1, 0, 0}) < 1e-6);
  CHECK(after_step({0, 0, -1}, 0.5) == Vector{0, 0, 1});
  CHECK(after_step({0, 0, 0}, 0.5) == Vector{0, 0, 1});
  CHECK(after_step({1, 0, 0}, 0.5, {.fix_boundary = true}) == Vector{0, 0, 1});
}

TEST_CASE("prescribed normals hold on their faces and spread to the rest") {
  const Mesh plane = make_plane(6);
  const Vector slanted{0.6F, 0, 0.8F};
  const FaceVectors result = smooth_normals(
      plane, face_normals(plane), steps({0.8}, 2000),
      {.fixed = select_sphere(plane, {}, 0.5),
       .prescribed = plane.field<Face>(Buffer<Vector>(plane.face_count(), slanted))});
  CHECK(largest_difference(result, std::vector(plane.face_count(), slanted.as<double>())) < 1e-3);
}

}  // namespace facetflow::test
