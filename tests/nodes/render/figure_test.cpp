#include "facetflow/nodes/render/figure.h"

#include "facetflow/nodes/render/font.h"
#include "tests/support/pictures.h"

namespace facetflow::test {
namespace {

/// The width and height of what is not white in a box.
std::pair<long, long> extent_within(const internal::Image& image, std::size_t left, std::size_t top,
                                    std::size_t width, std::size_t height) {
  std::vector<bool> columns(width);
  std::vector<bool> rows(height);
  for (std::size_t i = 0; i < width * height; ++i) {
    if (pixel(image, left + i % width, top + i / width)[1] < 235)
      columns[i % width] = rows[i / width] = true;
  }
  return {std::ranges::count(columns, true), std::ranges::count(rows, true)};
}

Mesh brick() {
  return moved(make_cube(1), [](const Point& p) { return Point{30 * p.x, 20 * p.y, 10 * p.z}; });
}

std::vector<double> ramp(double from, double to) {
  std::vector<double> values;
  for (int i = 0; i <= 1000; ++i) values.push_back(std::lerp(from, to, i / 1000.0));
  return values;
}

}  // namespace

TEST_CASE("a field with both signs is centred on zero, and others are not") {
  const internal::ColorScale both(ramp(-1, 3));
  CHECK(both.top() == doctest::Approx(2.96));
  CHECK(both.bottom() == -both.top());
  CHECK(both(0) == internal::Rgb{244, 244, 244});
  CHECK(internal::ColorScale(ramp(-5, 1), {.top = 2}).bottom() == -2);
  CHECK(internal::ColorScale(ramp(-1, 3), {.top = 3, .bottom = -1}).bottom() == -1);
  CHECK(internal::ColorScale(ramp(0, 3)).bottom() == 0);
  CHECK(internal::ColorScale(ramp(-1e-12, 3), {.top = 3})(3) == internal::Rgb{253, 231, 37});
  CHECK(internal::ColorScale(ramp(-3, -1)).top() < -1);
  CHECK(error_of([] { internal::ColorScale(ramp(0, 1), {.top = 1, .bottom = 2}); }) ==
        "the legend would run from 2 to 1; set min below max");
  CHECK(internal::ColorScale(ramp(-3, 1), {.top = 0, .bottom = -1}).top() == 0);
  CHECK(internal::ColorScale(ramp(-3, 1), {.top = -2}).bottom() == -3);
  CHECK(internal::ColorScale(ramp(0, 0)).top() == 1);
}

TEST_CASE("a legend has its name, unit and ends, and says what it clips") {
  const internal::Legend clipped{internal::ColorScale(ramp(-5, 1), {.top = 2}), "height", "mm"};
  CHECK(clipped.title() == "height (mm)");
  CHECK(clipped.bottom_label() == "≤ −2 (min −5)");
  CHECK(clipped.top_label() == "2");
  const internal::Legend narrow{
      internal::ColorScale(ramp(1000, 1000.5), {.top = 1000.25, .bottom = 1000})};
  CHECK(narrow.top_label() == "≥ 1000.25 (max 1000.5)");
}

TEST_CASE("its bar runs through the colours, and is pointed where it clips") {
  const internal::ColorScale scale(ramp(0, 5), {.top = 4});
  internal::Canvas canvas(400, 90, internal::Rgb{255, 255, 255});
  draw_legend(canvas, {0, 0, 400, 20}, {scale});
  const internal::Image image = std::move(canvas).take();
  CHECK(pixel(image, 30, 39) == scale(0));
  CHECK(pixel(image, 369, 39) == scale(4));
  CHECK(pixel(image, 378, 39) == scale(4));
  CHECK(pixel(image, 22, 39) == internal::Rgb{255, 255, 255});
}

TEST_CASE("text is proportional, takes any bytes, and stays within its room") {
  using internal::TextLine;
  CHECK(TextLine::width_of("W", 20) > 3 * TextLine::width_of("i", 20));
  CHECK(TextLine("µ", 20).cover != TextLine("κ", 20).cover);
  CHECK(TextLine("\xFF\n", 20).cover == TextLine("\\xff ", 20).cover);
  internal::Canvas canvas(300, 30, internal::Rgb{255, 255, 255});
  canvas.write(std::string(500, 'm'), {150, 2, 20, 0.5, 100});
  const internal::Image image = std::move(canvas).take();
  CHECK(extent_within(image, 100, 0, 100, 30).first > 50);
  CHECK(extent_within(image, 0, 0, 99, 30).first + extent_within(image, 201, 0, 99, 30).first == 0);
}

TEST_CASE_FIXTURE(Scratch, "a legend is named after the field's node or property") {
  const auto picture = [&](const std::string& settings) {
    write("a.yaml",
          "version: 1\nnodes:\n  ball: {type: make_sphere, resolution: 8}\n"
          "  depth: {type: compute, with: {p: ball}, value: p.z}\n"
          "  marked: {type: set_attribute, mesh: ball, name: depth, field: depth}\n"
          "  it: {type: render, mesh: marked, path: a.png, width: 200, height: 100, " +
              settings + "}");
    REQUIRE(shell("facetflow run a.yaml").status == 0);
    return read("a.png");
  };
  const std::string named = picture("field: depth, legend: depth");
  CHECK(picture("field: depth") == named);
  CHECK(picture("property: depth") == named);
  CHECK(picture("field: depth, legend: other") != named);
  CHECK(picture("field: depth, max: 0") == named);
  CHECK(picture("field: depth, min: -1, max: 0") != picture("field: depth, min: -1"));
  CHECK(picture("field: depth, unit: mm") != named);
}

TEST_CASE("six views have one scale, and each named view shows its side") {
  const internal::Image sheet = picture_of(brick(), "up=z view=six width=300 height=240");
  const auto cell = [&](std::size_t column, std::size_t row) {
    return extent_within(sheet, 100 * column, 120 * row, 100, 103);
  };
  for (const std::size_t row : {0U, 1U}) {
    CHECK(cell(0, row) == std::pair(94L, 32L));
    CHECK(cell(1, row).first == doctest::Approx(63).epsilon(0.02));
    CHECK(cell(2, row).second == doctest::Approx(63).epsilon(0.02));
    CHECK(extent_within(sheet, 0, 120 * row + 104, 100, 16).first > 15);  // Its label.
  }
  const Mesh part = moved(make_part(8), turned);
  const std::string size = " up=z width=40 height=40";
  for (const auto& [view, angles] : {std::pair{"back", "azimuth=180 elevation=0"},
                                     {"left", "azimuth=-90 elevation=0"},
                                     {"right", "azimuth=90 elevation=0"},
                                     {"bottom", "azimuth=0 elevation=-90"},
                                     {"oblique", "azimuth=30 elevation=25"}})
    CHECK(picture_of(part, "view=" + (view + size)).bytes == picture_of(part, angles + size).bytes);
}

TEST_CASE_FIXTURE(Scratch, "a scale bar has a round length in the file's units, at any zoom") {
  // The brick's 60 units take 376 pixels, and the bar is at most 154 long.
  for (const auto& [zoom, pixels] : {std::pair{"1", 376 * 20 / 60.0}, {"3", 3 * 376 * 5 / 60.0}}) {
    const internal::Image image = picture_of(
        brick(), std::string("up=z view=front width=400 height=200 scale_bar=true zoom=") + zoom);
    CHECK(extent_within(image, 0, 222, 400, 1).first == doctest::Approx(pixels).epsilon(0.012));
  }
  write_mesh(brick(), *this / "a.3mf");
  CHECK(internal::length_unit_of(read_mesh(*this / "a.3mf")) == "mm");
  const auto refused = shell(
      "facetflow run render_mesh input=a.3mf output=a.png scale_bar=true projection=perspective");
  CHECK(refused.status == 2);
  CHECK(refused.errors == Has("a scale bar would not hold in perspective"));
}

TEST_CASE_FIXTURE(Scratch, "a row shows its meshes at one scale, and needs a label for each") {
  write_mesh(make_cube(1), *this / "a.ply");
  write_mesh(moved(make_cube(1), [](const Point& p) { return p / 2; }), *this / "b.ply");
  write("a.yaml",
        "version: 1\ninputs: {a: mesh, b: mesh}\nnodes: {row: {type: render_row, meshes: [a, b], "
        "view: front, width: 200, height: 100, expose: true}}");
  CHECK(shell("facetflow run a.yaml a=a.ply b=b.ply path=a.png").status == 0);
  const internal::Image image = internal::decode_png(read("a.png"));
  CHECK(extent_within(image, 0, 0, 100, 100).first == 94);
  CHECK(extent_within(image, 100, 0, 100, 100).first == 48);
  CHECK(shell("facetflow run a.yaml a=a.ply b=b.ply path=b.png labels=[one]").errors ==
        Has("'labels' has 1 entry, but 'meshes' has 2"));
  CHECK_FALSE(has("b.png"));
  CHECK(shell("facetflow run a.yaml a=a.ply b=b.ply path=b.png zoom=99 center=[1,1]").errors ==
        Has("no face is in view"));
}

}  // namespace facetflow::test
