#include <thread>

#include "facetflow/framework/draw/dot.h"
#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(CachedWorkbench, "a grid runs every combination, the first name slowest") {
  const std::string graph = R"(
params: {tens: [10, 20]}
nodes:
  ones: {type: count, n: 3}
  m: {type: map, grid: {a: $tens, b: ones.items}, nodes: {n: {type: add, a: $a, b: $b}}, collect: {all: n}}
outputs: {x: m})";
  CHECK(result(graph) == "[11, 12, 13, 21, 22, 23]");
  CHECK(result(graph, {{"tens", "[30, 10]"}}) == "[31, 32, 33, 11, 12, 13]");
  CHECK(additions == 9);
  CHECK(result(graph, {{"tens", "[]"}}) == "[]");
}

TEST_CASE_FIXTURE(CachedWorkbench,
                  "the same lists give other results in a grid, and unused ones repeat") {
  const auto loop = [&](const std::string& lists) {
    return result(
        "nodes: {m: {type: map, " + lists +
        ", nodes: {n: {type: add, a: $a, b: $b.v}}, collect: {all: n}}}\noutputs: {x: m}");
  };
  CHECK(loop("over: {a: [10, 20], b: [{v: 1}, {v: 2}]}") == "[11, 22]");
  CHECK(loop("grid: {a: [10, 20], b: [{v: 1}, {v: 2}]}") == "[11, 12, 21, 22]");
  CHECK(loop("grid: {b: [{v: 1}, {v: 2}], a: [10, 20]}") == "[11, 21, 12, 22]");
  CHECK(loop("grid: {a: [10, 20], again: [x, y], b: [{v: 1}]}") == "[11, 11, 21, 21]");
  CHECK(to_dot(compile("nodes: {m: {type: map, grid: {a: [1, 2], b: [1, 2, 3]}, collect: {all: "
                       "$a}}}\noutputs: {x: m}",
                       {}, false)) == Has("map × 2 × 3"));
  CHECK(mistakes("nodes: {m: {type: map, grid: {a: [1]}, over: {b: [1]}}}") ==
        Has("needs either 'over' or 'grid'"));
}

TEST_CASE_FIXTURE(CachedWorkbench, "a loop's variables stand in the names of its files") {
  scratch.write("in-one.txt", "1");
  scratch.write("in-two.txt", "2");
  const std::string graph = R"(
nodes:
  few: {type: count, n: 2}
  outer:
    type: map
    over: {k: few.items}
    nodes:
      m:
        type: map
        grid: {name: [one, two], s: [{b: 3.0}, {b: 10}], file: [data/scan.txt]}
        nodes:
          in: {type: read_number, path: 'in-{name}.txt'}
          n: {type: add, a: in, b: $s.b}
          out: {type: write_number, value: n, path: 'out/{file.stem}{k}-{name}-{s.b}.txt'})";
  CHECK(run(graph).succeeded());
  CHECK(scratch.files("out").size() == 8);
  CHECK(std::stod(scratch.read("out/scan2-one-3.0.txt")) == 4);
  scratch.write("in-two.txt", "5");
  CHECK(run(graph).succeeded());
  CHECK(std::stod(scratch.read("out/scan1-two-10.txt")) == 15);
  CHECK(warnings.empty());
}

TEST_CASE_FIXTURE(Workbench, "names that would not tell the entries apart are mistakes") {
  const auto writing = [](const std::string& lists, const std::string& path) {
    return "nodes:\n  few: {type: count, n: 2}\n  p: {type: wrap, value: 1}\n  m: {type: map, " +
           lists + ", nodes: {w: {type: write_number, value: 1, path: " + path + "}}}";
  };
  CHECK(mistakes(writing("grid: {a: [1, 2], b: [1, 2]}", "'{a}.txt'")) ==
        Has("or {NAME} for each name in 'grid'"));
  CHECK(mistakes(writing("grid: {a: [x.txt, y.txt], b: [1, 2]}", "$a")) == Has("at the same time"));
  CHECK(mistakes(writing("over: {a: [1, 1]}", "'{a}.txt'")) == Has("at the same time"));
  CHECK(mistakes(writing("over: {a: [{b: 1}]}", "'{a}.txt'")) == Has("pick one of its keys"));
  CHECK(scratch.files() == std::vector<std::string>{"graph.yaml"});
  CHECK(result(writing("grid: {a: few.items, b: [1, 2]}", "'{a}.txt'")) ==
        Has("two entries would write"));
  CHECK(run(writing("over: {a: [1]}", "'{typo}.txt'")).warnings ==
        std::vector<std::string>{
            "m/w: {typo} is no variable of a loop, so it stays in the file's name"});
  CHECK(mistakes("nodes:\n  few: {type: count, n: 2}\n  m: {type: map, over: {a: few.items}, "
                 "collect: {all: r}, nodes: {r: {type: read_number, path: '{a}.txt'}}}") ==
        Has("needs the entries of {a} written out"));
}

TEST_CASE_FIXTURE(CachedWorkbench, "a timed loop runs each round whole, and on its own") {
  std::atomic<int> running = 0;
  std::atomic<int> overlaps = 0;
  registry.add_node("Test", "nap", [&](NodeDeclaration& node) {
    node.describe("Waits.");
    const auto time = node.param("milliseconds", 0, {});
    const auto done = node.output<int>("done", "1.");
    node.run([&, time, done](Call& call) {
      overlaps += running++;
      std::this_thread::sleep_for(std::chrono::milliseconds(call[time]));
      --running;
      call.set(done, 1);
    });
  });
  const std::string graph = R"(
nodes:
  m:
    type: map
    over: {same: [1, 2, 1]}
    nodes: {steady: {type: nap, milliseconds: 20}}
    collect: {time: $seconds, done: steady}
outputs: {x: m.time})";
  const internal::RunReport report = run(graph);
  const auto times = report.outputs.at(0).second.as<std::vector<double>>();
  CHECK(times.size() == 3);
  CHECK(lowest(times) >= 0.02);
  CHECK(overlaps == 0);
  CHECK(run(graph).outputs.at(0).second.as<std::vector<double>>() == times);
  CHECK(mistakes(replaced(graph, ", done: steady", "")) == Has("nothing to time"));
}

TEST_CASE_FIXTURE(Workbench, "a graph's own 'seconds' keeps its meaning") {
  CHECK(result("params: {seconds: 7}\nnodes: {m: {type: repeat, times: 2, collect: {all: "
               "$seconds}}}\noutputs: {x: m}") == "[7, 7]");
}

}  // namespace facetflow::test
