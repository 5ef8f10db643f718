#include <chrono>
#include <condition_variable>
#include <mutex>

#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/run/call_graph.h"
#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

/// Adds the node `meet`, which returns 1 only if another is at work at the same time.
struct Meeting {
  explicit Meeting(Registry& registry) {
    registry.add_node("Toys", "meet", [this](NodeDeclaration& node) {
      node.describe("Waits for another.");
      node.param("guest", 0, {});
      const auto met = node.output<double>("met", "");
      node.run([this, met](Call& call) {
        std::unique_lock lock(mutex);
        ++present;
        arrival.notify_all();
        const bool together =
            arrival.wait_for(lock, std::chrono::seconds(20), [this] { return present >= 2; });
        if (!together) --present;
        call.set(met, together ? 1 : 0);
      });
    });
  }

  std::mutex mutex;
  std::condition_variable arrival;
  int present = 0;
};

}  // namespace

TEST_CASE_FIXTURE(Workbench, "independent work overlaps") {
  const Meeting meeting(registry);
  options.threads = 2;
  SUBCASE("in branches") {
    CHECK(result("nodes: {a: {type: meet}, b: {type: meet}}\noutputs: {x: [a, b]}") == "[1, 1]");
  }
  SUBCASE("in the entries of a map") {
    CHECK(result("nodes: {m: {type: map, over: {i: [1, 2]}, nodes: {a: {type: meet, guest: $i}}, "
                 "collect: "
                 "{all: a}}}\n"
                 "outputs: {x: m}") == "[1, 1]");
  }
  SUBCASE("within a round") {
    CHECK(result("nodes: {r: {type: repeat, times: 1, nodes: {a: {type: meet}, b: {type: meet}},\n"
                 "            collect: {both: [a, b]}}}\noutputs: {x: r}") == "[[1, 1]]");
  }
}

TEST_CASE_FIXTURE(Workbench,
                  "a failing node names itself and stops its dependants; the rest is kept") {
  internal::MemoryCache memory(1 << 20);
  options.memory = &memory;
  const std::string graph = R"(
params: {limit: 0}
nodes:
  before: {type: add, a: 5}
  gate: {type: check, value: before, limit: $limit}
  after: {type: add, a: gate}
  file: {type: write_number, value: after, path: out.txt}
  aside: {type: add, a: 7}
outputs: {x: aside})";
  const internal::RunReport failed = run(graph);
  REQUIRE(failed.errors.size() == 1);
  CHECK(failed.errors[0].ends_with(": node 'gate' (check) failed: too large"));
  CHECK(statuses(failed) == "before=ran gate=failed after=skipped file=skipped aside=ran");
  CHECK_FALSE(scratch.has("out.txt"));
  CHECK(statuses(run(graph, {{"limit", "9"}})) ==
        "before=cached gate=ran after=ran file=ran aside=cached");
}

TEST_CASE_FIXTURE(Workbench,
                  "a failure in a loop names the node and the round, and warns only once") {
  const internal::RunReport report = run(R"(
nodes:
  r:
    type: repeat
    times: 10
    start: {n: 0}
    nodes:
      more: {type: add, a: n, b: 1}
      gate: {type: check, value: more, limit: 2}
    next: {n: gate}
outputs: {x: r})");
  CHECK(report.errors.at(0) ==
        (scratch / "graph.yaml").string() +
            ":10:7: node 'r/gate' (check) failed: too large (round 3 of 10)");
  CHECK(node_named(report, "r").status == internal::Status::failed);
  CHECK(additions == 3);
  CHECK(warnings == std::vector<std::string>{"r/gate: checking"});
}

TEST_CASE_FIXTURE(Workbench, "a node that leaves an output unset fails") {
  registry.add_node("Toys", "lazy", [](NodeDeclaration& node) {
    node.describe("Forgets.");
    node.output<double>("value", "");
    node.run([](Call&) {});
  });
  CHECK(result("nodes: {n: {type: lazy}}\noutputs: {x: n}") ==
        Has("did not set its output 'value'"));
}

