#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Workbench,
                  "all mistakes are reported at once, in file order, with places and fixes") {
  CHECK(mistakes(R"(nodes:
  a: {type: ad, a: 1}
  b: {type: add, a: 1, B: 2}
  c: {type: add, a: many}
  d: {type: add, a: 1, b: 2000}
  e: {type: unwrap}
  f: {type: unwrap, parcel: b}
  g: {type: add, a: b.some}
  g: {type: add, a: 1}
  h: {type: pick, word: tow}
  i: {type: count, n: 1.5}
  j: {type: add, a: $x}
  k: {type: unwrap, parcel: nowhere}
  l: {type: add, a: a}
output: {})") ==
        R"(graph.yaml:3:13: error: unknown node type 'ad'; did you mean 'add'?
graph.yaml:4:24: error: add has no port or parameter 'B'; did you mean 'b'?
graph.yaml:5:21: error: 'a' must be a number, but is 'many'
graph.yaml:6:27: error: 'b' must be from -1000 to 1000, but is 2000
graph.yaml:7:3: error: node 'e' is missing its input 'parcel'; add 'parcel: <parcel>'
graph.yaml:8:29: error: 'parcel' of 'f' takes parcel, but 'b' is number; name a node that gives one, such as one of type wrap; 'facetflow nodes' lists more
graph.yaml:9:21: error: 'b' has no 'some'; the choices are sum
graph.yaml:10:3: error: duplicate key 'g'; remove this one or the one on line 9
graph.yaml:11:25: error: 'word' must be one of one, two, but is tow; did you mean 'two'?
graph.yaml:12:23: error: 'n' must be a whole number, but is '1.5'
graph.yaml:13:21: error: unknown parameter '$x'; there are no parameters
graph.yaml:14:29: error: unknown node or input 'nowhere'; the names here are a, b, c, d, e, f, g, h, i, j, k, l
graph.yaml:16:1: error: a graph has no 'output'; did you mean 'outputs'?)");
}

TEST_CASE_FIXTURE(Workbench, "a decimal comma is named wherever it stands") {
  const Has advice("write 0.35 with a point, not a comma");
  CHECK(mistakes("nodes:\n  n:\n    type: add\n    a: 0,35") == advice);
  CHECK(mistakes("nodes: {n: {type: add, a: 0,35, b: 1}}") ==
        "graph.yaml:2:27: error: 'a' must be a number, but is '0,35'; " + advice.part);
  CHECK(mistakes("params: {x: {default: 0,35}}\nnodes: {n: {type: add, a: $x}}") == advice);
  CHECK(mistakes("params: {x: 1}\nnodes: {n: {type: add, a: $x}}", {{"x", "0,35"}}) == advice);
}

TEST_CASE_FIXTURE(Workbench,
                  "a bad value is blamed where it was written, by the name it had there") {
  scratch.write("sub.yaml",
                "version: 1\nparams: {inner: 0}\nnodes: {n: {type: add, a: 0, b: $inner}}");
  const std::string graph = "params:\n  outer: 5000\nnodes: {s: {type: sub.yaml, inner: $outer}}";
  CHECK(mistakes(graph) ==
        "graph.yaml:3:10: error: 'outer' must be from -1000 to 1000, but is 5000");
  CHECK(mistakes(graph, {{"outer", "nan"}}) ==
        "command line: error: 'outer' must be a number, but is 'nan'");
  CHECK(mistakes(graph, {{"outer", "1"}, {"Outer", "1"}}) == Has("did you mean 'outer'?"));
  CHECK(mistakes(graph, {{"outer", "1"}, {"outer", "2"}}) == Has("'outer' is given twice"));
}

TEST_CASE_FIXTURE(Workbench, "a clash with what the command line gave is located there") {
  const std::string graph = R"(
params: {a: [{b: 1}, {b: 2}], c: [1, 2], to: y.txt}
nodes:
  m: {type: map, over: {x: $a, y: $c}, nodes: {n: {type: add, a: x.b}}}
  v: {type: write_number, value: 1, path: $to}
  w: {type: write_number, value: 1, path: x.txt})";
  CHECK(mistakes(graph, {{"c", "[1]"}}) ==
        "command line: error: 'c' has 1 entry, but 'a' has 2; they must be equally long");
  CHECK(mistakes(graph, {{"a", "[{}]"}}).starts_with("command line: error: 'c' has 2"));
  CHECK(mistakes(graph, {{"a", "[1, 2]"}}) ==
        "command line: error: 'x' has no 'b'; write each entry as a map, like {b: 1}");
  CHECK(mistakes(graph, {{"to", (scratch / "x.txt").string()}}).starts_with("command line:"));
}

