#include <sstream>

#include "docs/examples/project/inflate.h"
#include "docs/examples/project/largest_parts.h"
#include "facetflow/framework/run/call_graph.h"
#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/mesh_io.h"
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

/// Only Debian packages them.
bool has_sample_models() {
  std::error_code ignored;
  return fs::exists("/usr/share/doc/libcgal-dev/data.tar.gz", ignored);
}

/// Runs a shell block so that every command's status counts.
internal::ProcessResult run_example(const std::string& script, const Scratch& scratch) {
  scratch.write("example.sh", script);
  return scratch.shell("'" FACETFLOW_SOURCE_DIR "/tests/support/run_example.sh' example.sh");
}

/// Runs a page's shell blocks in their order, and returns all that they wrote.
internal::ProcessResult run_examples(const std::string& page, const Scratch& scratch) {
  const std::vector<std::string> scripts = prepare_examples(page, scratch);
  INFO(page);
  CHECK_FALSE(scripts.empty());
  internal::ProcessResult all;
  for (const std::string& script : scripts) {
    const auto run = run_example(script, scratch);
    INFO(script, run.errors);
    CHECK(run.status == 0);
    all.output += run.output;
    all.errors += run.errors;
  }
  return all;
}

/// For pages whose text blocks quote what their commands print.
void check_runs_as_shown(const std::string& page, const Scratch& scratch) {
  const auto run = run_examples(page, scratch);
  CHECK(run.errors != Has("warning"));
  for (const CodeBlock& block : code_blocks(source(page))) {
    if (block.language == "text") CHECK(run.output == Has(block.text));
  }
  const auto checked = run_example("for graph in *.yaml; do facetflow check $graph; done", scratch);
  CHECK(checked.status == 0);
  CHECK(checked.errors != Has("nothing uses"));
}

}  // namespace

TEST_CASE_FIXTURE(Scratch, "an example fails if any of its commands does, unless it is meant to") {
  for (const std::string script :
       {"false", "false\ntrue", "false; true", "false | true", "false && true\ntrue",
        "false || true", "echo $(false)", "echo $(false && true)",
        "for i in 1 2; do test $i = 2; done", "true  # fails with status 1",
        "false  # fails with status 2", "false  # fails with status 1\nfalse"}) {
    INFO(script);
    CHECK(run_example(script, *this).status != 0);
  }
  const auto run = run_example("false  # fails with status 1\ntrue && echo $(echo a) | cat", *this);
  CHECK(run.status == 0);
  CHECK(run.output == "a\n");
}

TEST_CASE("the examples of the manual run") {
  for (const std::string page : {"docs/graphs.md",       "docs/command-line.md",
                                 "docs/multi-scale.md",  "docs/which-filter.md",
                                 "docs/colors.md",       "docs/batch.md",
                                 "docs/viewer.md",       "docs/denoise.md",
                                 "docs/fields.md",       "docs/limits.md",
                                 "docs/cleanup.md",      "docs/simplify.md",
                                 "docs/containers.md",   "docs/files.md",
                                 "docs/pictures.md",     "docs/own-filters.md",
                                 "docs/repair.md",       "docs/inspection.md",
                                 "docs/large-meshes.md", "README.md"}) {
    if (page == "docs/pictures.md" && !has_sample_models()) continue;
    const Scratch scratch;
    fs::create_directory(scratch / "docs");
    fs::copy(FACETFLOW_SOURCE_DIR "/docs/examples", scratch / "docs/examples");
    run_examples(page, scratch);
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
  check_runs_as_shown("docs/cookbook.md", *this);
  // The mean height over the tablet's true shape, at a distance from its middle.
  const auto height = [&](const std::string& name, double radius) {
    Point sum{};
    const Mesh mesh = read_mesh(*this / name);
    for (const Point& p : mesh.points()) {
      if (std::abs(std::hypot(p.x, p.y) - radius) < 0.008) sum += {p.z + 0.2 * p.x * p.x, 1, 0};
    }
    return sum.x / sum.y;
  };
  const auto groove = [&](const std::string& name) {
    return ((height(name, 0.3) + height(name, 0.5)) / 2 - height(name, 0.4)) / 0.015;
  };
  CHECK(groove("sharp.ply") > 0.95);
  CHECK(groove("merged.ply") > 0.7);
  CHECK(std::abs(height("merged.ply", 0.9)) < 0.1 * height("sharp.ply", 0.9));
  CHECK(std::abs(groove("erased.ply")) < 0.15);
  CHECK(groove("deeper.ply") > 2);
  CHECK(has("roughness-1.png"));
  CHECK(has("levels.png"));
}

TEST_CASE_FIXTURE(Scratch, "the tutorial runs without a warning, and cleans its scan" *
                               doctest::skip(!has_sample_models())) {
  fs::create_directory(*this / "docs");
  fs::copy(FACETFLOW_SOURCE_DIR "/docs/examples", *this / "docs/examples");
  check_runs_as_shown("docs/tutorial.md", *this);
  const Mesh scan = read_mesh(*this / "scan.ply");
  const Mesh clean = read_mesh(*this / "clean.ply");
  const Mesh truth = read_mesh(*this / "bunny00.off");
  CHECK(2 * scan.edge_count() > 3 * scan.face_count());  // It has holes.
  CHECK(2 * clean.edge_count() == 3 * clean.face_count());
  CHECK(mean_angle(clean, truth) < 0.3 * mean_angle(scan, truth));
}

TEST_CASE_FIXTURE(
    Scratch, "the generated references are up to date; tools/scripts/update-docs renews them") {
  const auto nodes = shell("facetflow nodes --markdown");
  CHECK(nodes.status == 0);
  CHECK(nodes.output == source("docs/nodes.md"));
  const auto graphs = shell("facetflow graphs --markdown");
  CHECK(graphs.status == 0);
  CHECK(graphs.output == source("docs/standard-graphs.md"));
}

}  // namespace facetflow::test
