#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

const std::string tells_if_given =
    "params: {p: 5, q: 6}\n"
    "nodes: {n: {type: choose, by: [$p.given, $q.given], cases: {given: 1, unset: 2}},\n"
    "        sum: {type: add, a: n, b: $p.given}}\n"
    "outputs: {out: sum}";

}  // namespace

TEST_CASE_FIXTURE(Workbench, "a graph can tell a default from the same value given") {
  CHECK(result(tells_if_given) == "2");
  CHECK(result(tells_if_given, {{"p", "5"}}) == "6");
  CHECK(result(tells_if_given, {{"q", "6"}}) == "1");
  CHECK(compile(tells_if_given, {}, false).params[0].matters_if_given);
  CHECK_FALSE(compile("params: {p: 5}\noutputs: {out: $p}", {}, false).params[0].matters_if_given);
}

TEST_CASE_FIXTURE(Workbench, "an exposed default is not given, but an outer graph's own is") {
  scratch.write("inner.yaml", "version: 1\n" + tells_if_given);
  const std::string exposed = "nodes: {n: {type: inner.yaml, expose: true}}\noutputs: {total: n}";
  CHECK(result(exposed) == "2");
  CHECK(result(exposed, {{"p", "5"}}) == "6");
  CHECK(result("params: {p: 5}\n" + exposed) == "6");
}

TEST_CASE_FIXTURE(Workbench, "a map's own key 'given' keeps its meaning") {
  CHECK(result("params: {p: {default: {given: 3}}}\nnodes: {n: {type: add, a: $p.given}}\n"
               "outputs: {out: n}") == "3");
}

TEST_CASE_FIXTURE(Workbench, "a list that is not given is not counted, but describes its keys") {
  const std::string graph =
      "params: {steps: [{size: 1}, {size: 2}], others: [1, 2, 3]}\n"
      "nodes: {m: {type: map, over: {step: $steps.given, other: $others},\n"
      "            nodes: {k: {type: add, a: $step.size}}, collect: {all: k}},\n"
      "        n: {type: choose, by: $steps.given, cases: {given: m, unset: [7]}}}\n"
      "outputs: {out: n}";
  CHECK(result(graph) == "[7]");
  CHECK(result(graph, {{"steps", "[{}, {}, {size: 9}]"}}) == "[1, 2, 9]");
  CHECK(mistakes(graph, {{"steps", "[{}]"}}) == Has("'others' has 3 entries, but 'steps' has 1"));
  CHECK(compile(graph, {}, false).params[0].keys.at(0).name == "size");
}

}  // namespace facetflow::test
