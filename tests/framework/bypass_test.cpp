#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Workbench, "a bypassed node, sub-graph or loop stands for what it takes") {
  scratch.write("sub.yaml",
                "version: 1\ninputs: {x: number}\nnodes: {a: {type: add, a: x, b: 5},\n"
                "  w: {type: write_number, value: a, path: sum.txt}}\noutputs: {y: a}");
  const auto through = [&](const std::string& node, const std::string& output = "n") {
    additions = 0;
    return result("nodes: {one: {type: add, a: 1}, two: {type: add, a: 2}, n: {" + node +
                  "}}\noutputs: {y: " + output + "}");
  };
  CHECK(through("type: sub.yaml, x: one, bypass: true") == "1");
  CHECK(additions == 1);
  CHECK_FALSE(std::filesystem::exists(scratch / "sum.txt"));
  CHECK(through("type: sub.yaml, x: one, bypass: false") == "6");
  CHECK(std::filesystem::exists(scratch / "sum.txt"));
  CHECK(through("type: repeat, times: 3, start: {a: one, b: two}, next: {a: s, b: s}, "
                "nodes: {s: {type: add, a: a, b: b}}, bypass: true",
                "n.b") == "2");
  scratch.write("two.yaml",
                "version: 1\ninputs: {x: number}\nnodes: {c: {type: count, n: x}}\noutputs: {y: x, "
                "all: c.items}");
  CHECK(run("nodes: {one: {type: add, a: 1}, n: {type: two.yaml, x: one, bypass: true}}\noutputs: "
            "{y: n, all: n.all}")
            .outputs.size() == 1);
  CHECK(mistakes("nodes: {a: {type: add, a: 1}, p: {type: wrap, value: a, bypass: true}}") ==
        Has("'p' cannot be bypassed, since it gives parcel and takes none"));
}

TEST_CASE_FIXTURE(Workbench, "findings tell the types and cases of a graph with mistakes") {
  scratch.write("graph.yaml",
                "version: 1\nnodes: {p: {type: wrap, value: nothing}, a: {type: add, a: 1},\n"
                "  c: {type: choose, by: y, cases: {x: 1, y: a}}}");
  const internal::Findings found =
      internal::examine(registry, {.graph = (scratch / "graph.yaml").string(), .to_run = false});
  CHECK(found.mistakes.size() == 1);
  CHECK(found.outlets.at("p").front().type->name == "parcel");
  CHECK(found.cases.at("c") == "y");
}

}  // namespace facetflow::test
