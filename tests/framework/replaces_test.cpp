#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

const std::string either_way =
    "params: {shift: {replaces: [step]}, step: 1}\n"
    "nodes: {far: {type: add, a: $shift, b: 100}, near: {type: add, a: $step},\n"
    "        sum: {type: choose, by: $shift, cases: {given: far, unset: near}}}\n"
    "outputs: {out: sum}";

}  // namespace

TEST_CASE_FIXTURE(Workbench,
                  "a parameter may take the place of others, but not stand beside them") {
  CHECK(result(either_way) == "1");
  CHECK(result(either_way, {{"step", "2"}}) == "2");
  CHECK(result(either_way, {{"shift", "3"}}) == "103");
  CHECK(additions == 3);
  CHECK(mistakes(either_way, {{"shift", "3"}, {"step", "2"}}) ==
        Has("'shift' takes the place of 'step'; give only one of them"));
  const internal::Plan plan = compile(either_way, {}, false);
  CHECK(plan.params[0].type == "number");
  CHECK(plan.params[0].replaces == std::vector<std::string>{"step"});
  CHECK_FALSE(plan.params[0].required);
  CHECK(plan.warnings.empty());
}

TEST_CASE_FIXTURE(Workbench, "that holds through a sub-graph, and where it is exposed") {
  scratch.write("inner.yaml", "version: 1\n" + either_way);
  const std::string exposed = "nodes: {n: {type: inner.yaml, expose: true}}\noutputs: {total: n}";
  CHECK(result(exposed) == "1");
  CHECK(result(exposed, {{"shift", "3"}}) == "103");
  CHECK(compile(exposed, {}, false).params.back().type == "number");
  CHECK(result("nodes: {m: {type: map, over: {s: [1, 2]}, nodes: {n: {type: inner.yaml, shift: "
               "$s}}, collect: {all: n}}}\noutputs: {out: m}") == "[101, 102]");
  CHECK(result("nodes: {n: {type: inner.yaml, step: 7, expose: true}}\noutputs: {total: n}") ==
        "7");
  CHECK(mistakes("nodes: {n: {type: inner.yaml, step: 7, shift: 1}}\noutputs: {total: n}") ==
        Has("takes the place of"));
}

TEST_CASE_FIXTURE(Workbench,
                  "a parameter that is not in effect is a mistake only where it is needed") {
  const std::string params = "params: {p: {replaces: [q]}, q: 1}\n";
  const auto running = [&](const std::string& nodes, const Arguments& arguments = {}) {
    return error_of(
        [&] { static_cast<void>(compile(params + nodes + "\noutputs: {out: n}", arguments)); });
  };
  CHECK(running("nodes: {n: {type: add, a: $p}}") ==
        Has("'n' needs '$p', which is not given or is replaced"));
  CHECK(running("nodes: {n: {type: add, a: $q}}", {{"p", "2"}}) == Has("'n' needs '$q'"));
  CHECK(running("nodes: {n: {type: map, over: {i: $p}, nodes: {k: {type: add, a: 1}}, collect: "
                "{all: k}}}") == Has("'n' needs '$p'"));
  CHECK(running("nodes: {n: {type: map, over: {i: [1]}, nodes: {k: {type: add, a: $p, b: $i}}, "
                "collect: {all: k}}}") == Has("needs '$p'"));
  CHECK(result(params + "nodes: {n: {type: add, a: 5, b: $p}}\noutputs: {out: n}") == "5");
  const std::string echo = params + "outputs: {first: $p, second: $q}";
  CHECK(result(echo) == "1");
  CHECK(result(echo, {{"p", "2"}}) == "2");
  CHECK(run(echo).outputs.size() == 1);
}

TEST_CASE_FIXTURE(
    Workbench, "a node exposes no rival of what it sets, and no alternative whose name is taken") {
  scratch.write("inner.yaml", "version: 1\n" + either_way);
  const std::string outputs = "\noutputs: {total: n}";
  const std::string set = "nodes: {n: {type: inner.yaml, shift: 3, expose: true}}" + outputs;
  CHECK(result(set) == "103");
  CHECK(compile(set, {}, false).params.empty());
  const std::string exposed = "nodes: {n: {type: inner.yaml, expose: true}}";
  CHECK(result("params: {shift: 20}\n" + exposed + outputs) == "1");
  CHECK(result(exposed + "\noutputs: {shift: n}") == "1");
}

TEST_CASE_FIXTURE(Workbench, "what a parameter replaces must be there, and optional") {
  CHECK(mistakes("params: {p: {replaces: [stp]}, step: 1}") ==
        Has("no other parameter 'stp' to replace; did you mean 'step'?"));
  CHECK(mistakes("params: {p: {replaces: [q]}, q: }") == Has("'q' must always be given"));
  CHECK(mistakes("params: {p: {replaces: q}, q: 1}") == Has("must be a list"));
  CHECK(mistakes("params: {p: {replaces: [q], default: 1}, q: 1}") == Has("cannot have a default"));
}

TEST_CASE_FIXTURE(Workbench,
                  "choose tells whether any optional parameter is given, unless it is a case") {
  const std::string nodes =
      "nodes: {n: {type: choose, by: $p, cases: {given: 1, unset: 2}}}\noutputs: {out: n}";
  CHECK(result("params: {p: {optional: true}}\n" + nodes) == "2");
  CHECK(result("params: {p: {optional: true}}\n" + nodes, {{"p", "7"}}) == "1");
  CHECK(result("params: {p: unset}\n" + nodes) == "2");
  CHECK(mistakes("params: {p: typo}\n" + nodes) == Has("must be one of given, unset"));
}

}  // namespace facetflow::test
