#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Workbench, "nodes may be written in any order, and take other nodes' numbers") {
  CHECK(result(R"(
nodes:
  last: {type: add, a: first, b: counted.total}
  first: {type: add, a: 1, b: 0.5}
  counted: {type: count, n: 3}
outputs: {sum: last})") == "4.5");
}

TEST_CASE_FIXTURE(Workbench, "arguments override defaults, and are read as YAML") {
  const std::string graph =
      "params: {x: 1, items: [1]}\n"
      "nodes: {each: {type: map, over: {i: $items}, collect: {sums: s},\n"
      "               nodes: {s: {type: add, a: $x, b: i}}}}\n"
      "outputs: {sums: each}";
  CHECK(result(graph) == "[2]");
  CHECK(result(graph, {{"x", "1e2"}, {"items", "[1,2, -3]"}}) == "[101, 102, 97]");
  CHECK(result(graph, {{"items", "[]"}}) == "[]");
}

TEST_CASE_FIXTURE(Workbench, "an output that names a node's text gives the text, not the name") {
  registry.add_node("Toys", "greet", [](NodeDeclaration& node) {
    node.describe("Greets.");
    const auto text = node.output<std::string>("text", "A greeting.");
    node.run([=](Call& call) { call.set(text, "hello"); });
  });
  CHECK(result("nodes: {greeting: {type: greet}}\noutputs: {said: greeting}") == "hello");
}

TEST_CASE_FIXTURE(Workbench, "a file argument is taken literally") {
  const std::string graph =
      "params: {to: {help: A file.}}\nnodes: {w: {type: write_number, value: 7, path: $to}}";
  for (const std::string name : {"a: [b #c.txt", "{stem}", "'q'", "$x", "null"}) {
    CHECK(run(graph, {{"to", (scratch / name).string()}}).succeeded());
    CHECK(scratch.read(name) == "7");
  }
}

