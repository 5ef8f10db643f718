#include "facetflow/nodes/denoise/denoise.h"

#include <algorithm>

#include "facetflow/nodes/denoise/grain.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/vertex_update.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

auto flipped_faces(const Mesh& mesh, const Mesh& truth) {
  return std::ranges::count_if(
      normal_errors(mesh, face_normals(mesh), reference_normals(mesh, truth)),
      [](double angle) { return angle > 90; });
}

}  // namespace

TEST_CASE("without settings, denoise beats guided filtering at any level of noise") {
  const Mesh part = make_part(48);
  for (const NoiseOptions& noise : {NoiseOptions{.sigma = 0.1},
                                    {.sigma = 0.3},
                                    {.sigma = 0.6},
                                    {.sigma = 0.5, .fraction = 0.2},
                                    {.sigma = 0.4, .direction = NoiseDirection::random}}) {
    CAPTURE(noise.sigma);
    const Mesh noisy = add_noise(part, noise);
    const Mesh learned = denoise(noisy);
    const Mesh guided = run_graph("denoise_guided", noisy);
    CHECK(mean_angle(learned, part) < 0.85 * mean_angle(guided, part));
    CHECK(flipped_faces(learned, part) <= flipped_faces(guided, part));
  }
}

TEST_CASE("on smooth and on detailed shapes, denoise beats the windowed sinc") {
  for (const Mesh& shape : {make_torus(64), make_bumpy_cube(48)}) {
    const Mesh noisy = add_noise(shape, {.sigma = 0.2});
    CHECK(mean_angle(denoise(noisy), shape) <
          0.8 * mean_angle(run_graph("smooth_sinc", noisy), shape));
  }
}

TEST_CASE(
    "denoise leaves clean shapes exactly as they are, even coarse ones and long, thin faces") {
  const Mesh rod = moved(make_part(12), [](const Point& p) { return Point{p.x, p.y, 60 * p.z}; });
  for (const Mesh& shape : {make_part(48), make_part(6), make_cube(1), make_cube(12),
                            make_sphere(3), make_torus(5), make_plane(8), rod}) {
    CAPTURE(shape.face_count());
    CHECK(largest_shift(denoise(shape), shape) == 0);
  }
  CHECK(mean_angle(denoise(make_sphere(24)), make_sphere(24)) < 0.05);
}

TEST_CASE("a clean part stays beside a noisy one") {
  const Mesh clean = make_part(16);
  const Mesh ball = moved(make_sphere(24), [](const Point& p) { return p + Point{3, 0, 0}; });
  const Mesh truth = joined(clean, ball);
  const Mesh result = denoise(joined(clean, add_noise(ball)));
  CHECK(mean_angle(result, truth) < 1.5);
  const Buffer<Point> points = result.source_points();
  CHECK(std::equal(clean.points().begin(), clean.points().end(), points.begin()));
}

TEST_CASE("smooth grain on thin faces goes without leaving pimples, when it is named") {
  const Mesh grain =
      run_graph("smooth_laplacian", add_noise(make_plane(60)), {{"iterations", "3"}});
  const Mesh result = denoise(
      moved(grain, [](const Point& p) { return Point{p.x, p.y / 3, p.z / 2}; }), {.grain = 0.3});
  CHECK(std::ranges::count_if(face_normals(result),
                              [](const Vector& normal) { return normal.z < 0.9994F; }) < 40);
}

TEST_CASE("denoise removes the steps of a quantised depth image") {
  const Mesh slope =
      moved(make_plane(60), [](const Point& p) { return Point{p.x, p.y, 0.3 * p.x + 0.1 * p.y}; });
  const auto rounded = [](const Point& p) {
    return Point{p.x, p.y, 0.04 * std::round(p.z / 0.04)};
  };
  const Mesh steps = moved(with_height_noise(slope, 0.004), rounded);
  CHECK(mean_angle(steps, slope) > 15);
  CHECK(mean_angle(denoise(steps), slope) < 1.5);
  const Mesh off_the_grid = moved(add_noise(slope, {.sigma = 0.1}), rounded);
  CHECK(mean_angle(denoise(off_the_grid), slope) < 2.5);
}

