#include "facetflow/framework/cache/memory_cache.h"
#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(CachedWorkbench, "a loop over a list reruns from the entry that changed") {
  const std::string graph = R"(
params: {steps: [1, 2, 3]}
nodes:
  r: {type: repeat, over: {step: $steps}, start: {x: 0}, nodes: {n: {type: add, a: x, b: $step}},
      next: {x: n}, collect: {all: n}}
outputs: {x: r.all})";
  CHECK(result(graph) == "[1, 3, 6]");
  const internal::RunReport report = run(graph, {{"steps", "[1, 2, 4]"}});
  CHECK(to_text(report.outputs.at(0).second) == "[1, 3, 7]");
  CHECK(node_named(report, "r/n").runs == 1);
  CHECK(additions == 4);
  CHECK(result(graph, {{"steps", "[1, 5, 4]"}}) == "[1, 6, 10]");
  CHECK(additions == 6);
  CHECK(node_named(run(graph, {{"steps", "[1, 5]"}}), "r/n").status == internal::Status::cached);
}

TEST_CASE_FIXTURE(Workbench, "one more entry costs one, also in a map over what a map made") {
  internal::MemoryCache memory(1 << 20);
  options.memory = &memory;
  const std::string graph = R"(
params: {values: [1, 2]}
nodes:
  first: {type: map, over: {v: $values}, nodes: {p: {type: wrap, value: $v}}, collect: {all: p}}
  second:
    type: map
    over: {p: first.all}
    nodes: {v: {type: unwrap, parcel: p}, n: {type: add, a: v, b: 10}}
    collect: {all: n}
outputs: {x: second})";
  CHECK(result(graph) == "[11, 12]");
  CHECK(result(graph, {{"values", "[3, 2, 1]"}}) == "[13, 12, 11]");
  CHECK(additions == 3);
}

TEST_CASE_FIXTURE(CachedWorkbench, "an entry's file counts by its content and its companion's") {
  const std::string graph = R"(
nodes:
  m: {type: map, over: {file: [a.txt, b.txt]}, collect: {all: n},
      nodes: {in: {type: read_number, path: $file}, n: {type: add, a: in}}}
outputs: {x: m})";
  scratch.write("a.txt", "1");
  scratch.write("b.txt", "2");
  CHECK(result(graph) == "[1, 2]");
  scratch.write("b.txt.more", "10");
  CHECK(result(graph) == "[1, 12]");
  CHECK(additions == 3);
}

TEST_CASE_FIXTURE(CachedWorkbench, "what does not vary runs once, however deep it lies") {
  const std::string graph = R"(
params: {n: 3}
nodes:
  rows:
    type: map
    over: {row: [10, 20]}
    nodes:
      cells:
        type: repeat
        times: $n
        start: {x: 0}
        nodes:
          steady: {type: add, a: 1, b: 1}
          by_row: {type: add, a: steady, b: $row}
          sum: {type: add, a: x, b: by_row}
        next: {x: sum}
    collect: {all: cells}
outputs: {x: rows})";
  CHECK(result(graph, {{"n", "0"}}) == "[0, 0]");
  CHECK(additions == 0);
  const internal::RunReport report = run(graph);
  CHECK(to_text(report.outputs.at(0).second) == "[36, 66]");
  CHECK(node_named(report, "rows/cells/steady").runs == 1);
  CHECK(node_named(report, "rows/cells/by_row").runs == 2);
  CHECK(additions == 9);
  CHECK(result(graph, {{"n", "1"}}) == "[12, 22]");
  CHECK(additions == 11);
}

TEST_CASE_FIXTURE(CachedWorkbench, "until ends a loop after its round, or says that it never did") {
  const std::string graph = R"(
params: {most: 2000000000}
nodes:
  r:
    type: repeat
    times: $most
    start: {x: 1}
    nodes: {twice: {type: add, a: x, b: x}, enough: {type: exceeds, value: twice, limit: 10}}
    next: {x: twice}
    collect: {all: twice}
    until: enough
outputs: {x: r.all, rounds: r.rounds})";
  CHECK(result(graph) == "[2, 4, 8, 16]");
  CHECK(to_text(run(graph).outputs.at(1).second) == "4");
  CHECK(result(graph, {{"most", "4"}}) == "[2, 4, 8, 16]");
  CHECK(warnings.empty());
  CHECK(result(graph, {{"most", "2"}}) == "[2, 4]");
  CHECK(warnings == std::vector<std::string>{"r: it ended after 2 rounds, before 'until' held"});
  CHECK(mistakes(replaced(graph, "until: enough", "until: twice")) == Has("takes boolean"));
}

