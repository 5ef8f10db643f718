#include <numbers>

#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/bilateral.h"
#include "facetflow/nodes/vertices/curvature_flow.h"
#include "facetflow/nodes/vertices/l0.h"
#include "tests/support/meshes.h"
#include "tests/support/oracles.h"

namespace facetflow::test {
namespace {

/// Liu 2004, Eq. 1 to 4, over the whole mesh.
Mesh plain_bilateral(const Mesh& mesh, const VertexVectors& normals,
                     const BilateralOptions& options) {
  const oracle::Faces faces(mesh);
  const double sigma_f = options.sigma_f * mean_edge_length(mesh);
  const double sigma_g = options.sigma_g * mean_edge_length(mesh);
  Buffer<Point> result;
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const Point s = mesh.points()[vertex];
    const Point n = normals[vertex].as<double>();
    Point sum{};
    double total = 0;
    const auto add = [&](const Point& p, const Point& prediction, double size) {
      if (norm(p - s) > 2 * sigma_f) return;
      const double weight = size * oracle::gaussian(norm(p - s), sigma_f) *
                            oracle::gaussian(norm(prediction - s), sigma_g);
      sum += weight * prediction;
      total += weight;
    };
    for (const Point& p : mesh.points()) {
      if (options.predictor == Predictor::fleishman) add(p, s + dot(p - s, n) * n, 1);
    }
    for (Index face = 0; face < mesh.face_count(); ++face) {
      const Point p = faces.centroids[face];
      const Point m = faces.normals[face];
      if (options.predictor == Predictor::jones) add(p, s + dot(p - s, m) * m, faces.areas[face]);
      if (options.predictor == Predictor::liu)
        add(p, s + dot(p - s, m) / dot(n, m) * n, faces.areas[face]);
    }
    result.push_back(sum / total);
  }
  return mesh.with_points(std::move(result));
}

}  // namespace

TEST_CASE("the three predictors agree with the paper's formulas") {
  const Mesh mesh = add_noise(make_plane(12), {.sigma = 0.15});
  const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  for (const Predictor predictor : {Predictor::liu, Predictor::fleishman, Predictor::jones}) {
    CHECK(largest_shift(
              bilateral_vertex_filter(mesh, face_normals(mesh), normals, {.predictor = predictor}),
              plain_bilateral(mesh, normals, {.predictor = predictor})) < 1e-7);
  }
}

TEST_CASE("a cube's corners survive better with Liu's predictor than with Fleishman's") {
  const Buffer<Point> truth = make_cube(20).source_points();
  const auto corner_error = [&](const std::string& predictor, int seed) {
    const Mesh noisy = add_noise(make_cube(20), {.sigma = 0.15, .seed = seed});
    const Buffer<Point> points =
        run_graph("denoise_bilateral", noisy, {{"predictor", predictor}}).source_points();
    double sum = 0;
    for (std::size_t i = 0; i < truth.size(); ++i)
      sum += norm(truth[i]) > 1.73 ? norm(points[i] - truth[i]) : 0;
    return sum / (8 * mean_edge_length(noisy));
  };
  for (int seed = 1; seed <= 10; ++seed) {
    const double liu = corner_error("liu", seed);
    const double fleishman = corner_error("fleishman", seed);
    MESSAGE("corner error in edge lengths: Liu ", liu, ", Fleishman ", fleishman);
    CHECK(liu < fleishman);
  }
}

TEST_CASE("an irregularly sampled torus drifts less with Liu's predictor than with Jones's") {
  // Around the axis, the spacing varies ninefold.
  const Mesh torus = moved(make_torus(40), [](const Point& p) {
    const double angle = std::atan2(p.y, p.x) + 0.4 * std::sin(2 * std::atan2(p.y, p.x));
    return Point{std::hypot(p.x, p.y) * std::cos(angle), std::hypot(p.x, p.y) * std::sin(angle),
                 p.z};
  });
  const Buffer<Point> truth = torus.source_points();
  const auto drift = [&](const std::string& predictor, int seed) {
    const Mesh noisy = add_noise(torus, {.sigma = 0.03, .seed = seed});
    const Buffer<Point> points =
        run_graph("denoise_bilateral", noisy, {{"predictor", predictor}}).source_points();
    double sum = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const Point normal =
          normalized(truth[i] - 0.7 * normalized(Point{truth[i].x, truth[i].y, 0}));
      sum += norm(cross(points[i] - truth[i], normal));
    }
    return sum / (static_cast<double>(truth.size()) * mean_edge_length(torus));
  };
  for (int seed = 1; seed <= 10; ++seed) {
    const double liu = drift("liu", seed);
    const double jones = drift("jones", seed);
    MESSAGE("drift in edge lengths: Liu ", liu, ", Jones ", jones);
    CHECK(liu < jones);
  }
}

