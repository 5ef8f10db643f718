#include "facetflow/nodes/limits/limits.h"

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/vertex_update.h"
#include "tests/support/meshes.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

Mesh rough_ground() {
  return with_height_noise(height_field(24, hills), 0.2);
}

/// The greatest of `measure(source vertex, start, move)`.
double worst(const Mesh& result, const Mesh& start,
             const std::function<double(std::size_t, const Point&, const Point&)>& measure) {
  const Buffer<Point> from = start.source_points();
  const Buffer<Point> to = result.source_points();
  double most = 0;
  for (std::size_t i = 0; i < from.size(); ++i)
    most = worse(most, measure(i, from[i], to[i] - from[i]));
  return most;
}

double largest_sideways_move(const Mesh& result, const Mesh& start) {
  return worst(result, start,
               [](auto, auto, const Point& move) { return std::hypot(move.x, move.y); });
}

Mesh smoothed(const Mesh& mesh, int steps, const Limits& limits = {}) {
  return apply_filter(mesh, Laplacian::isotropic(mesh), TransferFunction::of_factors({0.6}, steps),
                      limits);
}

}  // namespace

TEST_CASE("every filter keeps to a largest move, and to each kind of line") {
  const Mesh ground = rough_ground();
  const VertexVectors normals = vertex_normals(ground, face_normals(ground));
  for (const std::string& graph : filters()) {
    CAPTURE(graph);
    const double shift = largest_shift(run_graph(graph, ground, {{"max_move", "0.1"}}), ground);
    CHECK(shift <= 0.1);
    CHECK(shift > 0.099);

    const Mesh upright = run_graph(graph, ground, {{"along", "z"}});
    CHECK(largest_sideways_move(upright, ground) == 0);
    CHECK(largest_shift(upright, ground) > 0.1);

    const Mesh seen = run_graph(graph, ground, {{"along", "rays"}, {"viewpoint", "[3, -20, 50]"}});
    CHECK(worst(seen, ground, [](auto, const Point& start, const Point& move) {
            return norm(cross(move, normalized(start - Point{3, -20, 50})));
          }) < 1e-12);

    CHECK(worst(run_graph(graph, ground, {{"along", "normal"}}), ground,
                [&](std::size_t source, auto, const Point& move) {
                  const Index vertex = ground.connectivity().numbering->vertices[source];
                  return norm(cross(move, normals[vertex].as<double>()));
                }) < 1e-6);
  }
}

TEST_CASE_FIXTURE(Scratch, "every graph that moves vertices obeys all limits at once") {
  const Mesh ground = rough_ground();
  write_mesh(ground, *this / "ground.ply");
  write_mesh(add_noise(ground, {.seed = 5}), *this / "rougher.ply");
  write_selection(ground, select_box(ground, {-1, -1, -9}, {15.5, 30, 9}), *this / "region.txt");
  write_selection(ground, select_box(ground, {-1, 6.5, -9}, {30, 8.5, 9}), *this / "fixed.txt");
  shell("facetflow run enhance input=ground.ply scales=ground.scales");
  std::vector<std::string> commands{"recombine input=ground.scales alpha=[1,2,3]",
                                    "transfer_coating input=ground.ply source=rougher.ply",
                                    "filter_rolling input=ground.ply update=poisson",
                                    "smooth_taubin input=ground.ply weights=fujiwara refresh=3"};
  for (const std::string& graph : filters()) commands.push_back(graph + " input=ground.ply");
  for (const std::string& command : commands) {
    CAPTURE(command);
    REQUIRE(shell("facetflow run " + command +
                  " output=out.obj region=region.txt fixed=fixed.txt boundary=fixed max_move=0.2 "
                  "along=z crossings=prevent volume=restore")
                .status == 0);
    const Mesh result = read_mesh(*this / "out.obj");
    CHECK(largest_shift(result, ground) <= 0.2);
    CHECK(largest_shift(result, ground) > 0.1);
    CHECK(largest_sideways_move(result, ground) == 0);
    CHECK(worst(result, ground, [](auto, const Point& p, const Point& move) {
            const bool stays =
                p.x == 0 || p.x > 15 || p.y == 0 || p.y == 23 || p.y == 7 || p.y == 8;
            return stays ? norm(move) : 0;
          }) == 0);
  }
}

