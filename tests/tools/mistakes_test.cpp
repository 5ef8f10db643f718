#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Scratch, "a newcomer's mistake has its place in their file, and what to write") {
  write("mesh.obj", Soup(make_cube(2)).obj());
  const std::string all(
      internal::read_file(FACETFLOW_SOURCE_DIR "/tests/data/wrong_graphs.txt").view());
  int cases = 0;
  for (std::size_t at = all.find("\n=== "); at != std::string::npos; ++cases) {
    const std::size_t place = at + 5;
    const std::size_t words = all.find(' ', place) + 1;
    const std::size_t graph = all.find('\n', words) + 1;
    at = all.find("\n=== ", graph);
    std::string text = all.substr(graph, at - graph);
    if (text != Has("version: 1")) text.insert(0, "version: 1\ninputs: {input: mesh}\n");
    write("g.yaml", text);
    const auto run =
        shell("facetflow run g.yaml input=mesh.obj output=out.ply 2>&1 | grep -F 'g.yaml:" +
              all.substr(place, words - 1 - place) + ": '");
    INFO(text);
    CHECK(run.output == Has(all.substr(words, graph - 1 - words)));
    CHECK_FALSE(has("out.ply"));
  }
  CHECK(cases > 50);
}

TEST_CASE_FIXTURE(Scratch, "warnings from inside a standard graph name the author's node") {
  write("g.yaml",
        "version: 1\nnodes:\n  cube: {type: make_cube, resolution: 4}\n  crisp: {type: enhance, "
        "input: cube, sizes: [0.0001]}\noutputs: {output: crisp}");
  const auto run = shell("facetflow run g.yaml output=out.ply");
  CHECK(run.errors == Has("warning: crisp: a size of"));
  CHECK(run.errors != Has("crisp/"));
}

TEST_CASE_FIXTURE(Scratch, "--help after a graph lists that graph's settings") {
  write("g.yaml",
        "version: 1\nparams: {edges: {default: 4, help: Along a side.}}\nnodes: {cube: {type: "
        "make_cube, resolution: $edges}}\noutputs: {output: cube}");
  const auto own = shell("facetflow run g.yaml --help");
  CHECK(own.status == 0);
  CHECK(own.output == Has("edges  integer  4  Along a side."));
  CHECK(shell("facetflow batch denoise_guided -h").output == Has("sigma_r"));
  CHECK(shell("facetflow run --help").output == Has("--dry-run"));
}

}  // namespace facetflow::test
