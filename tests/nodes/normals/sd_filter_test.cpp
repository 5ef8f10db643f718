#include "facetflow/nodes/normals/sd_filter.h"

#include <numbers>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/normals/patch_guidance.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/sd/quick_iteration.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/oriented_update.h"
#include "tests/support/meshes.h"
#include "tests/support/oracles.h"

namespace facetflow::test {
namespace {

/// Zhang 2019, Eq. 4 to 6, 12, 13 and 15, with the rescaling of Section 4.
struct PlainSd {
  PlainSd(const Mesh& mesh, const Neighborhood& neighborhood, const FaceVectors& guidance,
          SdOptions settings)
      : faces(mesh),
        guide(oracle::as_points(guidance)),
        options(std::move(settings)),
        signal(faces.normals) {
    double mass = 0;
    for (Index i = 0; i < signal.size(); ++i) {
      near.push_back(neighborhood.neighbors_of(i));
      total_area += faces.areas[i];
      for (const Index j : near[i]) mass += faces.areas[j] * spatial(i, j);
    }
    rescale = total_area / mass;
  }

  double spatial(Index i, Index j) const {
    return oracle::gaussian(norm(faces.centroids[i] - faces.centroids[j]),
                            options.eta * faces.spacing);
  }
  double fixed_part(Index i, Index j) const {
    const auto& field = options.lambda_by_face;
    return rescale * (field ? std::sqrt((*field)[i] * (*field)[j]) : options.lambda) *
           spatial(i, j) * oracle::gaussian(norm(guide[i] - guide[j]), options.mu);
  }
  double nu(Index i, Index j) const {
    const auto& field = options.nu_by_face;
    return field ? 1 / std::sqrt((std::pow((*field)[i], -2) + std::pow((*field)[j], -2)) / 2)
                 : options.nu;
  }

  void iterate() {
    std::vector<Point> next;
    for (Index i = 0; i < signal.size(); ++i) {
      Point sum = faces.areas[i] * faces.normals[i];
      double total = faces.areas[i];
      for (const Index j : near[i]) {
        const double b = (faces.areas[i] + faces.areas[j]) / (2 * nu(i, j) * nu(i, j)) *
                         fixed_part(i, j) * oracle::gaussian(norm(signal[i] - signal[j]), nu(i, j));
        sum += b * signal[j];
        total += b;
      }
      next.push_back(options.unit_length ? normalized(sum) : sum / total);
    }
    signal = next;
  }

  double energy() const {
    double sum = 0;
    for (Index i = 0; i < signal.size(); ++i) {
      sum += faces.areas[i] * squared_norm(signal[i] - faces.normals[i]);
      for (const Index j : near[i]) {
        sum += faces.areas[j] * fixed_part(i, j) *
               (1 - oracle::gaussian(norm(signal[i] - signal[j]), nu(i, j)));
      }
    }
    return sum / total_area;
  }