TEST_CASE("limits that are not reached change nothing") {
  const Mesh ground = rough_ground();
  for (const std::string& graph : filters()) {
    CAPTURE(graph);
    CHECK(largest_shift(run_graph(graph, ground, {{"max_move", "100"}}), run_graph(graph, ground)) <
          1e-4);
  }
}

TEST_CASE("limited results do not depend on the number of threads") {
  const Mesh noisy = add_noise(make_part(48));
  const std::vector<internal::Argument> limits{
      {"max_move", "0.01"}, {"crossings", "prevent"}, {"volume", "restore"}};
  CHECK(largest_shift(run_graph("filter_sd", noisy, limits, 1),
                      run_graph("filter_sd", noisy, limits, 5)) == 0);
}

TEST_CASE("solving within limits comes nearer the truth than cutting the free result back") {
  const Mesh truth = height_field(40, [](double x, double y) { return 3 * hills(x, y); });
  const Mesh noisy = with_height_noise(truth, 0.1);
  const Limits near(noisy, {.max_move = 0.3});
  CHECK(mean_angle(smoothed(noisy, 300, near), truth) <
        0.5 * mean_angle(internal::cut_back(smoothed(noisy, 300), near), truth));

  // On a slope, the upright part of a move along the normal falls short.
  const FaceVectors normals =
      noisy.field<Face>(Buffer<Vector>(noisy.face_count(), normalized(Vector{-1, 0, 1})));
  const Mesh ramp = moved(noisy, [](const Point& p) { return Point{p.x, p.y, p.x}; });
  const Mesh rough = with_height_noise(ramp, 0.1);
  const Limits on_ramp(rough, {.along = Along::z});
  const Mesh free = update_vertices(rough, normals, {.iterations = 100});
  const double cut = mean_angle(internal::cut_back(free, on_ramp), ramp);
  CHECK(mean_angle(update_vertices(rough, normals, {.iterations = 100, .limits = on_ramp}), ramp) <
        0.1 * cut);
  CHECK(mean_angle(enforce_limits(free, on_ramp), ramp) < 0.1 * cut);
}

TEST_CASE("a spike that has to stay raises no tent") {
  const Mesh plane = make_plane(20);
  const auto is_tip = [](const Point& p) { return p.x == 0 && p.y == 0; };
  const Mesh spiked = moved(plane, [&](const Point& p) { return is_tip(p) ? Point{0, 0, 5} : p; });
  const Mesh result = enforce_limits(plane, Limits(spiked, {.max_move = 1}));
  CHECK(worst(result, plane, [&](auto, const Point& p, const Point& move) {
          return is_tip(p) ? 0 : norm(move);
        }) < 0.05);
}

TEST_CASE_FIXTURE(Scratch, "the largest move holds in files of floats") {
  const Mesh start = moved(add_noise(make_sphere(12)), [](const Point& p) {
    return internal::rounded_to_floats(p + Point{90, 0, 0});
  });
  const Mesh result = smoothed(start, 20, Limits(start, {.max_move = 0.01}));
  for (const std::string name : {"out.stl", "out.glb"}) {
    write_mesh(start, *this / name);
    const Mesh before = read_mesh(*this / name);
    write_mesh(result, *this / name);
    const double shift = largest_shift(read_mesh(*this / name), before);
    CHECK(shift <= 0.01);
    CHECK(shift > 0.0099);
  }
}