TEST_CASE_FIXTURE(CachedWorkbench, "choose takes a loop variable, and computes each entry's case") {
  const std::string graph = R"(
params: {ways: [small, large, small]}
nodes:
  m:
    type: map
    over: {way: $ways, x: [1, 2, 3]}
    nodes:
      a: {type: add, a: $x}
      b: {type: add, a: $x, b: 100}
      c: {type: check, value: 1}
      picked: {type: choose, by: $way, cases: {small: a, large: b, failing: c}}
    collect: {all: picked}
outputs: {x: m})";
  CHECK(result(graph) == "[1, 102, 3]");
  CHECK(additions == 3);
  CHECK(result(graph, {{"ways", "[small, small, small]"}}) == "[1, 2, 3]");
  CHECK(additions == 4);
  CHECK(mistakes(graph, {{"ways", "[small, lrage, small]"}}) == Has("did you mean 'large'?"));
}

TEST_CASE_FIXTURE(CachedWorkbench,
                  "choose waits for a node's switch, and computes only that case") {
  const std::string graph = R"(
params: {x: 1, offset: 10}
nodes:
  shared: {type: add, a: $x}
  large: {type: exceeds, value: shared, limit: 5}
  kept: {type: check, value: shared, limit: 5}
  raised: {type: add, a: shared, b: $offset}
  first: {type: choose, by: large, cases: {true: raised, false: kept}}
  again: {type: exceeds, value: first, limit: 20}
  second: {type: choose, by: again, cases: {true: 0, false: first}}
outputs: {y: second})";
  CHECK(statuses(run(graph)) ==
        "shared=ran large=ran kept=ran raised=skipped first=ran again=ran second=ran");
  CHECK(result(graph) == "1");
  CHECK(result(graph, {{"x", "6"}}) == "16");
  CHECK(additions == 3);
  CHECK(result(graph, {{"x", "6"}, {"offset", "50"}}) == "0");
  CHECK(result(replaced(graph, "add, a: $x", "check, value: $x")) ==
        "graph.yaml:5:3: node 'shared' (check) failed: too large");
  CHECK(mistakes(replaced(graph, "true: 0", "yes: 0")) ==
        Has("needs the cases 'true' and 'false'"));
}

TEST_CASE_FIXTURE(Workbench, "a case that no round chooses is not taken out of its loop") {
  CHECK(result(R"(
nodes:
  r:
    type: repeat
    times: 2
    start: {x: 0}
    nodes:
      large: {type: exceeds, value: x, limit: 5}
      failing: {type: check, value: 1}
      more: {type: add, a: x, b: 1}
      picked: {type: choose, by: large, cases: {true: failing, false: more}}
    next: {x: picked}
outputs: {x: r})") == "2");
}

TEST_CASE_FIXTURE(Workbench, "a number goes into a port for whole ones if it is whole") {
  const std::string graph =
      "params: {x: 2}\nnodes: {a: {type: add, a: $x}, c: {type: count, n: a}}\noutputs: {y: "
      "c.items}";
  CHECK(result(graph) == "[1, 2]");
  CHECK(result(graph, {{"x", "2.5"}}) == Has("'n' must be a whole number, but is 2.5"));
}

TEST_CASE_FIXTURE(CachedWorkbench,
                  "a loop of unknown length runs what does not vary once, or never") {
  const std::string graph = R"(
params: {n: 3, limit: 5}
nodes:
  some: {type: count, n: $n}
  m:
    type: map
    over: {i: some.items}
    nodes:
      steady: {type: cheap_add, a: 1}
      checked: {type: check, value: steady, limit: $limit}
      sum: {type: add, a: $i, b: checked}
    collect: {all: sum}
outputs: {x: m})";
  CHECK(result(graph) == "[2, 3, 4]");
  CHECK(additions == 4);
  CHECK(result(graph, {{"n", "0"}, {"limit", "0"}}) == "[]");
  CHECK(result(graph, {{"limit", "0"}}) == Has("too large"));
}

TEST_CASE_FIXTURE(Workbench, "a case within a case runs only in the rounds that choose both") {
  CHECK(result(R"(
nodes:
  yes: {type: exceeds, value: 1}
  no: {type: exceeds, value: -1}
  m:
    type: map
    over: {deep: [yes, no], way: [sound, failing]}
    nodes:
      bad: {type: check, value: 1}
      inner: {type: choose, by: $way, cases: {sound: 1, failing: bad}}
      outer: {type: choose, by: $deep, cases: {true: inner, false: 2}}
    collect: {all: outer}
outputs: {x: m})") == "[1, 2]");
}

TEST_CASE_FIXTURE(CachedWorkbench,
                  "a round's result brings its warnings into a graph without the loop") {
  const std::string start =
      "nodes:\n  in: {type: check, value: -1}\n  p: {type: wrap, value: in}\n";
  run(start + R"(
  m: {type: map, over: {i: [1, 2]}, nodes: {e: {type: wrap, value: $i}, n: {type: unwrap, parcel: p, extra: e}}, collect: {all: n}}
outputs: {x: m})");
  const internal::RunReport report =
      run(start +
          "  e: {type: wrap, value: 2}\n  n: {type: unwrap, parcel: p, extra: e}\noutputs: {x: n}");
  CHECK(node_named(report, "n").status == internal::Status::cached);
  CHECK(report.warnings == std::vector<std::string>{"in: checking"});
}

}  // namespace facetflow::test