TEST_CASE_FIXTURE(Workbench, "only what the outputs and files need is run") {
  CHECK(statuses(run(R"(
nodes:
  used: {type: add, a: 1}
  unused: {type: add, a: 2}
  written: {type: add, a: 3}
  file: {type: write_number, value: written, path: out.txt}
outputs: {x: used})")) == "used=ran unused=skipped written=ran file=ran");
  CHECK(scratch.read("out.txt") == "3");
}

TEST_CASE_FIXTURE(Workbench, "a graph is a node, found relative to the file that names it") {
  scratch.write("lib/number.txt", "100");
  scratch.write(
      "lib/inner.yml",
      "version: 1\nnodes: {n: {type: read_number, path: number.txt}}\noutputs: {value: n}");
  scratch.write("lib/outer.yaml", R"(version: 1
inputs: {box: parcel, more: {type: parcel, optional: true}}
params: {offset: {default: 1, max: 5}}
nodes:
  inner: {type: inner.yml}
  opened: {type: unwrap, parcel: box, extra: more}
  shifted: {type: add, a: opened, b: $offset}
  sum: {type: add, a: shifted, b: inner}
outputs: {other: opened, output: sum})");
  const std::string graph =
      "nodes:\n  p: {type: wrap, value: 10}\n  n: {type: count, n: 6}\n  sub: {type: "
      "lib/outer.yaml, box: p";
  CHECK(result(graph + "}\noutputs: {x: sub}") == "111");
  CHECK(result(graph + ", more: p, offset: 2}\noutputs: {x: sub}") == "122");
  CHECK(result(graph + "}\noutputs: {x: sub.other}") == "10");
  // The sub-graph's own limit holds for a value that is only known while running.
  CHECK(
      result(graph + ", offset: n}\noutputs: {x: sub}") ==
      "lib/outer.yaml:7:3: node 'sub/shifted' (add) failed: 'offset' must be at most 5, but is 6");
}

TEST_CASE_FIXTURE(Workbench, "repeat carries state and collects each round") {
  const std::string graph = R"(
params: {n: 6}
nodes:
  fibonacci:
    type: repeat
    times: $n
    start: {a: 0, b: 1}
    nodes: {sum: {type: add, a: a, b: b}}
    next: {a: b, b: sum}
    collect: {all: sum}
outputs:
)";
  CHECK(result(graph + "  x: fibonacci.all") == "[1, 2, 3, 5, 8, 13]");
  CHECK(result(graph + "  x: fibonacci") == "8");
  CHECK(result(graph + "  x: fibonacci.b", {{"n", "0"}}) == "1");
  CHECK(node_named(run(graph + "  x: fibonacci"), "fibonacci/sum").runs == 6);
}

TEST_CASE_FIXTURE(Workbench, "repeat runs over a list of settings") {
  CHECK(result(R"(
params:
  last: 30
  settings: {default: [{step: 10, word: one}, {step: 20, word: two}]}
nodes:
  rounds:
    type: repeat
    over: {setting: $settings, more: [100, $last]}
    start: {total: 0}
    nodes:
      picked: {type: pick, word: $setting.word}
      a: {type: add, a: total, b: setting.step}
      b: {type: add, a: a, b: picked}
      c: {type: add, a: b, b: $more}
    next: {total: c}
    collect: {totals: c}
outputs: {x: rounds.totals})") == "[111, 163]");
}

TEST_CASE_FIXTURE(Workbench, "loops nest, and see the names around them") {
  CHECK(result(R"(
nodes:
  rows:
    type: map
    over: {row: counted.items}
    nodes:
      cells:
        type: repeat
        times: counted.total
        start: {total: 0}
        nodes:
          step: {type: add, a: row, b: offset}
          sum: {type: add, a: total, b: step}
        next: {total: sum}
        collect: {sums: sum}
    collect: {table: cells.sums}
  counted: {type: count, n: 2}
  offset: {type: add, a: 10}
outputs: {x: rows})") == "[[11, 22], [12, 24]]");
}

TEST_CASE_FIXTURE(Workbench, "a list may be made of wires") {
  CHECK(result(R"(
nodes:
  a: {type: wrap, value: 1}
  b: {type: wrap, value: 2}
  each: {type: map, over: {p: [b, a, b]}, nodes: {v: {type: unwrap, parcel: p}}, collect: {all: v}}
outputs: {x: each})") == "[2, 1, 2]");
}

TEST_CASE_FIXTURE(Workbench, "map reads and writes a list of files") {
  scratch.write("1.txt", "1");
  scratch.write("2.txt", "2");
  CHECK(run(R"(
nodes:
  each:
    type: map
    over: {from: [1.txt, 2.txt], to: [a.txt, b.txt]}
    nodes:
      in: {type: read_number, path: $from}
      out: {type: write_number, value: in, path: $to})")
            .succeeded());
  CHECK(scratch.read("a.txt") + scratch.read("b.txt") == "12");
}

TEST_CASE_FIXTURE(Workbench, "lists of unequal length fail when they are known") {
  CHECK(result(R"(
nodes:
  n: {type: count, n: 3}
  each: {type: map, over: {a: n.items, b: [1, 2]}, collect: {all: a}}
outputs: {x: each})") == Has("must be equally long, but have 3 and 2 entries"));
}

TEST_CASE_FIXTURE(Workbench, "choose computes only the case that is picked") {
  const std::string graph = R"(
params: {method: small}
nodes:
  a: {type: add, a: 1}
  b: {type: add, a: 100}
  picked: {type: choose, by: $method, cases: {small: a, large: b}}
outputs: {x: picked})";
  CHECK(statuses(run(graph)) == "a=ran b=skipped");
  CHECK(result(graph, {{"method", "large"}}) == "100");
  CHECK(mistakes(graph, {{"method", "larg"}}) ==
        Has("'method' must be one of small, large, but is larg"));
  CHECK(mistakes(replaced(graph, "add, a: 100", "wrap")) ==
        Has("this case is parcel, but an earlier one is number"));
}

TEST_CASE_FIXTURE(Workbench, "anchors and merge keys work") {
  CHECK(result(R"(
nodes:
  first: &base {type: add, a: 1, b: 2}
  second: {<<: *base, a: first}
outputs: {x: second})") == "5");
}

TEST_CASE_FIXTURE(Workbench, "a graph file may be saved in any usual way") {
  const std::string text =
      "version: 1\nnodes:\n  n: {type: add,\n      a: 0.25}\noutputs:\n  x: n\n";
  const std::string windows = replaced(text, "\n", "\r\n");
  for (const std::string& bytes :
       {"\xEF\xBB\xBF" + windows, as_utf16(windows), as_utf16(text, true), as_utf16(text).substr(2),
        replaced(text, "\n", "\r"),
        "# pi\xE8"
        "ce\n" +
            text,
        "---\n" + text + "---\n"}) {
    const auto plan =
        internal::compile(registry, {.graph = scratch.write("G.YAML", bytes).string()});
    CHECK(internal::run(plan).outputs.at(0).second.as<double>() == 0.25);
  }
}

TEST_CASE_FIXTURE(Workbench, "a parameter takes its help and limits from where it is used") {
  const auto plan =
      compile("params: {x: {default: 1, max: 9}}\nnodes: {n: {type: add, a: 0, b: $x}}", {}, false);
  CHECK(plan.params.at(0).type == "number");
  CHECK(plan.params.at(0).info.help == "The second term.");
  CHECK(internal::describe_limits(plan.params.at(0).info) == "from -1000 to 9");
}

TEST_CASE_FIXTURE(Workbench, "an optional parameter is described through a sub-graph too") {
  scratch.write("inner.yaml",
                "version: 1\nparams: {y: {optional: true}}\nnodes: {n: {type: add, a: 0, b: "
                "$y}}\noutputs: {sum: n}");
  const internal::Plan plan =
      compile("params: {x: {optional: true}}\nnodes: {n: {type: inner.yaml, y: $x}}", {}, false);
  CHECK(plan.params.at(0).type == "number");
  CHECK(plan.params.at(0).info.help == "The second term.");
}

TEST_CASE_FIXTURE(Workbench, "a faulty declaration is refused") {
  const auto add = [&](const std::string& name,
                       const std::function<void(NodeDeclaration&)>& declare) {
    return error_of([&] { registry.add_node("Toys", name, declare); });
  };
  CHECK(add("repeat", [](NodeDeclaration&) {}) == "the name 'repeat' is taken");
  CHECK(add("idle", [](NodeDeclaration& node) { node.describe("Idles."); }) == Has("must call"));
  CHECK(add("odd", [](NodeDeclaration& node) { node.param("n", 0, {.min = 1}); }) ==
        "odd: the default of 'n' must be at least 1, but is 0");
  CHECK(add("twice", [](NodeDeclaration& node) {
          node.param("n", 0, {});
          node.input<Parcel>("n", "");
        }) == Has("'n' is taken"));
}

}  // namespace facetflow::test
