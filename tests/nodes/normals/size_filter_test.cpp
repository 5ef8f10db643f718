#include "facetflow/nodes/normals/size_filter.h"

#include <numbers>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/sd/by_size.h"
#include "tests/support/oracles.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

double bump(double x, double y, double width) {
  return 0.1 * width *
         std::pow(std::cos(std::min(std::hypot(x, y) / width, 0.5) * std::numbers::pi), 2);
}

/// How much of each kind of relief a roof has.
struct Relief {
  double small = 1;
  double large = 1;
  double zigzag = 0;
};

/// 60 wide, with an edge of 35° along x = 20, bumps 5 wide and one 30 wide. With `graded`, its
/// faces are over four times as long at one end as at the other.
Mesh roof(int side, const Relief& relief = {}, bool graded = false) {
  return moved(make_plane(side), [&](const Point& p) {
    const double x = 30 * (p.x + 1);
    const double y = 30 * (p.y + 1) + (graded ? 10 * (p.y * p.y - 1) : 0);
    return Point{x, y,
                 -0.7 * std::max(20 - x, 0.0) +
                     relief.small * (bump(x - 10, y - 12, 5) + bump(x - 10, y - 48, 5)) +
                     relief.large * bump(x - 42, y - 30, 30) +
                     relief.zigzag * std::abs(std::fmod(y, 4) - 2)};
  });
}

/// The share of `part`'s relief that is in the normals of `result`.
double share_of(const Mesh& result, const Mesh& part, const Mesh& bare) {
  const auto by_source = [](const Mesh& mesh) {
    std::vector<Point> normals(mesh.face_count());
    const FaceVectors own = face_normals(mesh);
    for (std::size_t face = 0; face < normals.size(); ++face)
      normals[mesh.source_face(face)] = own[face].as<double>();
    return normals;
  };
  const auto found = by_source(result);
  const auto whole = by_source(part);
  const auto none = by_source(bare);
  double product = 0;
  double square = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    product += dot(found[i] - none[i], whole[i] - none[i]);
    square += squared_norm(whole[i] - none[i]);
  }
  return product / square;
}

/// The passes of filter_by_size, with every pair of faces.
std::vector<Point> plain_passes(const oracle::Faces& faces, const internal::SizeFilter& filter) {
  std::vector<Point> results = faces.normals;
  std::vector<double> deviations;
  for (const auto& pass : filter.passes()) {
    const std::vector<Point> guides = results;
    const std::vector<Point>& values = pass.averages_input ? faces.normals : guides;
    for (std::size_t i = 0; i < results.size(); ++i) {
      const double nu =
          pass.nu * (pass.averages_input ? std::max(1.0, deviations[i] / filter.roughness()) : 1);
      Point sum{};
      double total = 0;
      for (std::size_t j = 0; j < results.size(); ++j) {
        const double distance = norm(faces.centroids[i] - faces.centroids[j]);
        if (distance > 3 * filter.eta()) continue;
        const double weight = faces.areas[j] * oracle::gaussian(distance, filter.eta()) *
                              oracle::gaussian(norm(guides[i] - guides[j]), nu);
        sum += weight * values[j];
        total += weight;
      }
      if (deviations.size() == i)
        deviations.push_back(std::sqrt(std::max(0.0, 1 - squared_norm(sum / total))));
      results[i] = normalized(sum);
    }
  }
  return results;
}

Mesh without_detail(const Mesh& mesh, const std::string& size) {
  return run_graph("filter_sd", mesh, {{"size", size}});
}

}  // namespace

TEST_CASE("clusters stand for their faces to within a fraction of a degree, on every SIMD target") {
  const Mesh mesh = add_noise(roof(33), {.sigma = 0.05});
  const auto expected = plain_passes(
      oracle::Faces(mesh), {.size = 25, .least_edge = 0.5, .blur = 1, .unit_length = true});
  for_each_simd_target([&] {
    const FaceVectors normals = filter_normals_by_size(mesh, face_normals(mesh), 25);
    double sum = 0;
    for (std::size_t face = 0; face < normals.size(); ++face)
      sum += angle_between(normals[face].as<double>(), expected[face]);
    CHECK(sum / static_cast<double>(normals.size()) * 180 / std::numbers::pi < 0.3);
  });
}

TEST_CASE("a size removes the same detail at any density, also where that varies") {
  for (const auto& [side, graded] :
       {std::pair{60, false}, std::pair{210, false}, std::pair{120, true}}) {
    CAPTURE(side);
    const Mesh bare = roof(side, {0, 0}, graded);
    const Mesh result = without_detail(roof(side, {}, graded), "10");
    CHECK(std::abs(share_of(result, roof(side, {1, 0}, graded), bare)) < 0.06);
    CHECK(share_of(result, roof(side, {0, 1}, graded), bare) ==
          doctest::Approx(0.81).epsilon(0.02));
    CHECK(mean_angle(without_detail(bare, "10"), bare) < 0.02);
  }
}

