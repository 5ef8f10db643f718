#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// Long waves along x and short ones along y, whose heights are these functions of x.
Mesh two_waves(const std::function<double(double)>& fine, double coarse = 1) {
  return moved(make_plane(40), [&](const Point& p) {
    return Point{p.x, p.y,
                 0.02 * coarse * std::sin(3 * p.x) + 0.002 * fine(p.x) * std::sin(15 * p.y)};
  });
}

Mesh two_waves(double fine, double coarse = 1) {
  return two_waves([=](double) { return fine; }, coarse);
}

ScaleStack stack_of_waves() {
  return {two_waves(1), std::array{two_waves(0), two_waves(0, 0)}};
}

VertexScalars field_of_x(const Mesh& mesh, const std::function<double(double)>& value) {
  return mesh.field<Vertex>(internal::tabulate(
      mesh.vertex_count(), [&](std::size_t vertex) { return value(mesh.points()[vertex].x); }));
}

/// Runs graphs on the saved stack of waves.
struct SavedWaves : Scratch {
  SavedWaves() {
    write_scales(stack_of_waves(), *this / "a.scales");
    write_mesh(two_waves(1), *this / "a.ply");
  }

  /// The node `it` gives the output.
  [[nodiscard]] std::string errors_of(const std::string& nodes) const {
    fs::remove(*this / "out.ply");
    write("a.yaml",
          "version: 1\ninputs: {input: mesh}\noutputs: {output: it}\nnodes:\n"
          "  stack: {type: read_scales, path: a.scales}\n"
          "  gain: {type: compute, with: {p: input}, value: 2 + p.x}\n" +
              nodes);
    const auto run = shell("facetflow run -q a.yaml input=a.ply output=out.ply");
    CHECK((run.status == 0) == has("out.ply"));
    return run.errors;
  }

  [[nodiscard]] Mesh result_of(const std::string& nodes) const {
    REQUIRE(errors_of(nodes) != Has("error"));
    return read_mesh(*this / "out.ply");
  }
};

}  // namespace

TEST_CASE("a weight that is a field scales its detail place by place") {
  const ScaleStack stack = stack_of_waves();
  const auto gain = [](double x) { return 2 + x; };
  const std::vector<ScaleWeight> alpha{1.0, field_of_x(stack.levels()[0], gain)};
  CHECK(largest_shift(weigh_scales(stack, alpha), two_waves(gain)) < 5e-4);
  const auto error_for = [&](const VertexScalars& field) {
    return error_of([&] { weigh_scales(stack, std::vector<ScaleWeight>{1.0, field}); });
  };
  CHECK(error_for(field_of_x(make_plane(3), gain)) == Has("'alpha[1]' was made for another mesh"));
  CHECK(error_for(field_of_x(stack.levels()[0], [](double x) { return x > 0.99 ? NAN : 1; })) ==
        Has("'alpha[1]' is missing or beyond ±100 at 41 vertices"));
}

TEST_CASE_FIXTURE(SavedWaves,
                  "in a graph, a weight is a number, any field of numbers or a selection") {
  const std::string it = "  it: {type: recombine_scales, scales: stack, alpha: ";
  const Mesh expected = two_waves([](double x) { return 2 + x; });
  CHECK(largest_shift(result_of(it + "[1, gain]}"), expected) < 5e-4);
  CHECK(largest_shift(result_of("  faces: {type: to_faces, mesh: input, field: gain}\n"
                                "  one: {type: compute, value: 3 - 2}\n" +
                                it + "[one, faces]}"),
                      expected) < 5e-4);
  CHECK(largest_shift(result_of("  none: {type: compute, with: {p: input}, value: p.x > 9}\n" + it +
                                "[none, none]}"),
                      two_waves(0, 0)) < 1e-6);
  CHECK(largest_shift(
            result_of("  all: {type: map, over: {k: [0, 1]}, collect: {weights: w}, nodes: "
                      "{w: {type: compute, with: {g: gain, k: $k}, value: 'mix(1, g, k)'}}}\n" +
                      it + "all}"),
            expected) < 5e-4);
  CHECK(errors_of(it + "[101, gain]}") == Has("must be from -100 to 100"));
  CHECK(errors_of(it + "[input, gain]}") == Has("but 'input' is mesh"));
  CHECK(errors_of(
            "  ball: {type: make_sphere}\n  other: {type: compute, with: {p: ball}, value: p.x}\n" +
            it + "[1, other]}") == Has("'alpha[1]' was made for another mesh"));
}

TEST_CASE_FIXTURE(SavedWaves, "a weight may come from a copy of the mesh that lies otherwise") {
  write_mesh(moved(two_waves(1), [](const Point& p) { return Point{p.y, -p.x, 0}; }),
             *this / "b.ply");
  REQUIRE(read_mesh(*this / "b.ply").owner() != read_mesh(*this / "a.ply").owner());
  CHECK(largest_shift(result_of("  copy: {type: read_mesh, path: b.ply}\n"
                                "  same: {type: compute, with: {p: copy}, value: 2 - p.y}\n"
                                "  it: {type: recombine_scales, scales: stack, alpha: [1, same]}"),
                      two_waves([](double x) { return 2 + x; })) < 5e-4);
}

