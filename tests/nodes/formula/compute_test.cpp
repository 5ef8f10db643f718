#include <rapidcheck.h>

#include "facetflow/nodes/formula/formula.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

std::string text_of(const std::string& expression, const Values& with = {}) {
  return to_short_text(computed(expression, with));
}

std::string mistake_in(const std::string& expression) {
  const Mesh mesh = make_cube(1);
  const Values with{{"p", Value::of(mesh)}, {"area", Value::of(face_areas(mesh))}};
  // The expression starts in column 13.
  return replaced(error_of([&] { computed(expression, with); }), "test:7:", "");
}

}  // namespace

TEST_CASE("operators bind as usual, and each function gives what its name says") {
  for (const auto& [expression, value] : std::map<std::string, std::string>{
           {"1 + 2 * 3 - 8 / 4 / 2", "6"},
           {"-2 * -(1 - 4) - +1", "-7"},
           {"1e-1+.5", "0.6"},
           {"1 < 2 or 2 < 1 and false", "true"},
           {"not 1 == 2 and not 3 != 3", "true"},
           {"2 <= 2 and 2 >= 2 and not 2 > 2", "true"},
           {"3 * (1 < 2)", "3"},
           {"if(1 > 2, 3, 4)", "4"},
           {"if(true, false, true)", "false"},
           {"mix(2, 4, 0.25)", "2.5"},
           {"clamp(vec(-1, 0.5, 7), 0, 1)", "[0, 0.5, 1]"},
           {"smoothstep(1, 5, 2)", "0.15625"},
           {"step(2, vec(1, 2, 3))", "[0, 1, 1]"},
           {"length(vec(2, 3, 6)) + length(-1)", "8"},
           {"distance(vec(1), vec(1, 4, 5))", "5"},
           {"dot(vec(1, 2, 3), vec(4, 5, 6))", "32"},
           {"cross(vec(1, 2, 3), vec(4, 5, 7))", "[-1, 5, -3]"},
           {"normalize(vec(0, 3, 4))", "[0, 0.6, 0.8]"},
           {"normalize(vec(0))", "[0, 0, 0]"},
           {"(2 * vec(1, 2, 3)).y + vec(1, 2, 3).z", "7"},
           {"vec(abs(-2), sign(-3), sqrt(9))", "[2, -1, 3]"},
           {"vec(min(1, 2), max(1, 2), mod(-1, 3))", "[1, 2, 2]"},
           {"vec(floor(-1.5), ceil(1.2), round(2.5))", "[-2, 2, 3]"},
           {"vec(exp(1), log(10), pow(2, 10))", "[2.71828, 2.30259, 1024]"},
           {"vec(pow(-3, 2), fract(-0.25), radians(180))", "[9, 0.75, 3.14159]"},
           {"vec(sin(pi / 6), cos(pi / 3), tan(pi / 4))", "[0.5, 0.5, 1]"},
           {"degrees(vec(asin(0.5), acos(0.5), atan(1)))", "[30, 60, 45]"},
           {"degrees(atan(1, -1))", "135"}}) {
    CAPTURE(expression);
    CHECK(text_of(expression) == value);
  }
  CHECK(text_of("if(on, η * c, c)", {{"η", Value::of(3)},
                                     {"on", Value::of(true)},
                                     {"c", Value::of(std::vector{1.0, 2.0, 3.0})}}) == "[3, 6, 9]");
}

TEST_CASE("the type follows from the expression") {
  const Mesh mesh = make_cube(2);
  const Values with{{"p", Value::of(mesh)},
                    {"n", Value::of(face_normals(mesh))},
                    {"e", call_node("measure_edges", {{"mesh", Value::of(mesh)}}, "angles")}};
  for (const auto& [expression, type] :
       std::map<std::string, std::string>{{"p", "vertex_points"},
                                          {"p.x", "vertex_scalars"},
                                          {"p.x > 0", "selection"},
                                          {"-n", "face_points"},
                                          {"length(n)", "face_scalars"},
                                          {"n.z > 0", "face_selection"},
                                          {"e / 2", "edge_scalars"},
                                          {"e > 45", "edge_selection"},
                                          {"1", "number"}}) {
    CHECK(computed(expression, with).type().name == type);
  }
  CHECK(std::ranges::count(computed("e > 45", with).as<EdgeSelection>(), 1) == 24);
  CHECK(error_of([&] { computed("vec(e)", with); }) == Has("edges cannot hold vectors"));
}

