#include <sstream>

#include "docs/examples/project/inflate.h"
#include "docs/examples/project/largest_parts.h"
#include "facetflow/framework/run/call_graph.h"
#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/standard.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

std::string source(const fs::path& name) {
  return std::string(internal::read_file(FACETFLOW_SOURCE_DIR / name).view());
}

struct CodeBlock {
  std::string language;
  std::string text;
};

std::vector<CodeBlock> code_blocks(const std::string& page) {
  std::vector<CodeBlock> blocks;
  std::istringstream lines(page);
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      inside = !inside;
      if (inside) blocks.push_back({.language = line.substr(3)});
    } else if (inside) {
      blocks.back().text += line + "\n";
    }
  }
  return blocks;
}

/// Saves the YAML blocks that start with "# name.yaml", and returns the shell blocks.
std::vector<std::string> prepare_examples(const std::string& page, const Scratch& scratch) {
  std::vector<std::string> scripts;
  for (const CodeBlock& block : code_blocks(source(page))) {
    if (block.language == "sh") scripts.push_back(block.text);
    if (block.language == "yaml" && block.text.starts_with("# ")) {
      scratch.write(block.text.substr(2, block.text.find('\n') - 2), block.text);
    }
  }
  return scripts;
}

}  // namespace

TEST_CASE("the examples of the manual run") {
  for (const std::string page :
       {"docs/graphs.md", "docs/command-line.md", "docs/multi-scale.md", "docs/which-filter.md",
        "docs/colors.md", "docs/batch.md", "docs/viewer.md", "docs/denoise.md", "docs/fields.md",
        "docs/limits.md", "docs/cleanup.md", "docs/containers.md", "README.md"}) {
    const Scratch scratch;
    fs::create_directory(scratch / "docs");
    fs::copy(FACETFLOW_SOURCE_DIR "/docs/examples", scratch / "docs/examples");
    const std::vector<std::string> scripts = prepare_examples(page, scratch);
    CHECK_FALSE(scripts.empty());
    for (const std::string& script : scripts) {
      const auto run = scratch.shell("set -e\n" + script);
      INFO(page, ":\n", script, run.errors);
      CHECK(run.status == 0);
    }
  }
}

TEST_CASE_FIXTURE(Scratch,
                  "the node of docs/writing-a-node.md is the one that is compiled, and it works") {
  CHECK(source("docs/writing-a-node.md") ==
        Has("```cpp\n" + source("docs/examples/project/inflate.cpp") + "```"));
  prepare_examples("docs/writing-a-node.md", *this);
  Registry registry = standard_registry();
  add_inflate_node(registry);
  const auto plan =
      internal::compile(registry, {.graph = (*this / "balloon.yaml").string(), .keep = {"output"}});
  const Mesh balloon = internal::run(plan).outputs.at(0).second.as<Mesh>();
  CHECK(norm(balloon.points()[50]) ==
        doctest::Approx(1 + 2 * mean_edge_length(make_sphere())).epsilon(1e-3));
}

TEST_CASE("so is the node around a CGAL algorithm") {
  CHECK(source("docs/writing-a-node.md") ==
        Has("```cpp\n" + source("docs/examples/project/largest_parts.cpp") + "```"));
  Registry registry;
  add_largest_parts_node(registry);
  registry.add_graph("main",
                     "version: 1\ninputs: {input: mesh}\nnodes: {it: {type: largest_parts, mesh: "
                     "input}}\noutputs: {output: it}");
  Soup soup(make_cube(1));
  soup.points.insert(soup.points.end(), {{5, 0, 0}, {6, 0, 0}, {5, 1, 0}});
  soup.triangles.push_back({8, 9, 10});
  const auto kept = internal::call_graph(registry, "main",
                                         {{"input", internal::Value::of(soup.mesh())}}, "output");
  CHECK(kept.as<Mesh>().source_points().size() == 8);
  CHECK(volume_of(kept.as<Mesh>()) == doctest::Approx(8));
}

TEST_CASE_FIXTURE(Scratch,
                  "the recipes of the cookbook run without a warning, and do what it says") {
  std::string printed;
  for (const std::string& script : prepare_examples("docs/cookbook.md", *this)) {
    const auto run = shell("set -e\n" + script);
    INFO(script, run.errors);
    CHECK(run.status == 0);
    CHECK(run.errors != Has("warning"));
    printed += run.output;
  }
  for (const CodeBlock& block : code_blocks(source("docs/cookbook.md"))) {
    if (block.language == "text") CHECK(printed == Has(block.text));
  }
  CHECK(shell("for graph in *.yaml; do facetflow check $graph; done").errors !=
        Has("nothing uses"));
}

TEST_CASE_FIXTURE(
    Scratch, "the generated references are up to date; tools/scripts/update-docs renews them") {
  CHECK(shell("facetflow nodes --markdown").output == source("docs/nodes.md"));
  CHECK(shell("facetflow graphs --markdown").output == source("docs/standard-graphs.md"));
}

}  // namespace facetflow::test
