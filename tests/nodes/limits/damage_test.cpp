#include <nlohmann/json.hpp>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/meshes.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

std::string damage(const Mesh& result, const Mesh& start, const LimitOptions& options = {}) {
  Warnings warnings;
  warn_of_damage(result, Limits(start, options), warnings.sink);
  return warnings.text;
}

Mesh scaled(const Mesh& mesh, double factor, const Point& shift = {}) {
  return moved(mesh, [&](const Point& p) { return factor * p + shift; });
}

struct Plinth : Scratch {
  Plinth() {
    const Mesh scan = add_noise(make_sphere(24), {.sigma = 0.2});
    write_mesh(scan, *this / "scans/alone.ply");
    write_mesh(joined(scan, scaled(make_cube(1), 0.5, {0, 0, -2})), *this / "scans/plinth.ply");
  }
};

}  // namespace

TEST_CASE("a change of over a tenth in a part's volume is named, with its place") {
  const Mesh start = joined(make_sphere(10), scaled(make_sphere(10), 0.2, {500'005, 0, 0}));
  const auto with_small_one = [&](double ratio) {
    const Point center{500'005, 0, 0};
    return damage(moved(start,
                        [&](const Point& p) {
                          return p.x > 2 ? center + std::cbrt(ratio) * (p - center) : p;
                        }),
                  start);
  };
  CHECK(with_small_one(0.88) ==
        Has("the part around (500005, 0, 0) has lost 12% of its volume; volume=restore"));
  CHECK(with_small_one(1.12) == Has("has gained 12% of its volume"));
  CHECK(with_small_one(0.92).empty());
  CHECK(damage(scaled(start, 0.5), start) ==
        Has("(0, 0, 0) has lost 88% of its volume, and 1 smaller part"));
}

TEST_CASE("a hollow part's volume is that of its walls") {
  Soup cavity(scaled(make_sphere(10), 0.95));
  for (Triangle& corners : cavity.triangles) std::swap(corners[0], corners[1]);
  const Mesh hollow = joined(make_sphere(10), cavity.mesh());
  const Mesh thinner = moved(hollow, [](const Point& p) { return norm(p) > 0.98 ? 0.975 * p : p; });
  CHECK(damage(thinner, hollow) == Has("has lost 51% of its volume"));
}

TEST_CASE("a sheet is judged by its area, without its roughness") {
  const Mesh ground = height_field(40, hills);
  CHECK(damage(scaled(ground, 0.9), ground) == Has("has lost 19% of its area; boundary=fixed"));
  CHECK(damage(ground, with_height_noise(ground, 0.5)).empty());
}

TEST_CASE("new folds are named, unless there are fewer than before") {
  const Mesh plane = make_plane(20);
  const auto folded_at = [&](const std::vector<double>& places) {
    return moved(plane, [&](const Point& p) {
      const bool slips = p.y == 0 && std::ranges::any_of(places, [&](double x) {
                           return std::abs(p.x - x) < 0.01;
                         });
      return slips ? p + Point{0.15, 0, 0} : p;
    });
  };
  const Mesh folded = folded_at({0.5});
  CHECK(damage(folded, plane) ==
        Has("folded over at " + std::to_string(count_folds(folded)) + " edges, first near (0."));
  CHECK(damage(folded, plane) == Has("crossings=prevent"));
  CHECK(damage(folded, folded_at({-0.5, 0})).empty());
}

TEST_CASE("when nothing has moved, the warning says why") {
  const Mesh cube = make_cube(3);
  CHECK(damage(cube, cube) == Has("nothing has moved: these settings leave the mesh as it is"));
  CHECK(damage(cube, cube, {.region = select_boundary(cube)}) ==
        Has("the limits hold every vertex"));
  CHECK(damage(cube, cube, {.max_move = 1e-9}) == Has("max_move is too small"));
  const Mesh loose = loose_faces(cube, 0.05).mesh();
  CHECK(damage(loose, loose) == Has("no two faces share an edge"));
}

TEST_CASE_FIXTURE(Plinth, "damage is named again from the cache, and harmless runs are quiet") {
  for (int run = 0; run < 2; ++run) {
    CHECK(shell("facetflow run smooth_sinc input=scans/plinth.ply output=a.ply -q").errors ==
          Has("the part around (0, 0, -2) has lost 100% of its volume"));
  }
  CHECK(shell("facetflow run smooth_sinc input=scans/plinth.ply output=a.ply -q damage=ignore")
            .errors.empty());
  for (const std::string graph : {"denoise", "denoise_guided", "smooth_sinc", "smooth_taubin"})
    CHECK(
        shell("facetflow run " + graph + " input=scans/alone.ply output=a.ply -q").errors.empty());
  // Its coarsest level does shrink the ball, but is no result.
  CHECK(shell("facetflow run enhance input=scans/alone.ply output=a.ply alpha=[1,1,0.9] -q")
            .errors.empty());
}

TEST_CASE_FIXTURE(Plinth,
                  "a batch's summary carries the warnings, also of files that are up to date") {
  const std::string batch =
      "facetflow batch smooth_sinc input='scans/*.ply' output='clean/{name}' ";
  for (int run = 0; run < 2; ++run) {
    const std::string summary = shell(batch).output;
    CHECK(summary == Has("warning: scans/plinth.ply: result: the part around"));
    CHECK(summary == Has("0 failed, 1 with warnings"));
  }
  const auto summary = nlohmann::json::parse(shell(batch + "--json").output);
  CHECK(summary["up_to_date"] == 2);
  CHECK(summary["warned"] == 1);
  CHECK(summary["files"][1]["warnings"].size() == 1);
}

TEST_CASE_FIXTURE(Scratch, "info and compare give volumes and crossings") {
  const Mesh two = joined(make_cube(1), scaled(make_cube(1), 0.5, {1, 0.1, 0.2}));
  write_mesh(two, *this / "two.ply");
  write_mesh(scaled(two, 0.5), *this / "small.ply");
  write_mesh(make_plane(2), *this / "sheet.ply");
  const auto info = nlohmann::json::parse(shell("facetflow info two.ply --json").output);
  CHECK(info["volume"].get<double>() == doctest::Approx(9));
  CHECK(info["area"].get<double>() == doctest::Approx(30));
  CHECK(info["crossing_faces"] == 10);  // The small cube's four sides, and one of the large one.
  CHECK(shell("facetflow info two.ply").output == Has("10 crossing faces"));
  CHECK(nlohmann::json::parse(shell("facetflow info sheet.ply --json").output)["volume"].is_null());
  const auto compared = nlohmann::json::parse(
      shell("facetflow run compare input=small.ply reference=two.ply --json").output);
  CHECK(compared["outputs"]["volume_change"].get<double>() == doctest::Approx(-0.875));
  CHECK(compared["outputs"]["crossing_faces"] == 10);
}

TEST_CASE_FIXTURE(Scratch, "a spike that is fixed is not said to be pulled in") {
  const Mesh spiked = moved(add_noise(make_plane(20), {.sigma = 0.1}), [](const Point& p) {
    return p.x == 0 && p.y == 0 ? Point{0, 0, 9} : p;
  });
  const Selection tip = select_sphere(spiked, {0, 0, 9}, 1);
  Warnings warnings;
  CHECK(largest_shift(pull_in_spikes(spiked, warnings.sink, tip), spiked) == 0);
  CHECK(warnings.text.empty());

  write_mesh(spiked, *this / "spiked.ply");
  write_selection(spiked, tip, *this / "tip.txt");
  const std::string run = "facetflow run denoise input=spiked.ply output=out.ply ";
  CHECK(shell(run).errors == Has("pulled in 1 vertex"));
  const auto pinned = nlohmann::json::parse(shell(run + "fixed=tip.txt --json").output);
  CHECK(pinned["warnings"].empty());
  // Limits do not make the stages run again.
  for (const auto& node : pinned["nodes"]) {
    if (node["name"] == "stages") CHECK(node["status"] != "ran");
  }
}

}  // namespace facetflow::test
