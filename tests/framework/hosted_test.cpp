// What a program in another language needs of the engine.
#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

internal::Yaml in_memory(const std::string& text) {
  internal::Diagnostics mistakes;
  const auto origin = std::make_shared<const internal::Origin>(internal::Origin{.name = "memory"});
  return parse_yaml(text, origin, mistakes).value_or(internal::Yaml());
}

}  // namespace

TEST_CASE_FIXTURE(CachedWorkbench, "a node's key follows its revision, in loops too") {
  std::string revision = "first";
  registry.add_node("Toys", "changing", [&](NodeDeclaration& node) {
    node.describe("Counts the letters of its revision.");
    const auto length = node.output<double>("length", "");
    node.revision([&] { return revision; });
    node.run([&, length](Call& call) { call.set(length, static_cast<double>(revision.size())); });
  });
  const std::string graph = R"(
nodes:
  r: {type: repeat, times: 2, start: {x: 0}, next: {x: n},
      nodes: {c: {type: changing}, n: {type: add, a: x, b: c}}}
outputs: {x: r})";
  CHECK(result(graph) == "10");
  CHECK(statuses(run(graph)) == Has("r=cached"));
  revision = "second";
  CHECK(result(graph) == "12");
}

TEST_CASE_FIXTURE(CachedWorkbench,
                  "a run that ends within its disk delay reads, but stores nothing") {
  const std::string graph = "params: {b: 1}\nnodes: {n: {type: add, a: 1, b: $b}}\noutputs: {x: n}";
  run(graph);
  const std::size_t entries = disk.usage().entries;
  options.disk_delay = std::chrono::hours(1);
  CHECK(statuses(run(graph)) == "n=cached");
  CHECK(result(graph, {{"b", "2"}}) == "3");
  CHECK(disk.usage().entries == entries);
}

TEST_CASE_FIXTURE(Workbench, "a graph and its settings may be in memory") {
  internal::Request request{
      .graph = "mine",
      .arguments = {{.name = "list", .data = in_memory("[4, 5]")}},
      .document = in_memory("{version: 1, params: {list: [1]}, outputs: {x: $list}}")};
  CHECK(to_text(internal::run(internal::compile(registry, request)).outputs.at(0).second) ==
        "[4, 5]");
  request.document = in_memory("{version: 1, inputs: {in: number}, nodes: {n: {type: absent}}}");
  CHECK(interface_of(registry, request).inputs.at(0).type == "number");
}

TEST_CASE_FIXTURE(Workbench, "a file that was parsed is read again, and its mistakes still count") {
  internal::ParsedFiles parsed;
  const auto compiled = [&](const std::string& yaml) {
    const fs::path file = scratch.write("graph.yaml", "version: 1\n" + yaml);
    return internal::compile(registry, {.graph = file.string(), .parsed = &parsed});
  };
  for (const std::string number : {"1", "1", "2"})
    CHECK(to_text(internal::run(compiled("outputs: {x: " + number + "}")).outputs.at(0).second) ==
          number);
  for (int time = 0; time < 2; ++time)
    CHECK_THROWS_AS(compiled("outputs: {x: 1, x: 2}"), internal::GraphError);
}

}  // namespace facetflow::test