TEST_CASE("mean curvature is that of a sphere, and has fallbacks where it says nothing") {
  const Mesh sphere = moved(make_sphere(30), [](const Point& p) { return 4 * p; });
  const MeanCurvature round = mean_curvature(sphere);
  double mean = 0;
  double largest = 0;
  for (Index i = 0; i < sphere.vertex_count(); ++i) {
    mean += round.curvature[i] / static_cast<double>(sphere.vertex_count());
    largest = worse(largest, norm(round.normals[i].as<double>() - sphere.points()[i] / 4));
  }
  CHECK(mean == doctest::Approx(0.25).epsilon(0.005));
  CHECK(largest < 0.03);
  const MeanCurvature flat = mean_curvature(make_plane(4));
  CHECK(std::ranges::count(flat.normals, Vector{0, 0, 1}) == 25);
  CHECK(std::ranges::count(flat.curvature, 0.0) == 25);
}

TEST_CASE("an implicit step of curvature flow takes a sphere's radius to 1 / (1 + 2t)") {
  const Mesh sphere = make_sphere(30);
  for (const double time : {0.01, 1.0}) {
    const Mesh result =
        flow_by_mean_curvature(sphere, {.time_step = time / std::pow(mean_edge_length(sphere), 2)});
    CHECK(std::cbrt(volume_of(result) / volume_of(sphere)) ==
          doctest::Approx(1 / (1 + 2 * time)).epsilon(0.002));
  }
}

TEST_CASE("smooth_flow shrinks a sphere step by step as it should, or gives its volume back") {
  const Mesh sphere = make_sphere(30);
  // The time step is in edge lengths, which shrink with the sphere, so each step takes one share.
  const double share = 1 / (1 + 2 * 5 * std::pow(mean_edge_length(sphere), 2));
  const auto largest_error = [&](const std::string& volume, double radius) {
    const Mesh result = run_graph("smooth_flow", sphere, {{"time_step", "5"}, {"volume", volume}});
    double largest = 0;
    for (const Point& p : result.points()) largest = worse(largest, std::abs(norm(p) - radius));
    return largest;
  };
  CHECK(std::pow(share, 3) < 0.9);
  CHECK(largest_error("shrink", std::pow(share, 3)) < 1e-3);
  CHECK(largest_error("restore", 1) < 1e-3);
}

TEST_CASE("each component gets its volume back about its own centroid") {
  Soup two(make_cube(2));
  const auto count = static_cast<Index>(two.points.size());
  for (Index i = 0; i < count; ++i) two.points.push_back(two.points[i] + Point{1e6, 0, 0});
  for (const auto& [a, b, c] : Soup(make_cube(2)).triangles)
    two.triangles.push_back({a + count, b + count, c + count});
  const Mesh original = two.mesh();
  const Mesh shrunk = moved(
      original, [](const Point& p) { return p.x < 5 ? 0.5 * p : 0.9 * p + Point{1e5, 0, 0}; });
  CHECK(largest_shift(restore_volume(shrunk, original), original) < 1e-8);
  Warnings warnings;
  CHECK(largest_shift(restore_volume(make_plane(2), make_plane(2), warnings.sink), make_plane(2)) ==
        0);
  CHECK(warnings.text == Has("1 component without volume"));
}

TEST_CASE("L0 minimisation makes a noisy cube flat-sided again") {
  const Mesh cube = make_cube(16);
  const Mesh result = minimize_l0(add_noise(cube, {.sigma = 0.2}));
  CHECK(mean_angle(result, cube) < 1);
  const Selection edges = select_creases(cube, 45);
  const Selection kept =
      combine_selections(select_creases(result, 45), edges, SetOperation::intersect);
  CHECK(std::ranges::equal(kept, select_creases(result, 45)));
  CHECK(std::ranges::count(kept, 1) >= std::ranges::count(edges, 1) * 98 / 100);
}

TEST_CASE("a round of L0 minimisation takes two triangles towards a parallelogram, by alpha") {
  // They meet at a right angle.
  const Mesh pair =
      Soup({{0, 0, 0}, {1, 0, 0}, {0.9, 1, 0}, {0.7, 0, 2}}, {{0, 1, 2}, {1, 0, 3}}).mesh();
  const auto skew = [](const Mesh& mesh) {
    const Buffer<Point> p = mesh.source_points();
    return norm(p[0] + p[1] - p[2] - p[3]);
  };
  // Minimising |u|² + α |R p|² divides R p by 1 + α |R|².
  for (const double alpha : {0.0, 0.5, 2.0}) {
    CHECK(skew(pair) / skew(minimize_l0(pair, {.alpha = alpha, .growth = 1e7})) ==
          doctest::Approx(1 + 4 * alpha * std::numbers::pi / 2).epsilon(0.002));
  }
}

}  // namespace facetflow::test