TEST_CASE("narrow detail goes however steep it is, and the edge beside it stays") {
  const Mesh bare = roof(120, {0, 0});
  CHECK(share_of(without_detail(roof(120, {5, 0}), "10"), roof(120, {5, 0}), bare) < 0.1);
  CHECK(mean_angle(without_detail(roof(120, {0, 0, 0.5}), "10"), bare) < 1.2);
  CHECK(mean_angle(without_detail(add_noise(bare, {.sigma = 0.2}), "10"), bare) < 0.6);
}

TEST_CASE("the cells near a face are few at any size, and lie on its own sheet") {
  const Mesh sheet = add_noise(make_plane(100), {.sigma = 0.3});
  const Mesh mesh =
      joined(sheet, moved(sheet, [](const Point& p) { return p + Point{0, 0, 0.01}; }));
  const internal::Samples& samples = mesh.geometry().samples;
  for (const double size : {0.01, 0.1, 0.4, 1.5, 1e9}) {
    CAPTURE(size);
    const internal::Cells cells =
        face_cells(mesh.connectivity(), samples.records,
                   internal::SizeFilter{size / samples.unit}.cell_sizes());
    std::size_t most = 0;
    std::size_t foreign = 0;
    for (std::size_t face = 0; face < mesh.face_count(); ++face) {
      const std::vector<Index> near = cells.near.neighbors_of(face);
      most = std::max(most, near.size());
      for (const Index cell : near)
        foreign += mesh.connectivity().anchors[cells[cell][0]] != mesh.connectivity().anchors[face]
                       ? 1U
                       : 0U;
    }
    CHECK(most <= 70);
    CHECK(foreign == 0);
  }
}

TEST_CASE("a size gives the same bytes on any threads, and nearly the same in any pose and units") {
  const Mesh mesh = add_noise(roof(90), {.sigma = 0.1});
  const Mesh expected = run_graph("filter_sd", mesh, {{"size", "12"}}, 1);
  CHECK(largest_shift(run_graph("filter_sd", mesh, {{"size", "12"}}, 5), expected) == 0);
  const Point offset{512345, 5412345, 300};
  Soup soup(mesh);
  const Mesh plain = without_detail(soup.mesh(), "12");
  for (Point& point : soup.points) point = 1000 * turned(point) + offset;
  CHECK(mean_angle(moved(without_detail(soup.mesh(), "12000"),
                         [&](const Point& p) { return turned_back(p - offset) / 1000; }),
                   plain) < 0.1);
}

TEST_CASE("a size copes with defects, and leaves a thin tube round") {
  const Mesh damaged = damaged_cube().mesh();
  const Mesh dot = moved(make_cube(2), [](const Point&) { return Point{1, 2, 3}; });
  for (const char* size : {"1e-30", "0.5", "1e30"}) {
    CHECK(largest_shift(without_detail(damaged, size), damaged) < 1);
    CHECK(largest_shift(without_detail(dot, size), dot) == 0);
  }
  const Mesh ring = make_torus(60);
  CHECK(volume_of(without_detail(ring, "1")) == doctest::Approx(volume_of(ring)).epsilon(0.05));
}

TEST_CASE("a size in the wrong units is warned of, and sizes can be spread without any") {
  const Mesh mesh = make_plane(64);
  const auto warned = [&](double size) {
    Warnings warnings;
    filter_normals_by_size(mesh, face_normals(mesh), size, warnings.sink);
    return warnings.text;
  };
  CHECK(warned(0.001) == Has("little will change"));
  CHECK(warned(0.3).empty());
  CHECK(warned(300) == Has("far more than the whole mesh"));
  CHECK(error_of([&] { warned(0); }) == Has("size"));
  const std::vector<double> sizes = spread_sizes(mesh, 3);
  const double ratio = std::pow(mean_edge_length(mesh), 0.25);
  REQUIRE(sizes.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) CHECK(sizes[i] == doctest::Approx(std::pow(ratio, i + 1)));
}

TEST_CASE("each weight of enhance goes with its own size, in either order") {
  const Mesh mesh = roof(90);
  const Mesh bare = roof(90, {0, 0});
  const Mesh result = run_graph("enhance", mesh, {{"sizes", "[60, 10]"}, {"alpha", "[0, 2]"}});
  CHECK(share_of(result, roof(90, {1, 0}), bare) > 1.7);
  CHECK(share_of(result, roof(90, {0, 1}), bare) < 0.5);
  CHECK(largest_shift(run_graph("enhance", mesh, {{"sizes", "[10, 60]"}, {"alpha", "[2, 0]"}}),
                      result) == 0);
  const Mesh base = run_graph("enhance", mesh, {{"count", "1"}, {"alpha", "[0]"}});
  CHECK(mean_angle(base, without_detail(mesh, std::to_string(spread_sizes(mesh, 1)[0]))) < 0.05);
  CHECK(error_of([&] {
          run_graph("enhance", mesh, {{"sizes", "[1, 2]"}, {"alpha", "[1, 1, 2]"}});
        }) == Has("'alpha' has 3 entries, but 'sizes' has 2"));
  CHECK(error_of([&] { run_graph("enhance", mesh, {{"sizes", "[1, 2, -3]"}}); }) ==
        Has("'sizes' must be above 0"));
}

}  // namespace facetflow::test
