#include "facetflow/framework/support/text.h"
#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Workbench, "what an exposed node leaves open becomes the graph's own") {
  const std::string graph = "nodes: {sum: {type: add, a: 1, expose: true}}\noutputs: {out: sum}";
  CHECK(result(graph) == "1");
  CHECK(result(graph, {{"b", "2"}}) == "3");
  CHECK(mistakes(graph, {{"a", "2"}}) == Has("no input, output or parameter 'a'"));
  CHECK(mistakes(graph, {{"b", "2000"}}) == Has("'b' must be"));
  const internal::Plan plan = compile(graph, {}, false);
  REQUIRE(plan.params.size() == 1);
  CHECK(plan.params[0].default_text == "0");
  CHECK(plan.params[0].info.max == 1000);
  CHECK(plan.params[0].exposed_by == "add");
  CHECK(plan.warnings.empty());
}

TEST_CASE_FIXTURE(Workbench, "exposed settings keep being required, and ports become inputs") {
  const internal::Plan plan = compile(
      "nodes: {u: {type: unwrap, expose: true}, c: {type: check, expose: true}}\n"
      "outputs: {first: u, second: c}",
      {}, false);
  REQUIRE(internal::names_of(plan.inputs) == std::vector<std::string>{"parcel", "extra"});
  CHECK_FALSE(plan.inputs[1].required);
  CHECK(plan.inputs[0].required);
  REQUIRE(internal::names_of(plan.params) == std::vector<std::string>{"value", "limit"});
  CHECK(plan.params[0].required);
  CHECK_FALSE(plan.params[1].required);
}

TEST_CASE_FIXTURE(Workbench, "a graph's own declaration serves every node that exposes its name") {
  const std::string graph =
      "params: {b: 10}\n"
      "nodes: {x: {type: add, a: 1, expose: true}, y: {type: add, a: x, expose: true},\n"
      "        z: {type: add, a: y, expose: false}}\n"
      "outputs: {out: z}";
  CHECK(result(graph) == "21");
  CHECK(result(graph, {{"b", "1"}}) == "3");
}

TEST_CASE_FIXTURE(Workbench, "a sub-graph's settings can be exposed, through any depth") {
  scratch.write("inner.yaml",
                "version: 1\nparams: {start: 5}\n"
                "nodes: {sum: {type: add, a: $start, expose: true}}\noutputs: {out: sum}");
  const std::string graph = "nodes: {n: {type: inner.yaml, expose: true}}\noutputs: {total: n}";
  CHECK(result(graph) == "5");
  CHECK(result(graph, {{"start", "1"}, {"b", "2"}}) == "3");
  CHECK(mistakes("nodes: {n: {type: graph.yaml, expose: true}}") == Has("includes itself"));
}

TEST_CASE_FIXTURE(Workbench, "nodes that expose one name keep their own defaults until it is set") {
  scratch.write("inner.yaml",
                "version: 1\nparams: {a: 0, b: 5}\n"
                "nodes: {sum: {type: add, a: $a, b: $b}}\noutputs: {out: sum}");
  const std::string graph =
      "nodes: {x: {type: inner.yaml, a: 1, expose: true}, y: {type: add, a: x, expose: true}}\n"
      "outputs: {total: y}";
  CHECK(result(graph) == "6");
  CHECK(result(graph, {{"b", "1"}}) == "3");
}

TEST_CASE_FIXTURE(Workbench, "mistakes in exposing are named") {
  CHECK(mistakes("nodes: {n: {type: add, a: 1, expose: maybe}}") == Has("'expose' must be"));
  CHECK(mistakes("nodes: {n: {type: add, a: 1, expose: true}}\noutputs: {b: n}") ==
        Has("it would expose 'b', which is an output"));
  CHECK(mistakes("nodes: {l: {type: map, over: {i: [1]}, collect: {all: n},\n"
                 "            nodes: {n: {type: add, a: i, expose: true}}}}") ==
        Has("only a node outside loops can expose"));
}

TEST_CASE_FIXTURE(Workbench, "a type that has a setting named expose keeps it") {
  scratch.write("inner.yaml",
                "version: 1\nparams: {expose: 1}\n"
                "nodes: {sum: {type: add, a: $expose}}\noutputs: {out: sum}");
  CHECK(result("nodes: {n: {type: inner.yaml, expose: 7}}\noutputs: {total: n}") == "7");
}

TEST_CASE_FIXTURE(Workbench, "an optional parameter that is left out leaves each default alone") {
  scratch.write("inner.yaml",
                "version: 1\nparams: {a: 5}\nnodes: {n: {type: add, a: $a}}\noutputs: {out: n}");
  const std::string graph =
      "params: {x: {optional: true}}\n"
      "nodes: {n: {type: inner.yaml, a: $x}, sum: {type: add, a: n, b: $x}}\noutputs: {out: sum}";
  CHECK(result(graph) == "5");
  CHECK(result(graph, {{"x", "1"}}) == "2");
  CHECK(mistakes("params: {x: {optional: true}}\nnodes: {n: {type: check, value: $x}}") ==
        Has("an optional parameter that was not given"));
}

TEST_CASE_FIXTURE(CachedWorkbench, "a result is not stored if its one reader supersedes it") {
  registry.add_node("Toys", "approve", [](NodeDeclaration& node) {
    node.describe("Passes a number on.");
    const auto value = node.required_param<double>("value", {});
    const auto same = node.output<double>("value", "");
    node.supersedes(value.index);
    node.run([=](Call& call) { call.set(same, call[value]); });
  });
  const std::string nodes = "nodes: {sum: {type: add, a: 1}, ok: {type: approve, value: sum}}\n";
  CHECK(statuses(run(nodes + "outputs: {out: ok}")) == "sum=ran ok=ran");
  CHECK(statuses(run(nodes + "outputs: {out: ok}")) == "sum=skipped ok=cached");
  CHECK(statuses(run(nodes + "outputs: {out: ok, raw: sum}")) == "sum=ran ok=cached");
  CHECK(statuses(run(nodes + "outputs: {out: ok, raw: sum}")) == "sum=cached ok=cached");
}

}  // namespace facetflow::test