TEST_CASE_FIXTURE(Scratch, "so does one that is hardly more than the spacing of floats") {
  write_mesh(moved(make_sphere(12), [](const Point& p) { return 10 * p + Point{1e3, 1e3, 1e3}; }),
             *this / "in.stl");
  shell("facetflow run smooth_laplacian input=in.stl output=out.stl max_move=0.00015");
  const double shift = largest_shift(read_mesh(*this / "out.stl"), read_mesh(*this / "in.stl"));
  CHECK(shift <= 0.00015);
  CHECK(shift > 0);
}

TEST_CASE("corners that were joined despite rounding each keep to the limits") {
  const Mesh loose = loose_faces(rough_ground(), 1e-5).mesh();
  REQUIRE(loose.connectivity().components == 1);
  const Mesh result = smoothed(loose, 10, Limits(loose, {.max_move = 0.05, .along = Along::z}));
  CHECK(largest_sideways_move(result, loose) == 0);
  CHECK(largest_shift(result, loose) <= 0.05);
}

TEST_CASE("a border stays where it hangs on a closed surface by one vertex") {
  Soup soup(make_sphere(6));
  const auto count = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), {{3, 0, 0}, {3, 1, 0}});
  soup.triangles.push_back({0, count, count + 1});
  const Mesh result = run_graph("smooth_laplacian", soup.mesh(), {{"boundary", "fixed"}});
  CHECK(result.source_points()[0] == soup.points[0]);
  CHECK(result.source_points()[1] != soup.points[1]);
}

TEST_CASE("chained filters share one tolerance, and the pins of the first") {
  const Mesh ball = make_sphere(10);
  const Limits outer(ball, {.fixed = select_box(ball, {-2, -2, 0.9}, {2, 2, 2}), .max_move = 0.05});
  const Mesh first = smoothed(ball, 20, outer);
  const Mesh second = smoothed(first, 20, Limits(first, {}, outer));
  CHECK(largest_shift(second, ball) <= 0.05);
  CHECK(worst(second, ball, [](auto, const Point& p, const Point& move) {
          return p.z > 0.9 ? norm(move) : 0;
        }) == 0);
  CHECK(largest_shift(smoothed(first, 20, Limits(first, {.max_move = 0.05})), ball) > 0.09);
  CHECK(error_of([&] { Limits(first, {.along = Along::x}, Limits(ball, {.along = Along::y})); }) ==
        Has("'along' differs"));
}

TEST_CASE("the function denoise takes limits") {
  const Mesh ground = rough_ground();
  const Mesh result = denoise(ground, {.limits = Limits(ground, {.max_move = 0.1})});
  CHECK(largest_shift(result, run_graph("denoise", ground, {{"max_move", "0.1"}})) == 0);
}

TEST_CASE_FIXTURE(Scratch, "a limit that makes no sense is a mistake before anything runs") {
  const std::map<std::string, std::string> mistakes{
      {"max_move=-1", "'max_move' must be"},
      {"max_move=0", "'max_move' must be"},
      {"along=rays", "there is no viewpoint"},
      {"viewpoint=[0,0,1]", "'viewpoint' has no effect"},
      {"along=rays viewpoint=[0,0]", "'viewpoint' must"},
      {"along=up", "'along' must be"},
      {"boundary=curve", "'boundary' must be"},
      {"crossings=never", "'crossings' must be"}};
  for (const auto& [setting, message] : mistakes) {
    const auto run = shell("facetflow run denoise input=missing.ply output=out.ply " + setting);
    CHECK(run.errors == Has(message));
    CHECK(run.errors != Has("missing.ply"));
  }
  const Mesh cube = make_cube(2);
  CHECK(error_of([&] { Limits(cube, {.max_move = NAN}); }) == Has("max_move"));
  CHECK(error_of([&] { Limits(cube, {.along = Along::rays}); }) == Has("viewpoint"));
  CHECK(error_of([&] { smoothed(cube, 1, Limits(make_cube(3))); }) ==
        Has("'limits' was made for another mesh"));
}

}  // namespace facetflow::test