TEST_CASE_FIXTURE(Workbench, "memory does not grow with the number of rounds") {
  const std::string graph = R"(
params: {n: 1}
nodes:
  first: {type: wrap}
  r:
    type: repeat
    times: $n
    start: {p: first}
    nodes:
      opened: {type: unwrap, parcel: p}
      closed: {type: wrap, value: opened}
    next: {p: closed}
  last: {type: unwrap, parcel: r}
outputs: {x: last})";
  const auto peak = [&](const std::string& rounds) {
    Parcel::most_alive = 0;
    CHECK(run(graph, {{"n", rounds}}).succeeded());
    CHECK(Parcel::alive == 0);
    return Parcel::most_alive.load();
  };
  CHECK(peak("500") == peak("1"));
}

TEST_CASE_FIXTURE(Workbench, "a stopped run ends, and what it cut short is not cached") {
  std::stop_source stop;
  std::atomic<std::size_t> visited = 0;
  constexpr std::size_t items = 1'000'000;
  registry.add_node("Toys", "long", [&](NodeDeclaration& node) {
    node.describe("Is stopped part-way through a parallel loop.");
    const auto count = node.output<double>("count", "");
    node.run([&, count](Call& call) {
      parallel_for(items, [&](std::size_t) {
        if (++visited == 10) stop.request_stop();
      });
      call.set(count, static_cast<double>(visited));
    });
  });
  internal::MemoryCache memory(1 << 20);
  options.memory = &memory;
  options.stop = stop.get_token();
  const internal::RunReport report = run(R"(
nodes: {r: {type: repeat, times: 2000000000, start: {x: 0}, nodes: {n: {type: long}}, next: {x: n}}}
outputs: {x: r})");
  CHECK(report.cancelled);
  CHECK(report.errors.empty());
  CHECK(visited < items);
  CHECK(memory.bytes() == 0);
}

TEST_CASE_FIXTURE(Workbench, "progress rises to 1") {
  struct Recorder : internal::Observer {
    void progress(double fraction, const std::string& activity) override {
      fractions.push_back(fraction);
      activities += activity + ",";
    }
    std::vector<double> fractions;
    std::string activities;
  } recorder;
  options.observer = &recorder;
  run("nodes: {a: {type: add, a: 1}, r: {type: repeat, times: 3, collect: {all: a}}}\noutputs: {x: "
      "r}");
  CHECK(std::ranges::is_sorted(recorder.fractions));
  CHECK(recorder.fractions.back() == doctest::Approx(1));
  CHECK(recorder.activities == "a,a,r,r 1/3,r 2/3,r 3/3,r,");

  registry.add_node("Toys", "slow", [](NodeDeclaration& node) {
    node.describe("Reports its progress.");
    node.run([done = node.output<bool>("done", "")](Call& call) {
      for (const double fraction : {0.5, 0.25, 7.0}) call.progress()(fraction);
      call.set(done, true);
    });
  });
  recorder = {};
  run("nodes: {s: {type: slow}}\noutputs: {x: s}");
  CHECK(recorder.fractions == std::vector{0.0, 0.5, 1.0});
  CHECK(recorder.activities == "s,s 50%,s,");
}

TEST_CASE_FIXTURE(Workbench, "a graph is a function of values in memory") {
  using internal::Value;
  registry.add_graph("sum", R"(
version: 1
inputs: {box: parcel}
params: {more: 1}
nodes:
  open: {type: unwrap, parcel: box}
  total: {type: add, a: open, b: $more}
  unused: {type: add, a: open}
outputs: {total: total, unused: unused})");
  const auto total = [&](const std::string& name, double more) {
    return internal::call_graph(registry, "sum",
                                {{"box", Value::of(Parcel(2))}, {name, Value::of(more)}}, "total")
        .as<double>();
  };
  CHECK(total("more", 0.1) == 2.1);
  CHECK(additions == 1);
  CHECK(error_of([&] { total("more", 2000); }) == Has("must be from -1000 to 1000"));
  CHECK(error_of([&] { total("mor", 1); }) == Has("did you mean 'more'?"));

  internal::MemoryCache memory(1000);
  const internal::Plan plan =
      internal::compile(registry, {.graph = "sum", .values = {{"box", Value::of(Parcel(2))}}});
  CHECK(error_of([&] { internal::run(plan, {.memory = &memory}); }) == Has("has no cache key"));
}

}  // namespace facetflow::test