TEST_CASE_FIXTURE(Workbench, "checking warns of parameters and nodes that nothing uses") {
  scratch.write("sub.yaml", "version: 1\nnodes: {w: {type: write_number, value: 1, path: o.txt}}");
  const internal::Plan plan = compile(R"(
params: {way: a, idle: 1, other: 2}
nodes:
  a: {type: add, a: 1}
  b: {type: add, a: $other}
  c: {type: choose, by: $way, cases: {a: a, b: b}}
  lost: {type: add, a: a}
  writes: {type: sub.yaml}
outputs: {x: c})",
                                      {}, false);
  REQUIRE(plan.warnings.size() == 2);
  CHECK(plan.warnings[0].text("warning") ==
        Has(":3:18: warning: nothing uses the parameter 'idle'"));
  CHECK(plan.warnings[1].text("warning") == Has(":8:3: warning: nothing uses the node 'lost'"));
}

TEST_CASE_FIXTURE(Workbench, "columns count characters, not bytes") {
  CHECK(mistakes("nodes: {größe: {type: nope}}") == Has("graph.yaml:2:23:"));
}

TEST_CASE_FIXTURE(Workbench, "a cycle is spelt out") {
  CHECK(
      mistakes("nodes:\n  a: {type: add, a: b}\n  b: {type: add, a: c}\n  c: {type: add, a: a}") ==
      "graph.yaml:5:21: error: these nodes form a cycle: 'a' needs 'b' needs 'c' needs 'a'; use "
      "'repeat' to feed a result back");
  CHECK(mistakes("nodes:\n  r: {type: repeat, times: 1, nodes: {n: {type: add, a: r}}}") ==
        Has("form a cycle"));
}

TEST_CASE_FIXTURE(Workbench, "a graph that includes itself is refused, by whatever path") {
  scratch.write("lib/other.yaml", "version: 1\nnodes: {back: {type: ../lib/../graph.yaml}}");
  CHECK(
      mistakes("nodes: {n: {type: lib/other.yaml}}") ==
      Has("lib/other.yaml:2:22: error: a graph includes itself: graph.yaml includes lib/other.yaml "
          "includes graph.yaml"));
}

TEST_CASE_FIXTURE(Workbench, "mistakes in loops are named") {
  const auto loop = [&](const std::string& keys) {
    return mistakes("nodes: {r: {type: repeat, " + keys + "}}");
  };
  CHECK(loop("nodes: {}") == Has("needs either 'times' or 'over'"));
  CHECK(loop("times: 1, over: {x: [1]}") == Has("needs either 'times' or 'over'"));
  CHECK(loop("times: -1") == Has("'times' must be at least 0"));
  CHECK(loop("times: 1, start: {x: 1}") == Has("'x' has no next value"));
  CHECK(loop("times: 1, next: {y: 1}") == Has("'start' has no 'y'"));
  CHECK(loop("times: 1, start: {x: 1}, nodes: {p: {type: wrap}}, next: {x: p}") ==
        Has("takes number, but 'p' is parcel"));
  CHECK(loop("over: {x: 3}") == Has("'x' must be a list"));
  CHECK(loop("over: {x: [1], y: [1, 2]}") == Has("must be equally long"));
  CHECK(loop("over: {x: [1, 5000]}, nodes: {n: {type: add, a: 0, b: x}}") ==
        Has("2:41: error: 'b' must be from"));
  CHECK(loop("over: {s: [{a: 1}, {b: 1}]}, nodes: {n: {type: add, a: s.a}}") ==
        Has("2:46: error: 's' has no 'a'"));
  CHECK(loop("time: 1") == Has("did you mean 'times'?"));
}