TEST_CASE("a field is computed in doubles for every element, and a mask keeps points bit for bit") {
  // More vertices than one task takes, and no multiple of a register's width.
  const Mesh near = add_noise(make_plane(150));
  const Mesh far = moved(near, [](const Point& p) { return p + Point{5e6, 4e6, 0}; });
  const Values with{{"a", Value::of(far)}, {"b", Value::of(near)}};
  const Value sum = computed("a.x + sin(b.y) * b.z", with);
  const Value mixed = computed("mix(a, b, b.x > 0)", with);
  std::size_t right = 0;
  for (std::size_t i = 0; i < near.vertex_count(); ++i) {
    const Point& a = far.points()[i];
    const Point& b = near.points()[i];
    right += std::abs(sum.as<VertexScalars>()[i] - a.x - std::sin(b.y) * b.z) < 2e-9 &&
                     mixed.as<VertexPoints>()[i] == (b.x > 0 ? b : a)
                 ? 1U
                 : 0U;
  }
  CHECK(right == near.vertex_count());
}

TEST_CASE("on every SIMD target the functions agree with the standard library, near and far") {
  const Mesh plane = make_plane(20);
  // Of both signs, from 1e-310 to 1e300, and most of them near 1.
  const VertexScalars q = by_vertex(plane, [](const Point& p) {
    const double size = p.x + p.y / 30;
    return (p.y < 0 ? -1 : 1) *
           std::pow(10, std::clamp(size + 310 * std::pow(size, 9), -310.0, 300.0));
  });
  using Exact = double (*)(double);
  const std::map<std::string, Exact> functions{
      {"exp(q)", std::exp},
      {"log(q)", std::log},
      {"sin(q)", std::sin},
      {"cos(q)", std::cos},
      {"asin(q)", std::asin},
      {"acos(q)", std::acos},
      {"atan(q)", std::atan},
      {"floor(q)", std::floor},
      {"pow(q, 3)", [](double a) { return std::pow(a, 3); }},
      {"pow(q, 0.3)", [](double a) { return std::pow(a, 0.3); }},
      {"max(log(q), -1)", [](double a) { return a < 0 ? NAN : std::max(std::log(a), -1.0); }}};
  for_each_simd_target([&] {
    for (const auto& [expression, exact] : functions) {
      INFO(expression);
      const auto result = computed(expression, {{"q", Value::of(q)}}).as<VertexScalars>();
      CHECK(std::ranges::equal(result, q, [function = exact](double value, double argument) {
        const double wanted = function(argument);
        return std::isfinite(wanted) ? std::abs(value - wanted) <= 2e-15 * std::abs(wanted)
                                     : std::isnan(value);
      }));
    }
  });
}

TEST_CASE("what is missing stays missing, and satisfies no comparison") {
  for (const char* expression :
       {"min(nan, 1)", "min(1, nan)", "max(1, nan)", "clamp(nan, 0, 1)", "pow(nan, 0)", "sign(nan)",
        "step(0, nan)", "smoothstep(0, 1, nan)", "mix(1, 2, nan)", "normalize(vec(1, nan, 0)).x",
        "1 / 0"}) {
    CAPTURE(expression);
    CHECK(std::isnan(computed(expression).as<double>()));
  }
  CHECK(text_of("nan < 1 or nan >= 1 or nan == nan or nan != 1") == "false");
  CHECK(text_of("isnan(vec(0, 0, nan)) and not isnan(1) and isnan(log(0))") == "true");
  CHECK(text_of("mod(1, 0.1) >= 0") == "true");
}

