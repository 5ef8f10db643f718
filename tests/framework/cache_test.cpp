#include <set>

#include "facetflow/framework/cache/memory_cache.h"
#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

struct Cached : CachedWorkbench {
  std::string reason(const std::string& yaml, const std::string& node,
                     const Arguments& arguments = {}) {
    options.dry_run = true;
    const int before = additions;
    const internal::RunReport report = run(yaml, arguments);
    options.dry_run = false;
    CHECK(additions == before);
    return replaced(node_named(report, node).reason, (scratch / "").string(), "");
  }
};

constexpr const char* chain = R"(
params: {file: in.txt, first: 1, second: 2, step: 1}
nodes:
  in: {type: read_number, path: $file}
  a: {type: add, a: in, b: $first}
  b: {type: add, a: a, b: $second}
  r: {type: repeat, times: 2, start: {x: b}, nodes: {n: {type: add, a: x, b: $step}}, next: {x: n}}
outputs: {x: r})";

}  // namespace

TEST_CASE_FIXTURE(Cached,
                  "a change reruns what depends on it, and a hit's ancestors are not loaded") {
  scratch.write("in.txt", "10");
  CHECK(statuses(run(chain)) == "in=ran a=ran b=ran r=ran");
  CHECK(statuses(run(chain)) == "in=skipped a=skipped b=skipped r=cached");
  CHECK(statuses(run(chain, {{"second", "3"}})) == "in=skipped a=cached b=ran r=ran");
  CHECK(statuses(run(chain, {{"step", "3"}})) == "in=skipped a=skipped b=cached r=ran");
  CHECK(result(chain) == "15");
  CHECK(result(chain, {{"step", "3"}}) == "19");
}

TEST_CASE_FIXTURE(Cached,
                  "files count by their content and their companions', not by name or time") {
  const auto time = fs::last_write_time(scratch.write("in.txt", "10"));
  run(chain);
  CHECK(statuses(run(chain, {{"file", scratch.write("other/copy.txt", "10").string()}})) ==
        Has("r=cached"));
  fs::last_write_time(scratch.write("in.txt", "20"), time);
  CHECK(result(chain) == "25");
  scratch.write("in.txt.more", "100");
  CHECK(result(chain) == "125");
  fs::remove(scratch / "in.txt");
  CHECK(result(chain) == Has("in.txt: cannot read the file"));
}

TEST_CASE_FIXTURE(Cached, "names and spelling do not count, but wiring does") {
  const auto loop = [&](const std::string& name, const std::string& keys) {
    return run("nodes:\n  " + name + ": {type: repeat, times: 2, start: {p: 1, q: 10},\n    " +
               keys + "}\noutputs: {x: " + name + "}");
  };
  loop("r", "nodes: {n: {type: add, a: p, b: 1}}, next: {p: n, q: q}");
  CHECK(
      statuses(loop(
          "s", "nodes: {m: {b: 1.0, type: add, a: p}, idle: {type: wrap}}, next: {p: m, q: q}")) ==
      "s=cached");
  CHECK(statuses(loop("r", "nodes: {n: {type: add, a: q, b: 1}}, next: {p: n, q: q}")) == "r=ran");
  CHECK(statuses(loop("r", "nodes: {n: {type: add, a: p, b: 1}}, next: {p: q, q: n}")) == "r=ran");
}

TEST_CASE_FIXTURE(Cached, "a new version of a node misses") {
  const auto with_version = [&](int version) {
    Workbench other;
    other.options.disk = &disk;
    other.registry.add_node("Toys", "evolving", [version](NodeDeclaration& node) {
      node.describe("Changes.");
      node.version(version);
      const auto value = node.output<int>("value", "");
      node.run([=](Call& call) { call.set(value, version); });
    });
    return other.result("nodes: {n: {type: evolving}}\noutputs: {x: n}");
  };
  CHECK(with_version(1) == "1");
  CHECK(with_version(2) == "2");
}

TEST_CASE_FIXTURE(Cached, "cheap nodes stay in memory only, and files are always written") {
  const std::string graph =
      "nodes: {a: {type: cheap_add, a: 1}, w: {type: write_number, value: a, path: o.txt}}";
  run(graph);
  CHECK(statuses(run(graph)) == "a=ran w=ran");
  internal::MemoryCache memory(1 << 20);
  options.memory = &memory;
  run(graph);
  CHECK(statuses(run(graph)) == "a=cached w=ran");
}