  oracle::Faces faces;
  std::vector<Point> guide;
  SdOptions options;
  std::vector<Point> signal;
  std::vector<std::vector<Index>> near;
  double total_area = 0;
  double rescale = 0;
};

FaceScalars ramp(const Mesh& mesh, double low, double high) {
  Buffer<double> values;
  for (const Point& centroid : face_centroids(mesh))
    values.push_back(std::lerp(low, high, std::clamp(centroid.z + 0.5, 0.0, 1.0)));
  return mesh.field<Face>(std::move(values));
}

SdResult filtered(const Mesh& mesh, const SdOptions& options) {
  return sd_filter(mesh, sd_neighborhood(mesh, options.eta), face_normals(mesh), face_normals(mesh),
                   options);
}

}  // namespace

TEST_CASE("the SD iteration and its energy agree with the paper's formulas on every SIMD target") {
  const Mesh mesh = noisy_part();
  const Neighborhood near = sd_neighborhood(mesh, 1.2);
  const FaceVectors guidance = patch_guidance(mesh, face_normals(mesh));
  SdOptions options{
      .lambda = 3, .eta = 1.2, .mu = 0.8, .nu = 0.4, .max_iterations = 3, .record_energy = true};
  SUBCASE("at unit length") {}
  SUBCASE("unconstrained") {
    options.unit_length = false;
  }
  SUBCASE("with λ by face") {
    options.lambda_by_face = ramp(mesh, 0, 20);
  }
  SUBCASE("with ν by face") {
    options.nu_by_face = ramp(mesh, 0.2, 0.9);
  }
  PlainSd plain(mesh, near, guidance, options);
  for (int i = 0; i < 3; ++i) plain.iterate();
  const double energy = plain.energy();
  for_each_simd_target([&] {
    const SdResult result = sd_filter(mesh, near, face_normals(mesh), guidance, options);
    // Where λ and ν are constant, the weights are kept in half precision.
    CHECK(largest_difference(result.signal, plain.signal) <
          (options.lambda_by_face || options.nu_by_face ? 5e-5 : 3e-4));
    CHECK(result.energy.at(3) == doctest::Approx(energy).epsilon(1e-4));
  });
}

TEST_CASE("the unconstrained energy never rises, and both solvers end at nearly the same") {
  const Mesh mesh = add_noise(make_part(20), {.sigma = 0.15});
  SdOptions options{.lambda = 2,
                    .eta = 2,
                    .nu = 0.35,
                    .unit_length = false,
                    .max_iterations = 300,
                    .tolerance = 0.002,
                    .record_energy = true};
  SUBCASE("with constant parameters") {}
  SUBCASE("with parameters by face") {
    options.lambda_by_face = ramp(mesh, 1, 5);
    options.nu_by_face = ramp(mesh, 0.3, 0.5);
  }
  const std::vector<double> fixed_point = filtered(mesh, options).energy;
  options.solver = SdSolver::majorization;
  const std::vector<double> majorization = filtered(mesh, options).energy;
  for (const std::vector<double>& energy : {fixed_point, majorization}) {
    CHECK(energy.back() < 0.7 * energy.front());
    CHECK(std::ranges::adjacent_find(energy, [](double now, double next) {
            return next > now * (1 + 1e-6);
          }) == energy.end());
  }
  CHECK(std::abs(majorization.back() / fixed_point.back() - 1) < 0.005);
  CHECK(majorization.size() < fixed_point.size());
}

TEST_CASE("the solver stops at the first iteration that changes less than the tolerance") {
  const Mesh mesh = noisy_part();
  const int count = filtered(mesh, {}).iterations;
  REQUIRE(count > 2);
  REQUIRE(count < 100);
  const auto degrees_changed = [&](int iteration) {
    const FaceVectors before = filtered(mesh, {.max_iterations = iteration - 1}).signal;
    const FaceVectors after = filtered(mesh, {.max_iterations = iteration}).signal;
    const FaceScalars areas = face_areas(mesh);
    double sum = 0;
    double area = 0;
    for (Index face = 0; face < areas.size(); ++face) {
      sum += areas[face] * squared_norm((after[face] - before[face]).as<double>());
      area += areas[face];
    }
    return std::sqrt(sum / area) * 180 / std::numbers::pi;
  };
  CHECK(degrees_changed(count) < 0.2);
  CHECK(degrees_changed(count - 1) > 0.2);
}

TEST_CASE("faces with λ = 0 keep their normals") {
  const Mesh mesh = noisy_part();
  const FaceScalars lambda = ramp(mesh, 0, 10);
  const FaceVectors result = filtered(mesh, {.lambda_by_face = lambda}).signal;
  std::array<float, 2> largest{};
  for (Index face = 0; face < lambda.size(); ++face) {
    float& change = largest[lambda[face] > 0 ? 1 : 0];
    change = worse(change, norm(result[face] - face_normals(mesh)[face]));
  }
  CHECK(largest[0] < 1e-6);
  CHECK(largest[1] > 0.1);
}

TEST_CASE("the SD filter refuses what it cannot solve") {
  const Mesh mesh = noisy_part();
  const FaceVectors normals = face_normals(mesh);
  CHECK(error_of([&] { sd_filter(mesh, geometric_neighborhood(mesh), normals, normals); }) ==
        Has("mutual"));
  CHECK(error_of([&] { filtered(mesh, {.solver = SdSolver::majorization}); }) ==
        Has("unit_length"));
  CHECK(error_of([&] { filtered(mesh, {.nu_by_face = ramp(mesh, 0, 1)}); }) ==
        Has("nu_by_face must be from"));
}

TEST_CASE("the SD filter takes η from its neighbourhood, and warns if it is given another") {
  const Mesh mesh = noisy_part();
  const FaceVectors normals = face_normals(mesh);
  Warnings warnings;
  const auto with = [&](const Neighborhood& near, SdOptions options) {
    options.warn = warnings.sink;
    return sd_filter(mesh, near, normals, normals, options).signal;
  };
  const Neighborhood near = sd_neighborhood(mesh, 1.2);
  const Neighborhood unmarked = geometric_neighborhood(mesh, {.radius = 3.6, .mutual = true});
  const FaceVectors matched = with(near, {.eta = 1.2});
  CHECK(std::ranges::equal(with(near, {.eta_from_neighborhood = true}), matched));
  CHECK(std::ranges::equal(sd_filter(mesh, near, normals, normals).signal, matched));
  const FaceVectors cut_short = with(unmarked, {.eta_from_neighborhood = true});
  CHECK_FALSE(std::ranges::equal(cut_short, matched));
  CHECK(warnings.text.empty());
  CHECK(std::ranges::equal(with(near, {.eta = 2.5}), cut_short));
  CHECK(warnings.text == Has("eta is 2.5, but the neighbourhood was made for 1.2, so the filter"));
}

TEST_CASE_FIXTURE(Scratch, "so does its node") {
  const auto run = [&](const std::string& near, const std::string& eta) {
    write("g.yaml", R"(
version: 1
nodes:
  cube: {type: make_bumpy_cube, resolution: 8}
  normals: {type: face_normals, mesh: cube}
  near: {mesh: cube, )" +
                        near + R"(}
  smooth: {type: sd_filter, mesh: cube, neighborhood: near, signal: normals)" +
                        eta + R"(}
  change: {type: normal_error, mesh: cube, reference: smooth}
outputs: {change: change.mean})");
    const auto result = shell("facetflow run g.yaml");
    REQUIRE(result.status == 0);
    return result;
  };
  const std::string made = "type: sd_neighborhood, eta: 1";
  const std::string unmarked = "type: face_neighborhood, radius: 3, mutual: true";
  CHECK(run(made, "").output == run(unmarked, ", eta: 1").output);
  CHECK(run(made, "").output != run(unmarked, "").output);
  CHECK(run(made, ", eta: 1").errors.empty());
  const auto mismatch = run(made, ", eta: 2.5");
  CHECK(mismatch.errors == Has("smooth: eta is 2.5, but the neighbourhood was made for 1"));
  CHECK(mismatch.output == run(unmarked, "").output);
}

TEST_CASE("ν is suggested between the regions' spread and their difference") {
  const Mesh cube = make_cube(12);
  const Selection top = select_box(cube, {-0.7, -0.7, 0.9}, {0.7, 0.7, 1.1});
  const Selection side = select_box(cube, {0.9, -0.7, -0.7}, {1.1, 0.7, 0.7});
  const SdSuggestion clean = suggest_sd_parameters(cube, top, side, 2);
  CHECK(clean.nu_min == doctest::Approx(0));
  CHECK(clean.nu_max == doctest::Approx(std::numbers::sqrt2 / 3));
  CHECK(clean.mu == doctest::Approx(clean.nu_max));

  const Mesh noisy = add_noise(cube, {.sigma = 0.1});
  const SdSuggestion advice = suggest_sd_parameters(noisy, top, side);
  CHECK(advice.nu_min > 0.05);
  const FaceVectors result =
      filtered(noisy, {.lambda = 100, .mu = advice.mu, .nu = advice.nu}).signal;
  CHECK(largest_difference(result, oracle::as_points(face_normals(cube))) < 0.1);
  CHECK(error_of([&] { suggest_sd_parameters(noisy, top, grow_selection(cube, top, -1)); }) ==
        Has("no nu both smooths"));
  CHECK(error_of([&] { suggest_sd_parameters(noisy, top, select_boundary(cube)); }) ==
        Has("'second' holds no whole face"));
}

TEST_CASE("denoise_sd makes its neighbourhood, guidance and λ anew in each round") {
  const Mesh noisy = Soup(noisy_part()).mesh();
  const SdOptions options{.lambda = 2, .eta = 1.5, .mu = 1.5, .nu = 0.3};
  Mesh expected = noisy;
  for (int round = 1; round <= 2; ++round) {
    const Neighborhood near = sd_neighborhood(expected, options.eta);
    const FaceVectors own = face_normals(expected);
    const FaceVectors guide = patch_guidance(expected, own);
    PlainSd plain(expected, near, guide, options);
    for (int left = sd_filter(expected, near, own, guide, options).iterations; left > 0; --left)
      plain.iterate();
    Buffer<Vector> normals;
    for (const Point& normal : plain.signal) normals.push_back(normal.as<float>());
    expected = fit_oriented_normals(expected, expected.field<Face>(std::move(normals)),
                                    {.tolerance = 2e-5});
    const Mesh result = run_graph("denoise_sd", noisy, {{"iterations", std::to_string(round)}});
    // Weights in half precision may turn a normal by 3e-4, and so its face's edges.
    CHECK(largest_shift(result, expected) < 3e-4 * mean_edge_length(noisy));
  }
}

TEST_CASE("denoise_sd recovers the sides and edges of a part") {
  const Mesh part = make_part(48);
  const Mesh noisy = add_noise(part);
  CHECK(mean_angle(noisy, part) > 25);
  CHECK(mean_angle(run_graph("denoise_sd", noisy), part) < 5);
}

TEST_CASE("weights that are kept and weights that are computed anew give the same steps") {
  const Mesh mesh = noisy_part();
  const Neighborhood near = sd_neighborhood(mesh, 1.5);
  const FaceVectors normals = face_normals(mesh);
  const internal::Samples& samples = mesh.geometry().samples;
  const internal::SdWeights weights{.records = samples.records,
                                    .neighbors = &near.lists(),
                                    .guidance = normals.values(),
                                    .spatial = internal::gaussian_exponent(1.5 * samples.spacing()),
                                    .guided = internal::gaussian_exponent(0.8),
                                    .range = internal::gaussian_exponent(0.3),
                                    .lambda = 1};
  for (const bool unit_length : {true, false}) {
    REQUIRE(internal::QuickIteration::suits(weights, normals.values(), unit_length));
    for_each_simd_target([&] {
      internal::QuickIteration kept(weights, normals.values(), unit_length);
      internal::QuickIteration anew(weights, normals.values(), unit_length, 0);
      CHECK(anew.kept.empty());
      CHECK_FALSE(kept.kept.empty());
      for (int step = 0; step < 3; ++step)
        CHECK(kept.step() == doctest::Approx(anew.step()).epsilon(1e-3));
      CHECK(largest_difference(mesh.field<Face>(kept.signal()),
                               oracle::as_points(mesh.field<Face>(anew.signal()))) < 5e-4);
    });
  }
}

}  // namespace facetflow::test
