#include "tests/support/workbench.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(CachedWorkbench, "{index} numbers the files that loops write and read") {
  CHECK(run(R"(
nodes:
  rows:
    type: map
    over: {row: [10, 20]}
    nodes:
      cells:
        type: repeat
        times: 2
        start: {x: $row}
        nodes:
          n: {type: add, a: x, b: 1}
          w: {type: write_number, value: n, path: 'out/{rows.index}-{index}.txt'}
        next: {x: n})")
            .succeeded());
  CHECK(scratch.files("out") ==
        std::vector<std::string>{"out/0-0.txt", "out/0-1.txt", "out/1-0.txt", "out/1-1.txt"});
  const std::string reading = R"(
nodes:
  rows:
    type: repeat
    times: 2
    nodes:
      cells: {type: repeat, times: 2, collect: {all: in},
              nodes: {in: {type: read_number, path: 'out/{rows.index}-{index}.txt'}}}
    collect: {all: cells.all}
outputs: {x: rows})";
  CHECK(result(reading) == "[[11, 12], [21, 22]]");
  scratch.write("out/1-0.txt", "0");
  CHECK(result(reading) == "[[11, 12], [0, 22]]");
  CHECK(mistakes(replaced(replaced(reading, "    times: 2", "    times: n"),
                          "  rows:", "  n: {type: count}\n  rows:")) ==
        Has("'rows' needs a known number of rounds"));
}

TEST_CASE_FIXTURE(Workbench, "a file that would be written twice is refused, however it is spelt") {
  const auto writing = [&](const std::string& second) {
    return mistakes("nodes:\n  a: {type: write_number, value: 1, path: x1.txt}\n  b: " + second);
  };
  CHECK(writing("{type: write_number, value: 2, path: sub/../x1.txt}") ==
        Has("graph.yaml:4:43: error: 'a' and 'b' would both write"));
  fs::create_symlink("x1.txt", scratch / "link.txt");
  scratch.write("x1.txt", "");
  CHECK(writing("{type: write_number, value: 2, path: link.txt}") == Has("would both write"));
  const auto loop = [&](const std::string& keys, const std::string& path) {
    return writing("{" + keys + ", nodes: {w: {type: write_number, value: 1, path: " + path +
                   "}}}\n  n: {type: count}");
  };
  CHECK(loop("type: map, over: {i: [1, 2]}", "y.txt") ==
        Has("the entries of 'b' would write y.txt at the same time; put {index}"));
  CHECK(loop("type: map, over: {i: n.items}", "y.txt") == Has("at the same time"));
  CHECK(loop("type: map, over: {f: [y.txt, z.txt, y.txt]}", "$f") == Has("at the same time"));
  CHECK(loop("type: map, over: {i: [1, 2]}", "'x{index}.txt'") == Has("would both write"));
  CHECK(loop("type: map, over: {i: n.items}", "'x{index}.txt'") == Has("both write"));
  CHECK(loop("type: map, over: {i: [1]}", "'x{index}.txt'") == "(no error)");
  CHECK(loop("type: map, over: {i: [1]}", "y.txt") == "(no error)");
  CHECK(loop("type: repeat, times: 3", "y.txt") == "(no error)");
}

TEST_CASE_FIXTURE(CachedWorkbench, "a file is replaced only by what was made of it") {
  const std::string graph = R"(
nodes:
  in: {type: read_number, path: x.txt}
  more: {type: add, a: in, b: 1}
  out: {type: write_number, value: more, path: x.txt}
outputs: {x: in})";
  // The second time `more` is cached, so that no wire holds the writer back.
  for (int round = 0; round < 20; ++round) {
    scratch.write("x.txt", "1");
    CHECK(result(graph) == "1");
    CHECK(scratch.read("x.txt") == "2");
  }
  CHECK(mistakes(replaced(graph, "a: in", "a: 5")) ==
        Has("'in' reads x.txt, which 'out' writes, so it might get the file of an earlier run"));

  const std::string loop = R"(
nodes:
  m:
    type: map
    over: {from: [x.txt, y.txt], to: [x.txt, y.txt]}
    nodes:
      in: {type: read_number, path: $from}
      more: {type: add, a: in, b: 1}
      out: {type: write_number, value: more, path: $to})";
  scratch.write("y.txt", "7");
  CHECK(run(loop).succeeded());
  CHECK(scratch.read("x.txt") + scratch.read("y.txt") == "38");
  CHECK(mistakes(replaced(loop, "to: [x.txt, y.txt]", "to: [y.txt, x.txt]")) ==
        Has("an earlier run"));
  // The first round may replace x.txt, but the second makes it of another file.
  CHECK(mistakes(replaced(replaced(loop, "to: [x.txt, y.txt]", "to: [x.txt, x.txt]"), "type: map",
                          "type: repeat")) == Has("'m/in' reads x.txt"));
}

TEST_CASE_FIXTURE(Workbench, "a run that is to write nothing writes nothing, in loops too") {
  options.write_files = false;
  CHECK(result(R"(
nodes:
  w: {type: write_number, value: 1, path: top.txt}
  m: {type: map, over: {i: [1]}, nodes: {w: {type: write_number, value: $i, path: inner.txt}}, collect: {all: $i}}
outputs: {x: m})") == "[1]");
  CHECK(scratch.files() == std::vector<std::string>{"graph.yaml"});
}

TEST_CASE_FIXTURE(CachedWorkbench, "numbered files may be replaced by what is made of each") {
  scratch.write("0.txt", "1");
  scratch.write("1.txt", "5");
  CHECK(run(R"(
nodes:
  r:
    type: repeat
    times: 2
    nodes:
      in: {type: read_number, path: '{index}.txt'}
      more: {type: add, a: in, b: 1}
      out: {type: write_number, value: more, path: '{index}.txt'})")
            .succeeded());
  CHECK(scratch.read("0.txt") + scratch.read("1.txt") == "26");
}

TEST_CASE_FIXTURE(Workbench,
                  "patterns are compared by what they can spell, and turns do not clash") {
  const auto both = [&](const std::string& first, const std::string& second) {
    const auto loop = [](const std::string& path) {
      return "{type: map, over: {i: n.items}, nodes: {w: {type: write_number, value: 1, path: '" +
             path + "'}}}\n";
    };
    return mistakes("nodes:\n  n: {type: count}\n  a: " + loop(first) + "  b: " + loop(second));
  };
  CHECK(both("z{index}.txt", "z{b.index}.txt") == Has("might both write"));
  CHECK(both("z{index}0.txt", "z1{index}.txt") == Has("might both write"));
  CHECK(both("y{index}.txt", "z{index}.txt") == "(no error)");
  CHECK(both("y{index}.txt", "z{index}-{a.index}.txt") ==
        Has("names a loop that is not around 'b/w'"));
  CHECK(mistakes(R"(
nodes:
  r:
    type: repeat
    over: {files: [[p.txt, q.txt], [q.txt, p.txt]]}
    nodes: {m: {type: map, over: {f: $files}, nodes: {w: {type: write_number, value: 1, path: $f}}}})") ==
        "(no error)");
}

}  // namespace facetflow::test
