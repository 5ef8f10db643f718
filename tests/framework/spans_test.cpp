// An editor changes a graph by replacing spans of its text.
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/standard.h"
#include "tests/support/workbench.h"

namespace facetflow::test {
namespace {

using internal::Location;
using internal::Yaml;

Yaml parsed_text(const std::string& text) {
  internal::Diagnostics mistakes;
  const auto root = parse_yaml(text, std::make_shared<const internal::Origin>(), mistakes);
  mistakes.throw_if_any();
  return root.value_or(Yaml());
}

std::string text_in(const Location& span) {
  return span.origin->text.substr(span.begin.offset, span.end.offset - span.begin.offset);
}

/// What a value says, however it is spelt. A span leaves out the line ends after a block scalar.
std::string content_of(const Yaml& value, const Yaml* replaced_value = nullptr) {
  if (&value == replaced_value) return "new";
  std::string content = value.text.substr(0, value.text.find_last_not_of('\n') + 1);
  for (const Yaml& item : value.items)
    content += "(" + item.key + "=" + content_of(item, replaced_value) + ")";
  return content;
}

void check_line_and_column(const std::string& text, const internal::Position& position) {
  std::string before = replaced(text.substr(0, position.offset), "\xEF\xBB\xBF", "");
  before = "\n" + replaced(replaced(before, "\r\n", "\n"), "\r", "\n");
  CHECK(position.line == std::ranges::count(before, '\n'));
  CHECK(position.column == internal::character_count(before.substr(before.rfind('\n'))));
}

/// The span's text says the same by itself, with nothing blank around it.
void check_span(const std::string& text, const Location& span, const std::string& content) {
  const std::string part = text_in(span);
  CAPTURE(part);
  check_line_and_column(text, span.begin);
  check_line_and_column(text, span.end);
  CHECK(part == internal::trim(part));
  const std::string indent(static_cast<std::size_t>(span.begin.column) - 1, ' ');
  CHECK(content_of(parsed_text(indent + part)) == content);
}

/// Another value in the place of one, or of any within it, changes nothing else.
void check_spans(const std::string& text, const Yaml& root, const Yaml& parent) {
  for (const Yaml& value : parent.items) {
    if (parent.is(Yaml::Kind::map)) check_span(text, value.key_where, value.key);
    check_span(text, value.written, content_of(value));
    const std::string edited =
        text.substr(0, value.written.begin.offset) + " new" + text.substr(value.written.end.offset);
    CAPTURE(edited);
    CHECK(content_of(parsed_text(edited)) == content_of(root, &value));
    check_spans(text, root, value);
  }
}

void check_spans(const std::string& text) {
  const Yaml root = parsed_text(text);
  REQUIRE_FALSE(root.items.empty());
  CHECK(root.where.origin->text == text);
  check_spans(text, root, root);
}

}  // namespace

TEST_CASE("each key and value of a standard graph is found in its span") {
  const Registry registry = standard_registry();
  for (const auto& graph : registry.catalog().graphs) check_spans(graph.second);
}

TEST_CASE("so is each of awkward YAML, with any line ends and a byte-order mark") {
  for (const std::string text : {
           R"({"a \" b": "c\\", 'it''s': '''', empty: "", also: '', u: "\u00e9\n\x41 # }"})",
           "a: \"folded\n  over \\\n  lines\"\nb: 'one\n\n  two'  # \"\n",
           "plain: with spaces, a#hash and a:colon   # comment\nlong: one\n  two\n\n  three\nz: -1",
           "a: [1, [2, {b: 3}], {}, [], ]\nc: {d: [ # ]\n  4 , # }\n  5\n  ] , }  # ]\n",
           "a:\n- 1\n- - 2\n  - 3\n- b: 4\n  c:\n    d: 5 # e\n\n# f\ng: 6\n",
           "a: |\n  one # two\n    'three'\n\nb: >-  # c\n  # four\n  five\nd: 6",
           "d: |+\n  six\n\ne: |\nf: 7",
           "größe: {λ|μ: 日本語, '😀': \"é\"}  # ü\nñ: [ß, ø]\n",
           "a:\nnullable: ~\nb: null # c\nd: {e: , f: Null, g: }\nh:\n  -\n  - 1\n  -\ni:",
           "a: &x 1\nb: &y {c: &z [2]}\nd: !!str 3\ne: &w !!str '4'\nf: &v\n&u g: &t ~\nh: 5",
           "g: &t ~\nh: &s\n  i: 5",
           "a: !<tag:yaml.org,2002:str> 1\nb: !!str\nc: [!!str &x 2]",
           "# a\n---\n? b\n: c\n...\n",
       }) {
    CAPTURE(text);
    for (const char* line_end : {"\n", "\r\n", "\r"}) {
      for (const char* mark : {"", "\xEF\xBB\xBF"})
        check_spans(mark + replaced(text, "\n", line_end));
    }
  }
}

TEST_CASE("an alias is replaced where it stands, and blamed where its value is") {
  const Yaml root = parsed_text("a: &base {x: 1}\nb: [*base, *base]\nc: {<<: *base, y: 2}");
  const Yaml& alias = root.find("b")->items[1];
  CHECK(text_in(alias.written) == "*base");
  CHECK(alias.written.begin.column == 12);
  CHECK(text_in(alias.where) == "&base {x: 1}");
  CHECK(text_in(root.find("b")->written) == "[*base, *base]");
  CHECK(root.find("c")->find("x")->written.begin.line == 1);
}

TEST_CASE("a span holds all of a decimal comma, and of a pair without braces") {
  const Yaml root = parsed_text("{a: 0,35, b: [c: 1, d]}");
  CHECK(text_in(root.find("a")->written) == "0,35");
  CHECK(text_in(root.find("b")->items[0].written) == "c: 1");
  CHECK(text_in(root.find("b")->written) == "[c: 1, d]");
}

TEST_CASE("the spans of a file in another encoding are those of its text as UTF-8") {
  CHECK(text_in(parsed_text(as_utf16("a: [1, 2]")).find("a")->written) == "[1, 2]");
  CHECK(text_in(parsed_text("\xE8: [\xE9]").find("è")->written) == "[é]");
}

TEST_CASE_FIXTURE(Workbench, "a plan has the spans of its nodes and of their settings") {
  scratch.write("sub.yaml", "version: 1\nparams: {x: 0}\nnodes: {'ïnner': {type: add, a: $x}}");
  const internal::Plan plan = compile(R"(
nodes:
  first: {type: add, a: "1.50"}
  second: {type: sub.yaml, x: first.sum})",
                                      {}, false);
  const std::vector<internal::Step>& steps = plan.top.steps;
  REQUIRE(steps.size() == 2);
  CHECK(text_in(steps[0].where) == "first");
  CHECK(text_in(steps[0].inputs[0].where) == "\"1.50\"");
  CHECK(text_in(steps[1].where) == "'ïnner'");
  CHECK(text_in(steps[1].inputs[0].where) == "first.sum");
}

}  // namespace facetflow::test
