#include <cstring>

#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/draw/render.h"
#include "facetflow/nodes/standard.h"
#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

struct Drawing : Workbench {
  std::string svg(const std::string& yaml, const internal::DrawOptions& looks = {}) {
    internal::write_drawing(to_dot(compile(yaml, {}, false), looks), scratch / "graph.svg");
    return scratch.read("graph.svg");
  }
};

std::size_t occurrences(const std::string& text, const std::string& part) {
  return text.size() - replaced(text, part, part.substr(1)).size();
}

}  // namespace

TEST_CASE_FIXTURE(Drawing,
                  "a drawing has ports, types, parameters, and clusters for loops and sub-graphs") {
  scratch.write("sub.yaml",
                "version: 1\ninputs: {x: number}\n"
                "nodes: {inner: {type: add, a: x}, unwanted: {type: wrap}}\noutputs: {y: inner, z: "
                "unwanted}");
  const std::string picture = svg(R"(
inputs: {box: parcel}
params: {step: 0.125}
nodes:
  opened: {type: unwrap, parcel: box}
  rounds:
    type: repeat
    times: 7
    start: {total: opened}
    nodes:
      more: {type: add, a: total, b: $step}
      sub: {type: sub.yaml, x: more}
    next: {total: sub}
outputs: {result: rounds})");
  for (const char* text : {">box<", ">parcel<", ">unwrap<", ">sum<", ">number<", ">0.125<",
                           "$step<", "repeat × 7", "sub.yaml<", ">result<"}) {
    CHECK(picture == Has(text));
  }
  CHECK(picture != Has("unwanted"));
  CHECK(occurrences(picture, "class=\"cluster\"") == 2);
  CHECK(occurrences(picture, "class=\"edge\"") == 6);
}

TEST_CASE_FIXTURE(Drawing, "a loop's settings stand in the node that uses them, collapsed or not") {
  scratch.write("sub.yaml",
                "version: 1\ninputs: {x: number}\nparams: {by: 0}\n"
                "nodes: {one: {type: add, a: x, b: $by}, two: {type: add, a: one, b: $by}}\n"
                "outputs: {total: two}");
  const std::string graph = R"(
inputs: {first: number}
nodes:
  m: {type: map, over: {s: [{by: 4}, {by: 0.5}]}, collect: {all: sub},
      nodes: {sub: {type: sub.yaml, x: first, by: $s.by}}}
outputs: {result: m})";
  const std::string open = svg(graph);
  CHECK(occurrences(open, ">4 | 0.5<") == 2);
  CHECK(occurrences(open, "class=\"node\"") == 5);
  const std::string collapsed = svg(graph, {.collapsed = {"m/sub"}});
  CHECK(occurrences(collapsed, ">4 | 0.5<") == 1);
  CHECK(occurrences(collapsed, "class=\"node\"") == 4);
  CHECK(occurrences(collapsed, "class=\"edge\"") == 2);
  CHECK(collapsed == Has(">total<"));
  CHECK(collapsed != Has(">two<"));
}

TEST_CASE_FIXTURE(Drawing, "only what would run is drawn, and only what its author wrote") {
  const std::string picture = svg(R"(
params: {way: near, open: }
nodes:
  near: {type: add, a: $open}
  afar: {type: add, a: 2}
  spare: {type: add, a: 3}
  one: {type: choose, by: $way, cases: {near: near, far: afar}}
  each: {type: map, over: {x: [one, near]}, collect: {all: more},
         nodes: {steady: {type: add, a: 1}, more: {type: add, a: $x, b: steady}}}
outputs: {y: each})");
  for (const char* text : {">afar<", ">spare<", ">?<", ">list<"}) CHECK(picture != Has(text));
  CHECK(picture == Has("$open<"));
  CHECK(occurrences(picture, "class=\"node\"") == 5);  // Four nodes and the output.
  CHECK(occurrences(picture, "class=\"cluster\"") == 1);
}

TEST_CASE_FIXTURE(Drawing, "a type has one colour, whatever is drawn before it") {
  registry.set_color("parcel", "#123456");
  const std::string graph =
      "inputs: {n: number}\nnodes: {a: {type: wrap, value: n}}\noutputs: {y: a}";
  CHECK(svg(graph) == Has("#123456"));
  CHECK(svg(graph, {.brief = true}) == Has("#123456"));
}

TEST_CASE("a brief drawing of any standard graph fits a page with text of 7 points") {
  const Registry registry = standard_registry();
  for (const auto& graph : registry.catalog().graphs) {
    CAPTURE(graph.first);
    const std::string picture = internal::lay_out(
        to_dot(compile(registry, internal::Request{.graph = graph.first, .to_run = false}),
               {.brief = true}),
        "svg");
    const auto number_after = [&](const char* text) {
      return std::stod(picture.substr(picture.find(text) + std::strlen(text)));
    };
    REQUIRE(occurrences(picture, "font-size=") == occurrences(picture, "font-size=\"11"));
    CHECK(11 * std::min(480 / number_after("<svg width=\""), 600 / number_after(" height=\"")) >=
          7);
  }
}

TEST_CASE_FIXTURE(Drawing, "users' text stays text") {
  const std::string picture = svg(R"(
description: '</td>]; evil -> graph [x="&amp;'
nodes:
  '<b>"x"</b>': {type: write_number, value: 1, path: 'C:\N\G.txt'})");
  CHECK(picture == Has("&lt;b&gt;&quot;x&quot;&lt;/b&gt;"));
  CHECK(picture == Has("&lt;/td&gt;"));
  CHECK(picture == Has("&amp;amp;"));
  CHECK(picture == Has(R"(C:\N\G.txt)"));
  CHECK(occurrences(picture, "class=\"node\"") == 1);
}

TEST_CASE_FIXTURE(Drawing, "a loop whose next value depends on an open parameter is drawn") {
  CHECK(svg("params: {q: }\nnodes: {r: {type: repeat, times: 2, start: {x: 1}, next: {x: c},\n"
            "  nodes: {c: {type: choose, by: a, cases: {a: $q}}}}}\noutputs: {y: r}") ==
        Has("repeat × 2"));
}

}  // namespace facetflow::test