TEST_CASE_FIXTURE(Workbench, "slips of YAML are explained") {
  CHECK(mistakes("nodes:\n\tn: {type: add}") ==
        Has("graph.yaml:3:1: error: a tab indents this line"));
  CHECK(mistakes("nodes: {n: {type: add, a:1}}") == Has("put a space after the colon"));
  CHECK(mistakes("nodes: {n: {type: add") == Has("invalid YAML"));
  CHECK(mistakes("nodes: [a, b]") == Has("'nodes' must be a map"));
  CHECK(mistakes("params: {x: 1}\nnodes: {n: {type: add, a: x}}") ==
        Has("write $x for the parameter"));
  CHECK(mistakes("inputs: {x: parcle}") == Has("unknown type 'parcle'; did you mean 'parcel'?"));
  CHECK(mistakes("nodes: {a.b: {type: wrap}}") == Has("'a.b' cannot be a name"));
  CHECK(mistakes("nodes: {}\n---\nnodes: {}") == Has("a file holds one graph"));
}

TEST_CASE_FIXTURE(Workbench, "a file must be a graph of a known version") {
  const auto load = [&](std::string_view text) {
    return error_of(
        [&] { internal::compile(registry, {.graph = scratch.write("g.yaml", text).string()}); });
  };
  CHECK(load("") == Has("this is not a graph"));
  CHECK(load("nodes: {}") == Has("add 'version: 1'"));
  CHECK(load("version: 2\nnodes: {n: {type: future}}") ==
        Has("version 1, not 2; use a newer facetflow"));
  CHECK(load(std::string("ply\0\1\2\3", 7)) == Has("binary data"));
}

TEST_CASE_FIXTURE(Workbench,
                  "running needs the inputs, the required parameters and something to do") {
  const auto to_run = [&](const std::string& yaml) { return error_of([&] { compile(yaml); }); };
  CHECK(to_run("inputs: {x: number}\noutputs: {y: x}") == Has("the input 'x' is missing"));
  CHECK(to_run("params: {x: }\noutputs: {y: $x}") == Has("the parameter 'x' is missing"));
  CHECK(to_run("nodes: {p: {type: wrap}}\noutputs: {output: p}") ==
        Has("nothing to do; add output=FILE"));
  CHECK(mistakes("inputs: {x: parcel}\nparams: {y: }\nnodes: {n: {type: add, a: $y}}") ==
        "(no error)");
}

TEST_CASE_FIXTURE(Workbench, "files past the limits are refused") {
  SUBCASE("size") {
    CHECK(mistakes("# " + std::string(internal::bounds::file_bytes, 'x')) ==
          Has("the limit is 256.0 KiB"));
  }
  SUBCASE("nesting") {
    CHECK(mistakes("x: " + std::string(100'000, '[')) == Has("nesting is limited to 64 levels"));
  }
  SUBCASE("aliases") {
    std::string yaml = "a0: &a0 [x, x]\n";
    for (int i = 1; i < 60; ++i) yaml += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
    CHECK(mistakes(yaml) == Has("limited to 100000 values"));
    CHECK(mistakes("a: &a [*a]") == Has("an alias cannot contain itself"));
  }
  SUBCASE("sub-graphs that multiply") {
    for (int i = 0; i < 20; ++i) {
      scratch.write(fmt::format("{}.yaml", i),
                    fmt::format("version: 1\nnodes: {{a: &n {{type: {}.yaml}}, b: *n}}", i + 1));
    }
    scratch.write("20.yaml", "version: 1");
    CHECK(mistakes("nodes: {n: {type: 0.yaml}}") == Has("limited to 10000 nodes"));
  }
  SUBCASE("parameters that multiply") {
    for (int i = 0; i < 25; ++i) {
      scratch.write(
          fmt::format("{}.yaml", i),
          fmt::format(
              "version: 1\nparams: {{x: 0}}\nnodes: {{n: {{type: {}.yaml, x: [$x, $x, $x]}}}}",
              i + 1));
    }
    CHECK(mistakes("nodes: {n: {type: 0.yaml}}") == Has("limited to 1000000 values"));
  }
  SUBCASE("forward references") {
    std::string yaml = "nodes:\n";
    for (int i = 0; i < 5000; ++i) yaml += fmt::format("  n{}: {{type: add, a: n{}}}\n", i, i + 1);
    CHECK(mistakes(yaml) == Has("write each node after those that it reads"));
  }
}

}  // namespace facetflow::test
