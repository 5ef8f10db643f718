#include <fmt/format.h>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "tests/support/scans.h"

// What `enhance` and `transfer_coating` do with no settings, to models that people have made.

namespace facetflow::test {
namespace {

struct SampleMeshes : Scratch {
  /// One of CGAL's sample meshes, which is then also in the folder as NAME.off.
  [[nodiscard]] Mesh sample(const std::string& name) const {
    shell("tar -xzf /usr/share/doc/libcgal-dev/data.tar.gz --strip-components=2 data/meshes/" +
          name + ".off");
    return read_mesh(*this / (name + ".off"));
  }

  /// What the command printed, and the mesh that it wrote.
  [[nodiscard]] std::pair<std::string, Mesh> run(const std::string& command) const {
    const auto ran = shell("facetflow run -q " + command + " output=out.ply");
    INFO(ran.errors);
    REQUIRE(ran.status == 0);
    return {ran.output + ran.errors, read_mesh(*this / "out.ply")};
  }
};

double area_of(const Mesh& mesh) {
  const FaceScalars areas = face_areas(mesh);
  return std::accumulate(areas.begin(), areas.end(), 0.0);
}

double total_bend(const Mesh& mesh) {
  const FaceVectors normals = face_normals(mesh);
  double sum = 0;
  for (Index halfedge = 0; halfedge < 3 * mesh.face_count(); ++halfedge)
    sum += dihedral_angle(mesh.connectivity(), normals.values(), halfedge);
  return sum;
}

void check_is_unharmed(const Mesh& result, const Mesh& mesh) {
  const auto [low, high] = bounding_box(mesh);
  CHECK(area_of(result) / area_of(mesh) == doctest::Approx(1).epsilon(0.02));
  CHECK(largest_shift(result, mesh) < 0.01 * norm(high - low));
  CHECK(count_folds(result) <= count_folds(mesh));
  CHECK(std::ranges::count(internal::crossing_faces(result), 1) <=
        std::ranges::count(internal::crossing_faces(mesh), 1));
}

}  // namespace

TEST_CASE_FIXTURE(SampleMeshes, "enhance makes a model crisper and keeps its shape") {
  for (const std::string name : {"triceratops", "elephant", "bull"}) {
    const Mesh mesh = sample(name);
    for (const std::string settings : {"", " count=4", " alpha=[1,1,1.5,2]"}) {
      INFO(name, settings);
      const auto [text, result] = run(fmt::format("enhance input={}.off{}", name, settings));
      check_is_unharmed(result, mesh);
      CHECK(total_bend(result) > 1.08 * total_bend(mesh));
      CHECK(text == Has("widths: ["));
      CHECK(std::ranges::count(text.substr(text.find("widths")), ',') ==
            (settings.empty() ? 2 : 3));
    }
  }
}

TEST_CASE_FIXTURE(SampleMeshes,
                  "keep_shape spares what is steep, and is off where sizes are given") {
  // Ribs with slopes of 6° on the left, and of 45° on the right.
  const Mesh ribs =
      height_field(80, [](double x, double y) { return (x < 40 ? 0.1 : 1.0) * std::sin(y); });
  write_mesh(ribs, *this / "ribs.ply");
  const auto gains = [&](const std::string& settings) {
    const Buffer<Point> points =
        run("enhance input=ribs.ply sizes=[14] " + settings).second.source_points();
    std::array<Point, 2> sums{};
    const Buffer<Point> before = ribs.source_points();
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Point& p = before[i];
      if (std::abs(std::abs(p.x - 40) - 22) < 8 && std::abs(p.y - 40) < 20)
        sums[p.x < 40 ? 0 : 1] += Point{points[i].z * p.z, p.z * p.z, 0};
    }
    return std::pair(sums[0].x / sums[0].y, sums[1].x / sums[1].y);
  };
  const auto [gentle, steep] = gains("keep_shape=true");
  CHECK(gentle > 1.8);
  CHECK(steep < 1.1);
  CHECK(gains("").second > 1.5);
  CHECK(gains("keep_shape=true alpha=[0]").second < 0.3);
}

TEST_CASE_FIXTURE(SampleMeshes, "boosting noise gets a warning that names denoise") {
  write_mesh(add_noise(make_bumpy_cube(30)), *this / "noisy.ply");
  CHECK(run("enhance input=noisy.ply").first ==
        Has("mostly noise, which this boosts too; run `denoise` first"));
  CHECK(run("enhance input=noisy.ply alpha=[1,2,1]").first != Has("mostly noise"));
  CHECK(run("denoise input=noisy.ply").first == Has("noise"));
  CHECK(run("enhance input=out.ply").first != Has("mostly noise"));
  CHECK(run("enhance input=noisy.ply sizes=[0.01]").first == Has("a size of 0.01 is less than"));
}