TEST_CASE_FIXTURE(Cached, "a file that changes during a run is not cached under its old content") {
  registry.add_node("Toys", "meddle", [this](NodeDeclaration& node) {
    node.describe("Reads a file just after it has changed.");
    node.input_file("path", "");
    const auto value = node.output<double>("value", "");
    node.run([this, value](Call& call) {
      scratch.write("in.txt", "22");
      call.set(value, 22);
    });
  });
  scratch.write("in.txt", "1");
  CHECK(result("nodes: {n: {type: meddle, path: in.txt}}\noutputs: {x: n}") ==
        Has("changed while the graph was running"));
  CHECK(disk.usage().entries == 0);
}

TEST_CASE_FIXTURE(Cached, "a dry run says what changed") {
  scratch.write("in.txt", "10");
  CHECK(reason(chain, "a") == "no earlier run of this graph is on record");
  CHECK_FALSE(scratch.has("cache"));
  run(chain);
  CHECK(reason(chain, "b", {{"second", "3"}}) == "b changed from 2 to 3");
  CHECK(reason(chain, "r", {{"second", "3"}}) == "'b' changed");
  CHECK(reason(chain, "r", {{"step", "0.5"}}) == "n.b changed from 1 to 0.5");
  CHECK(reason(chain, "in", {{"first", "3"}}) == "unchanged, but quicker to redo than to store");
  scratch.write("in.txt", "11");
  CHECK(reason(chain, "in") == "the content of in.txt changed");
}

TEST_CASE_FIXTURE(Cached, "damaged entries are misses, and are replaced") {
  scratch.write("in.txt", "10");
  run(chain);
  for (const std::string& entry : scratch.files("cache")) {
    std::string bytes = scratch.read(entry);
    bytes.back() ^= 1;
    scratch.write(entry, bytes);
  }
  CHECK(statuses(run(chain)) == "in=ran a=ran b=ran r=ran");
  CHECK(statuses(run(chain)) == Has("r=cached"));
}

TEST_CASE_FIXTURE(Cached, "an unwritable cache is one warning") {
  scratch.write("in.txt", "10");
  scratch.write("cache", "a file where the folder should be");
  CHECK(result(chain) == "15");
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0] == Has("going on without storing results"));
}

TEST_CASE_FIXTURE(Cached, "a hit repeats the warnings that led to it, under the names of today") {
  registry.add_node("Toys", "grumble", [](NodeDeclaration& node) {
    node.describe("Warns of its file.");
    node.cheap();
    const auto path = node.input_file("path", "");
    const auto value = node.output<double>("value", "");
    node.run([=](Call& call) {
      call.warnings()(call[path].path.string() + ": it is odd");
      call.set(value, -1);
    });
  });
  const std::string graph = R"(
nodes:
  NAME: {type: grumble, path: NAME.txt}
  r: {type: repeat, times: 2, start: {x: NAME}, nodes: {n: {type: check, value: x}}, next: {x: n}}
  m: {type: map, over: {i: [-1, -2]}, nodes: {n: {type: check, value: i}}, collect: {all: n}}
  last: {type: add, a: r}
  idle: {type: check, value: -5}
outputs: {x: last, y: m})";
  const auto warnings_with = [&](const std::string& name, const std::string& entries = "-1, -2") {
    scratch.write(name + ".txt", "the same");
    const internal::RunReport report =
        run(replaced(replaced(graph, "NAME", name), "-1, -2", entries));
    CHECK((node_named(report, "last").status == internal::Status::cached) == (name != "a"));
    return std::set(report.warnings.begin(), report.warnings.end());
  };
  const auto expected = [&](const std::string& name) {
    return std::set<std::string>{name + ": " + (scratch / name).string() + ".txt: it is odd",
                                 "r/n: checking", "m/n: checking"};
  };
  CHECK(warnings_with("a") == expected("a"));
  CHECK(warnings_with("b") == expected("b"));
  // This loop runs, but its one entry is cached; and the next time the loop itself is.
  CHECK(warnings_with("c", "-2") == expected("c"));
  CHECK(warnings_with("d", "-2") == expected("d"));
}

TEST_CASE("the memory cache drops the least recently used past its cap") {
  const auto key = [](std::uint64_t n) { return internal::Digest{.low = n}; };
  const auto text = [](std::size_t size) {
    return std::vector{internal::Value::of(std::string(size, 'x'))};
  };
  internal::MemoryCache cache(25'000);
  cache.store(key(1), text(10'000));
  cache.store(key(2), text(10'000));
  CHECK(cache.find(key(1)));
  cache.store(key(3), text(10'000));
  cache.store(key(4), text(30'000));
  CHECK(cache.find(key(1)));
  CHECK_FALSE(cache.find(key(2)));
  CHECK(cache.find(key(3)));
  CHECK_FALSE(cache.find(key(4)));
  CHECK(cache.bytes() <= 25'000);
}

}  // namespace facetflow::test