TEST_CASE_FIXTURE(SavedWaves, "enhance takes fields too, in the order of its sizes") {
  const Mesh expected = result_of(
      "  split: {type: enhance, input: input, sizes: [3, 0.6]}\n"
      "  it: {type: recombine_scales, scales: split.scales, alpha: [0.5, gain]}");
  CHECK(largest_shift(
            result_of("  it: {type: enhance, input: input, sizes: [0.6, 3], alpha: [gain, 0.5]}"),
            expected) == 0);
  CHECK(largest_shift(expected, two_waves(1)) > 1e-3);
}

TEST_CASE_FIXTURE(Scratch, "a field weighs vertex colours") {
  const auto grey = [&](const std::string& level) {
    const std::string color = " " + level + " " + level + " " + level + "\n";
    return read_mesh(
        write("a.obj", "v 0 0 0" + color + "v 1 0 0" + color + "v 2 1 0" + color + "f 1 2 3\n"));
  };
  const ScaleStack stack(grey("0.5"), std::array{grey("0.4")});
  const Mesh result = weigh_scales(
      stack, std::vector<ScaleWeight>{field_of_x(stack.levels()[0], [](double x) { return x; })});
  const internal::Colors colors(result.file().vertex_attributes);
  for (const std::size_t row : {0U, 1U, 2U})
    CHECK(colors.rgb(row).x == doctest::Approx(0.4 + 0.1 * static_cast<double>(row)));
  CHECK(error_of([&] {
          call_node("stack_scales",
                    {{"mesh", internal::Value::of(grey("0.5"))},
                     {"filtered", internal::Value::of(std::vector{grey("0.3"), grey("0.4")})}},
                    "scales");
        }) == Has("wrong order"));
}

TEST_CASE("a band is its scale's height, and can be replaced while the others stay") {
  const ScaleStack stack = stack_of_waves();
  const VertexScalars fine = scale_band(stack, 1);
  double largest = 0;
  for (std::size_t i = 0; i < fine.size(); ++i)
    largest =
        worse(largest, std::abs(fine[i] - 0.002 * std::sin(15 * stack.levels()[0].points()[i].y)));
  CHECK(largest < 1e-5);
  CHECK(largest_shift(replace_band(stack, 1, fine).levels().back(), two_waves(1)) == 0);

  const ScaleStack other(two_waves(0, 3), std::array{two_waves(0, 0)});
  const ScaleStack mixed = replace_band(stack, 0, scale_band(other, 0));
  CHECK(largest_shift(mixed.levels()[2], two_waves(1, 3)) < 1e-9);
  CHECK(largest_shift(recombine_scales(mixed, std::array{1.0, 0.0}), two_waves(0, 3)) < 1e-6);
  CHECK(error_of([&] {
          replace_band(stack, 0, field_of_x(two_waves(1), [](double) { return NAN; }));
        }) == Has("'field' is missing at 1681 vertices"));
}

TEST_CASE_FIXTURE(SavedWaves, "a band of no scale or of another mesh is an error") {
  const std::string it = "  it: {type: scale_level, scales: new, level: -1}\n";
  CHECK(errors_of(it + "  new: {type: replace_band, scales: stack, index: 2, field: gain}") ==
        Has("there is no scale 2; they run from 0, the coarsest, to 1"));
  CHECK(errors_of(it +
                  "  ball: {type: make_sphere}\n  x: {type: compute, with: {p: ball}, value: p.x}\n"
                  "  new: {type: replace_band, scales: stack, index: 1, field: x}") ==
        Has("'field' was made for another mesh"));
  CHECK(largest_shift(
            result_of(it + "  band: {type: scale_band, scales: stack, index: 1}\n"
                           "  more: {type: compute, with: {h: band}, value: 3 * h}\n"
                           "  new: {type: replace_band, scales: stack, index: 1, field: more}"),
            two_waves(3)) < 5e-4);
}

TEST_CASE("levels in the wrong order are an error, unless that is meant") {
  using internal::Value;
  const auto error_for = [](const Mesh& mesh, const std::vector<Mesh>& filtered,
                            const std::string& order = "checked") {
    return error_of([&] {
      call_node("stack_scales",
                {{"mesh", Value::of(mesh)},
                 {"filtered", Value::of(filtered)},
                 {"order", Value::of(order)}},
                "scales");
    });
  };
  for (const Mesh& mesh : {make_bumpy_cube(24), add_noise(make_sphere(24))}) {
    const Mesh less = run_graph("filter_sd", mesh, {{"size", "0.25"}});
    const Mesh more = run_graph("filter_sd", mesh, {{"size", "0.6"}});
    CHECK(error_for(mesh, {less, less, more}) == "(no error)");
    CHECK(error_for(mesh, {more, less}) ==
          Has("entry 2 of 'filtered' is less smoothed than entry 1"));
    CHECK(error_for(more, {less, mesh}) == Has("wrong order"));
    CHECK(error_for(mesh, {more, less}, "any") == "(no error)");
  }
}

}  // namespace facetflow::test