TEST_CASE("terraces go from a raster that is only nearly regular") {
  for (const double jitter : {0.01, 0.05, 0.25}) {
    CAPTURE(jitter);
    const Mesh truth = height_field(60, [](double x, double y) { return 2 * hills(x, y); }, jitter);
    const Mesh terraces = moved(with_height_noise(truth, 0.1), [](const Point& p) {
      return Point{p.x, p.y, 0.6 * std::round(p.z / 0.6)};
    });
    CHECK(mean_angle(denoise(terraces), truth) < 0.1 * mean_angle(terraces, truth));
  }
}

TEST_CASE("a flying vertex is pulled in and harms nothing around it, but a spire stays") {
  const Mesh noisy = add_noise(make_plane(30), {.sigma = 0.1});
  for (const double height : {2.0, 1e3, 1e30}) {
    const Mesh spiked = moved(
        noisy, [&](const Point& p) { return p.x == 0 && p.y == 0 ? Point{0, 0, height} : p; });
    Warnings warnings;
    pull_in_spikes(spiked, warnings.sink);
    CHECK(warnings.text == Has("1 vertex"));
    CHECK(largest_shift(denoise(spiked), denoise(noisy)) < 0.1 * mean_edge_length(noisy));
  }
  const Mesh spire = Soup({{1, 0, 0}, {0, 1, 0}, {-1, -1, 0}, {0, 0, 50}},
                          {{0, 1, 3}, {1, 2, 3}, {2, 0, 3}, {2, 1, 0}})
                         .mesh();
  CHECK(largest_shift(pull_in_spikes(spire), spire) == 0);
}

TEST_CASE("the corner of a long strip at a border is no spike") {
  const Mesh sheet = height_field(12, [](double, double) { return 0; });
  const auto at = [&](const Point& p) {
    return static_cast<Index>(std::ranges::find(sheet.points(), p) - sheet.points().begin());
  };
  const Index a = at({5, 0, 0});
  const Index b = at({6, 0, 0});
  const auto c = static_cast<Index>(sheet.vertex_count());
  Soup soup(sheet);
  soup.points.insert(soup.points.end(), {{5, -40, 0}, {6, -40, 0}});
  soup.triangles.insert(soup.triangles.end(), {{b, a, c + 1}, {a, c, c + 1}});
  const Mesh model = soup.mesh();
  CHECK(largest_shift(pull_in_spikes(model), model) == 0);
}

TEST_CASE("the noise level is that which was added") {
  for (const double sigma : {0.05, 0.2, 0.5}) {
    const Mesh noisy = add_noise(make_part(48), {.sigma = sigma});
    CHECK(noise_level(denoise(noisy), noisy) == doctest::Approx(sigma).epsilon(0.12).scale(0));
  }
}

TEST_CASE("denoise is its public steps in their order, on all SIMD targets") {
  const Mesh noisy = noisy_part();
  const Neighborhood near = topological_neighborhood(noisy, denoising_rings);
  Mesh mesh = noisy;
  auto estimate = call_node("start_denoising", {{"mesh", internal::Value::of(noisy)}}, "estimate")
                      .as<NormalEstimate>();
  while (estimate.stages_left() > 0) {
    estimate = predict_normals(mesh, noisy, near, estimate);
    mesh = follow_estimate(mesh, noisy, estimate);
  }
  mesh = correct_by_spectrum(mesh, noisy, estimate);
  const Mesh expected = finish_denoising(mesh, noisy, near, {.strength = 1.3});
  CHECK(largest_shift(denoise(noisy, {.strength = 1.3}), expected) == 0);
  CHECK(largest_shift(denoise(noisy, {.grain = 0.3}),
                      finish_denoising(remove_grain(mesh, 0.3), noisy, near, {})) == 0);
  for_each_simd_target(
      [&] { CHECK(mean_angle(denoise(noisy, {.strength = 1.3}), expected) < 0.05); });
}

