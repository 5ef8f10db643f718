#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// A graph that halves a ball, and knows nothing of limits.
struct Halving : Scratch {
  Halving() { write_mesh(make_sphere(8), *this / "ball.ply"); }

  internal::ProcessResult run(const std::string& line, const std::string& settings = "",
                              const std::string& node = "small") const {
    write("halve.yaml",
          "version: 1\ninputs: {input: mesh}\n" + line +
              "\nnodes:\n  half: {type: compute, with: {p: input}, value: p / 2}\n  " + node +
              ": {type: set_points, mesh: input, points: half}\n" +
              "outputs: {output: {from: " + node + "}}");
    return shell("facetflow run halve.yaml input=ball.ply output=out.ply -q " + settings);
  }

  [[nodiscard]] double shift() const {
    return largest_shift(read_mesh(*this / "out.ply"), read_mesh(*this / "ball.ply"));
  }
};

}  // namespace

TEST_CASE_FIXTURE(Halving, "one line gives a user's graph the limits and the check for damage") {
  CHECK(run("").errors.empty());
  CHECK(run("", "max_move=0.01").errors == Has("no input, output or parameter 'max_move'"));
  CHECK(run("moves: input").errors == Has("of its volume"));
  CHECK(shift() == doctest::Approx(0.5));
  CHECK(run("moves: input", "max_move=0.01").errors.empty());
  CHECK(shift() == doctest::Approx(0.01).epsilon(0.01).scale(0));
}

TEST_CASE_FIXTURE(Halving, "the graph keeps its own names") {
  for (const std::string node : {"result", "allowed"}) {
    CHECK(run("moves: input", "max_move=0.01", node).status == 0);
    CHECK(shift() == doctest::Approx(0.01).epsilon(0.01).scale(0));
  }
}

TEST_CASE_FIXTURE(Halving, "a mistake in that line is reported at it") {
  CHECK(run("moves: inptu").errors == Has("halve.yaml:3:8: error:"));
  CHECK(run("moves: inptu").errors == Has("did you mean 'input'?"));
  CHECK(run("moves: [input]").errors == Has("3:8: error: 'moves' must name an input or a node"));
  write("none.yaml",
        "version: 1\nmoves: ball\nnodes: {ball: {type: make_sphere}}\noutputs: {x: ball}");
  CHECK(shell("facetflow check none.yaml").errors ==
        Has("2:1: error: 'moves' needs nodes, and an output called 'output'"));
}

}  // namespace facetflow::test