TEST_CASE_FIXTURE(SampleMeshes,
                  "a coating finds the size that a smoothed copy lacks, and restores it") {
  const Mesh bunny = sample("bunny00");
  for (const std::string size : {"0.04", "0.12"}) {
    const Mesh plain = run("filter_sd input=bunny00.off size=" + size).second;
    const auto [text, result] = run("transfer_coating input=out.ply source=bunny00.off");
    CHECK(std::stod(text.substr(text.find(' '))) / std::stod(size) ==
          doctest::Approx(1).epsilon(0.12));
    CHECK(text != Has("warning"));
    CHECK(mean_angle(result, bunny) < std::min(3.0, 0.4 * mean_angle(plain, bunny)));
  }
}

TEST_CASE_FIXTURE(SampleMeshes,
                  "on an unlike shape it gives even detail in proportion, and says so") {
  static_cast<void>(sample("bunny00"));
  const Mesh ring = make_torus(150);
  write_mesh(ring, *this / "ring.ply");
  const auto [text, result] = run("transfer_coating input=ring.ply source=bunny00.off");
  CHECK(text == Has("correspond poorly"));
  check_is_unharmed(result, ring);
  // No eighth of it is bald or far rougher than the rest.
  std::array<Point, 8> sums{};
  const Buffer<Point> before = ring.source_points();
  const Buffer<Point> after = result.source_points();
  for (std::size_t i = 0; i < before.size(); ++i) {
    const Point& p = before[i];
    sums[(p.x > 0 ? 4U : 0U) + (p.y > 0 ? 2U : 0U) + (p.z > 0 ? 1U : 0U)] +=
        {norm(after[i] - p), 1, 0};
  }
  const auto [least, most] =
      std::ranges::minmax(sums, {}, [](const Point& sum) { return sum.x / sum.y; });
  CHECK(most.x / most.y < 1.4 * least.x / least.y);
  CHECK(mean_angle(result, ring) > 3);

  const auto large = [](const Point& p) { return 1000 * p; };
  write_mesh(moved(ring, large), *this / "large.ply");
  CHECK(mean_angle(run("transfer_coating input=large.ply source=bunny00.off").second, ring) ==
        doctest::Approx(mean_angle(result, ring)).epsilon(0.1));
}

TEST_CASE_FIXTURE(SampleMeshes, "removing the target's own detail first makes no faces cross") {
  static_cast<void>(sample("elephant"));
  write_mesh(make_bumpy_cube(24), *this / "cube.ply");
  const Mesh result =
      run("transfer_coating input=elephant.off source=cube.ply size=1 own_detail=remove").second;
  CHECK(std::ranges::count(internal::crossing_faces(result), 1) == 0);
}

TEST_CASE_FIXTURE(SampleMeshes, "levels of strong smoothers are in order, even where they fold") {
  write("a.yaml",
        "version: 1\ninputs: {input: mesh}\noutputs: {output: base}\nnodes:\n"
        "  a: {type: smooth_flow, input: input}\n  b: {type: smooth_flow, input: input, time_step: "
        "5}\n"
        "  stack: {type: stack_scales, mesh: input, filtered: [a, b]}\n"
        "  base: {type: scale_level, scales: stack}");
  for (const std::string name : {"elephant", "bones"}) {
    const Mesh mesh = sample(name);
    CHECK(largest_shift(run("a.yaml input=" + name + ".off").second, mesh) > 0);
  }
}

TEST_CASE_FIXTURE(SampleMeshes, "a target that is too coarse gets a warning, or is refined") {
  write_mesh(make_bumpy_cube(40), *this / "source.ply");
  write_mesh(make_cube(2), *this / "coarse.ply");
  const std::string command = "transfer_coating source=source.ply size=0.5 input=";
  CHECK(run(command + "coarse.ply").first == Has("set refine=true"));
  const std::string tiny =
      run("transfer_coating source=source.ply input=source.ply size=0.001").first;
  CHECK(tiny == Has("a size of 0.001 is less than"));
  CHECK(tiny != Has("refine"));
  const auto [text, refined] = run(command + "coarse.ply refine=true");
  CHECK(text != Has("warning"));
  CHECK(highest(surface_distances(refined, make_bumpy_cube(40, {0.3, 1, 1}))) <
        0.5 * highest(surface_distances(make_bumpy_cube(40), make_cube(2))));
  CHECK(highest(surface_distances(refined, make_cube(2))) > 0.02);
  CHECK(run(command + "source.ply refine=true").second.face_count() == make_cube(40).face_count());
}

}  // namespace facetflow::test