TEST_CASE("the order of faces and corners, and a mirror, change nothing") {
  const Soup plain(add_noise(make_part(20), {.sigma = 0.2}));
  Soup other = plain;
  std::ranges::reverse(other.triangles);
  for (Triangle& triangle : other.triangles) triangle = {triangle[1], triangle[0], triangle[2]};
  for (Point& point : other.points) point.x = -point.x;
  const Mesh mirrored =
      moved(denoise(other.mesh()), [](const Point& p) { return Point{-p.x, p.y, p.z}; });
  CHECK(largest_shift(mirrored, denoise(plain.mesh())) < 0.05 * mean_edge_length(mirrored));
}

TEST_CASE("strength goes from no change over the result to a flatter one") {
  const Mesh noisy = add_noise(make_bumpy_cube(32), {.sigma = 0.15});
  CHECK(largest_shift(denoise(noisy, {.strength = 0}), noisy) == 0);
  double last = mean_angle(noisy, make_cube(32));
  for (const double strength : {0.5, 1.0, 1.5, 4.0}) {
    const Mesh result = denoise(noisy, {.strength = strength});
    const double from_flat = mean_angle(result, make_cube(32));
    CHECK(from_flat < last);
    last = from_flat;
  }
  CHECK(error_of([&] { denoise(noisy, {.strength = -1}); }) == Has("strength"));
}

TEST_CASE("denoise moves only the region, and no fixed vertex") {
  const Mesh noisy = add_noise(make_plane(30));
  const Selection region = select_box(noisy, {0, -2, -2}, {2, 2, 2});
  const Selection fixed = select_boundary(noisy);
  const Mesh result = denoise(noisy, {.region = region, .fixed = fixed});
  double inner_height = 0;
  std::size_t strays = 0;
  for (std::size_t vertex = 0; vertex < noisy.vertex_count(); ++vertex) {
    const Point& point = result.points()[vertex];
    const bool stays = region[vertex] == 0 || fixed[vertex] != 0;
    strays += stays && point != noisy.points()[vertex] ? 1U : 0U;
    if (!stays && point.x > 0.3) inner_height = worse(inner_height, std::abs(point.z));
  }
  CHECK(strays == 0);
  CHECK(inner_height < 0.2 * mean_edge_length(noisy));
}

TEST_CASE("untangling unfolds a fold that the plain update leaves") {
  const Mesh plane = make_plane(8);
  const Mesh folded =
      moved(plane, [](const Point& p) { return p == Point{} ? Point{0.3, 0.1, 0} : p; });
  CHECK(flipped_faces(update_vertices(folded, face_normals(plane)), plane) > 0);
  CHECK(flipped_faces(fit_and_untangle(folded, folded, face_normals(plane)), plane) == 0);
}

TEST_CASE("the stages wired as in release 0.1, without heights or rays, still denoise") {
  const Mesh part = make_part(32);
  const Mesh noisy = add_noise(part);
  const Neighborhood near = topological_neighborhood(noisy, denoising_rings);
  Mesh mesh = noisy;
  for (NormalEstimate estimate(noisy); estimate.stages_left() > 0;) {
    estimate = predict_normals(mesh, noisy, near, estimate);
    mesh = fit_and_untangle(mesh, noisy, estimate.normals());
  }
  CHECK(mean_angle(finish_denoising(mesh, noisy, near, {}), part) <
        1.3 * mean_angle(denoise(noisy), part));
}