TEST_CASE("results that go missing are a warning, unless they were meant to or were so before") {
  const Mesh plane = make_plane(2);
  const auto warnings_of = [&](const std::string& text, const VertexScalars& field) {
    Warnings warnings;
    const std::vector<internal::Variable> variables{{"q", {internal::On::vertices}}};
    evaluate(parse_formula(text, variables), {{{"q", Value::of(field)}}}, warnings.sink);
    return warnings.text;
  };
  const VertexScalars x = by_vertex(plane, [](const Point& p) { return p.x; });
  CHECK(warnings_of("log(q)", x) == Has("6 of 9 results are missing"));
  CHECK(warnings_of("if(q > 0, log(q), nan)", x).empty());
  CHECK(warnings_of("q + 1", by_vertex(plane, [](const Point& p) { return std::sqrt(p.x); }))
            .empty());
}

TEST_CASE("a mistake is located within the expression, with its fix") {
  CHECK(mistake_in("2 * area + p.z") ==
        "22: error: '2 * area' is on faces, but 'p.z' is on vertices; bring them together with a "
        "to_faces or to_vertices node");
  CHECK(mistake_in("1 + sqr(area)") == "17: error: unknown function 'sqr'; did you mean 'sqrt'?");
  CHECK(mistake_in("aera") == "13: error: unknown name 'aera'; did you mean 'area'?");
  CHECK(
      mistake_in("1 < p") ==
      "17: error: 'p' must be a number here, but is a vector; take its length(), or .x, .y or .z");
  CHECK(mistake_in("area and true") == Has("13: error: 'area' must be a switch here"));
  CHECK(mistake_in("area.x") == Has("must be a vector"));
  CHECK(mistake_in("p.w") == Has("15: error: a '.' must be followed by x, y or z"));
  CHECK(mistake_in("mix(1, 2)") == "13: error: mix takes 3 arguments, but has 2");
  CHECK(mistake_in("0 < area < 1") == Has("22: error: comparisons cannot be chained"));
  CHECK(mistake_in("area ^ 2") ==
        "18: error: expected an operator, but found '^'; write pow(a, b)");
  CHECK(mistake_in("0,5") == Has("with a point"));
  CHECK(mistake_in("2area") == Has("'2area' is not a number"));
  CHECK(mistake_in("(1 + 2") == "19: error: expected ')', but found the end");
  CHECK(mistake_in("") == Has("expected a value, but found the end"));
  CHECK(mistake_in(std::string(65, '(') + "1") == Has("nesting is limited to 64"));
  CHECK(mistake_in(std::string(4000, '-')) == Has("nesting is limited to 64"));
  CHECK(mistake_in(std::string(4097, '1')) == Has("limited to 4096 bytes"));
}

TEST_CASE("it is located however the YAML is written") {
  const auto mistake_with = [](const std::string& node) {
    return error_of([&] { run_nodes("nodes:\n  it:" + node + "\noutputs: {x: it}"); });
  };
  CHECK(mistake_with(" {type: compute, with: {λ: 1}, value: λ + b}") == Has("test:4:48:"));
  CHECK(mistake_with("\n    type: compute\n    value: >\n      1 +\n      2 * b") ==
        Has("test:8:11:"));
  CHECK(mistake_with(" {type: compute, value: min(1, 2)}") ==
        "test:4:30: error: 'value' ends at its first comma; put it in quotes");
  CHECK(mistake_with(" {type: compute, with: {a-b: 1}, value: 1}") ==
        Has("cannot spell the name 'a-b'"));
}

TEST_CASE("any sequence of tokens is refused at a place in it, or gives its inferred type") {
  const Mesh mesh = make_cube(1);
  const std::vector<internal::Variable> variables{
      {"p", {internal::On::vertices, internal::Item::point}}};
  const std::vector<std::string> tokens{"p", "p", "p", "1",  "2",     "(",    ")",   ",",   "+",
                                        "-", "*", "<", ".x", " not ", "vec(", "if(", "\xff"};
  CHECK(rc::check([&] {
    std::string text;
    for (const std::string& token : *rc::gen::resize(
             7, rc::gen::container<std::vector<std::string>>(rc::gen::elementOf(tokens))))
      text += token;
    try {
      const internal::Formula formula = parse_formula(text, variables);
      RC_ASSERT(&evaluate(formula, {{{"p", Value::of(mesh)}}}).type() == formula.kind.type());
    } catch (const internal::FormulaError& error) {
      RC_ASSERT(error.offset <= text.size());
    }
  }));
}

}  // namespace facetflow::test
