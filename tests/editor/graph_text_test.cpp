#include "tools/command/editor/graph_text.h"

#include "tests/support/scratch.h"

namespace facetflow::test {
namespace {

using editor::GraphText;

std::string with_value(const std::string& text, const editor::Path& path,
                       const std::string& value) {
  GraphText graph(text);
  graph.set(path, value);
  return graph.text();
}

std::string without(const std::string& text, const editor::Path& path) {
  GraphText graph(text);
  graph.erase(path);
  return graph.text();
}

}  // namespace

TEST_CASE("a value is set in the style of its place, and nothing else moves") {
  CHECK(with_value("a:   1e0  # one\nb: 'x'\n", {"a"}, "2") == "a:   2  # one\nb: 'x'\n");
  CHECK(with_value("a:  # none\n", {"a"}, "2") == "a: 2  # none\n");
  CHECK(with_value("a: {x: 1}  # c\n", {"a", "y"}, "2") == "a: {x: 1, y: 2}  # c\n");
  CHECK(with_value("a:\n    x: 1  # c\n\n# d\nb: 0", {"a", "y"}, "2") ==
        "a:\n    x: 1  # c\n    y: 2\n\n# d\nb: 0");
  CHECK(with_value("a:\n  x: 1", {"a", "y"}, "2") == "a:\n  x: 1\n  y: 2\n");
  CHECK(with_value("a:\n- 1\n- 2\nb: 0\n", {"a"}, "3") == "a: 3\nb: 0\n");
  const std::string list = "a:\n  - {s: 1.0}  # c\n  # d\n  - {s: 2}  # e\n";
  CHECK(with_value(list, {"a"}, "[{s: 1}, {s: 5}, {s: 6}]") ==
        replaced(list, "2", "5") + "  - {s: 6}\n");
  CHECK(with_value(list, {"a"}, "[{s: 1}]") == "a:\n  - {s: 1.0}  # c\n  # d\n");
  CHECK(with_value("a:\n- 1\nb: 0\n", {"a", "1"}, "2") == "a:\n- 1\n- 2\nb: 0\n");
  CHECK(with_value("a: |\n  x\n  y\nb: 0\n", {"a"}, "z") == "a: z\nb: 0\n");
  CHECK(with_value("n:\n  a: {t: 1}\n", {"n", "a", "with", "p"}, "q") ==
        "n:\n  a: {t: 1, with: {p: q}}\n");
  CHECK(with_value("nodes: {}  # c\n", {"nodes", "a"}, "1") == "nodes:  # c\n  a: 1\n");
  CHECK(with_value("version: 1\n# n\nnodes: {}\n", {"params", "a"}, "1") ==
        "version: 1\nparams:\n  a: 1\n# n\nnodes: {}\n");
  const std::string wide = "ä: {x: " + std::string(90, 'w');
  CHECK(with_value(wide + "}\n", {"ä", "y"}, "2") == wide + ",\n    y: 2}\n");
}

TEST_CASE("an entry goes with one comma, and comments around it stay") {
  CHECK(without("a: {x: 1, y: 2, z: 3}\n", {"a", "x"}) == "a: {y: 2, z: 3}\n");
  CHECK(without("a: {x: 1, y: 2,\n    z: 3}\n", {"a", "y"}) == "a: {x: 1,\n    z: 3}\n");
  CHECK(without("a: {x: 1,\n    z: 3}\n", {"a", "z"}) == "a: {x: 1}\n");
  CHECK(without("a: {x: 1,  # c\n    z: 3}\n", {"a", "z"}) == "a: {x: 1,  # c\n    }\n");
  CHECK(without("a: {x: 1,  # c\n    z: 3}\n", {"a", "x"}) == "a: {  # c\n    z: 3}\n");
  CHECK(without("# c\na:\n  x: 1\n# d\nb: 2\n", {"a"}) == "# c\n# d\nb: 2\n");
  CHECK(without("a: [p, q]\n", {"a", "0"}) == "a: [q]\n");
}

TEST_CASE("what an anchor shares is not changed unseen") {
  const std::string text = "a: &one {x: 1, y: 2}\nb: {<<: *one}\nc: *one\n";
  CHECK(with_value(text, {"b", "x"}, "5") ==
        "a: &one {x: 1, y: 2}\nb: {x: 5, <<: *one}\nc: *one\n");
  CHECK(with_value(text, {"c"}, "5") == "a: &one {x: 1, y: 2}\nb: {<<: *one}\nc: 5\n");
  CHECK(with_value("a: &one {x: 1}\nb:\n  <<: *one\n", {"b", "x"}, "5") ==
        "a: &one {x: 1}\nb:\n  <<: *one\n  x: 5\n");
  CHECK(error_of([&] { with_value(text, {"a", "x"}, "5"); }) == Has("an anchor"));
  CHECK(error_of([&] { with_value(text, {"c", "x"}, "5"); }) == Has("an anchor"));
  CHECK(error_of([&] { without(text, {"b", "x"}); }) == Has("an anchor"));
}

TEST_CASE("any text is written as a word that reads back the same") {
  for (const char* text :
       {"",        "a b",  " a", "a: b",   "a #b", "null", "~", "-", "- a", "*a", "&a", "{a}",
        "f(a, b)", "it's", "\"", "a\nb\\", "<b>",  "é",    "?", "%", "!a",  "@",  "|",  "-1e-3"}) {
    CAPTURE(text);
    const GraphText graph("a: " + editor::as_word(text) + "\nb: {" + editor::as_word(text) +
                          ": 1}");
    CHECK(graph.find({"a"})->text == text);
    CHECK(graph.find({"b", text}) != nullptr);
  }
}

}  // namespace facetflow::test