TEST_CASE("a graph that spares the clean parts itself, as a released one does, gets the same") {
  const Mesh noisy =
      joined(make_part(16),
             moved(add_noise(make_sphere(24)), [](const Point& p) { return p + Point{3, 0, 0}; }));
  const Neighborhood near = topological_neighborhood(noisy, denoising_rings);
  Mesh mesh = noisy;
  NormalEstimate estimate(noisy);
  while (estimate.stages_left() > 0) {
    estimate = predict_normals(mesh, noisy, near, estimate);
    mesh = follow_estimate(mesh, noisy, estimate);
  }
  CHECK(largest_shift(mesh, noisy) > 0);
  CHECK(largest_shift(spare_clean_parts(mesh, noisy, estimate), mesh) == 0);

  const Mesh shifted = moved(mesh, [](const Point& p) { return p + Point{0, 0, 1e-3}; });
  const Buffer<Point> spared = spare_clean_parts(shifted, noisy, estimate).source_points();
  CHECK(spared.front() == noisy.source_points().front());
  CHECK(spared.back() != noisy.source_points().back());
}

TEST_CASE_FIXTURE(Scratch, "it prints the kind of noise, and its size in the file's units") {
  const auto printed = [&](const Mesh& mesh) {
    write_mesh(mesh, *this / "in.ply");
    const std::string output = shell("facetflow run denoise input=in.ply output=out.ply").output;
    CHECK(shell("facetflow run denoise input=in.ply output=out.ply").output == output);  // Cached.
    return output;
  };
  const Mesh part = moved(make_part(24), [](const Point& p) { return 1000 * p; });
  CHECK(printed(part) == Has("noise_kind: none"));
  CHECK(printed(add_noise(part, {.sigma = 0.5, .fraction = 0.1})) == Has("noise_kind: impulsive"));
  const std::string output = printed(add_noise(part, {.sigma = 0.2}));
  CHECK(output == Has("noise_kind: random"));
  CHECK(std::stod(output.substr(output.find("noise_size:") + 11)) ==
        doctest::Approx(0.2 * mean_edge_length(part)).epsilon(0.15).scale(0));

  const Mesh ground = with_height_noise(height_field(40, hills), 0.1);
  CHECK(printed(ground) == Has("noise_kind: height field"));
  CHECK(printed(seen_by_camera(ground)) == Has("noise_kind: depth camera"));
  CHECK(printed(marched_mask(ball(8), 10, {0.5, 2, 0.75})) ==
        Has("noise_kind: voxel steps of 0.5 x 0.75 x 2"));
}

TEST_CASE_FIXTURE(Scratch, "loose faces stay, with a warning") {
  const Mesh loose = loose_faces(make_sphere(6), 0.02).mesh();
  write_mesh(loose, *this / "in.ply");
  CHECK(shell("facetflow run denoise input=in.ply output=out.ply").errors ==
        Has("faces are loose"));
  CHECK(largest_shift(read_mesh(*this / "out.ply"), read_mesh(*this / "in.ply")) == 0);
  write_mesh(loose_faces(make_sphere(6), 1e-6).mesh(), *this / "in.ply");
  CHECK_FALSE(shell("facetflow run denoise input=in.ply output=out.ply").errors == Has("loose"));
}

TEST_CASE("a loop that counts to six by itself, as release 0.1 allows, still denoises") {
  const Mesh part = make_part(32);
  const Mesh noisy = add_noise(part);
  const Neighborhood near = topological_neighborhood(noisy, denoising_rings);
  Mesh mesh = noisy;
  NormalEstimate estimate(noisy);
  for (int stage = 0; stage < 6; ++stage) {
    estimate = predict_normals(mesh, noisy, near, estimate);
    mesh = follow_estimate(mesh, noisy, estimate);
  }
  CHECK(estimate.stages_left() == 0);
  CHECK(mean_angle(mesh, part) < 1.3 * mean_angle(denoise(noisy), part));
}

TEST_CASE("another mesh's estimate is an error") {
  const Mesh mesh = make_cube(2);
  const Neighborhood near = topological_neighborhood(mesh, denoising_rings);
  CHECK(error_of([&] { predict_normals(mesh, mesh, near, NormalEstimate(make_cube(3))); }) ==
        Has("previous"));
}

}  // namespace facetflow::test
